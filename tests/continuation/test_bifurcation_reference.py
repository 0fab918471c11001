"""Bifurcations over one parameter, against the reference values."""

import math
from itertools import pairwise

import numpy as np
import pytest

import chemosweep as cs
from support.python_model import python_rates
from support.reference import OUTSIDE, builtin_model, document, outside_model, records

OUTSIDE_RANGES = {
    "am2": {"D": (0, 2), "S1in": (0, 30)},
    "bazykin": {"alpha": (0.005, 1.1)},
    "contois_chemostat": {"D": (0, 1.2)},
    "cstr_exp": {"Da": (0.005, 0.6)},
    "haldane_chemostat": {"D": (0, 0.5), "Sin": (0, 6)},
}


def signature_from_branches(line, name, value):
    entries = []
    for branch in line.branches:
        beyond = branch.parameters[name] > value
        for k in np.flatnonzero(beyond[:-1] != beyond[1:]):
            entries.append(f"{branch.label}:{'S' if branch.stable[k : k + 2].all() else 'U'}")
    return sorted(entries)


@pytest.mark.parametrize(("name", "sweep"), records("sweeps"))
def test_a_sweep_has_these_points_and_branches_and_no_others(name, sweep):
    model, varied, expected = builtin_model(name, sweep), sweep["vary"], sweep["bifurcations"]
    line = cs.bifurcation_diagram(model, {varied: sweep["range"]}, cycles=False)
    assert [(p.kind, p.label) for p in line.points] == [(b["type"], b["states"]) for b in expected]
    values = [b["value"] for b in expected]
    assert [p.parameters[varied] for p in line.points] == pytest.approx(values, rel=1e-9)
    assert not line.cycles

    signatures = [sweep["start"], *(b["after"] for b in expected)]
    spans = pairwise([sweep["range"][0], *values, sweep["range"][1]])
    for signature, span in zip(signatures, spans, strict=True):
        assert signature_from_branches(line, varied, np.mean(span)) == sorted(signature.split())

    rates = python_rates(model.equations, model.definitions)
    for branch in line.branches:
        residuals = rates(list(branch.state.values()), {**model.parameters, **branch.parameters})
        assert np.abs(residuals).max() < 1e-6


@pytest.mark.parametrize(("name", "hopf"), records("hopf_points"))
def test_hopf_points(name, hopf):
    feed = hopf["Sin"]
    line = cs.bifurcation_diagram(builtin_model(name, hopf), {"Sin": (0, 1.7 * feed)}, cycles=False)
    [point] = [p for p in line.points if p.parameters["Sin"] == pytest.approx(feed, rel=1e-9)]
    assert (point.kind, point.criticality) == ("hopf", hopf["criticality"])
    assert list(point.state.values()) == pytest.approx(hopf["state"], rel=1e-8)
    assert point.frequency == pytest.approx(hopf["omega"], rel=1e-8)
    assert point.l1 == pytest.approx(hopf["l1"], rel=1e-6)
    assert np.abs(point.eigenvalues - 1j * hopf["omega"]).min() < 1e-7 * hopf["omega"]


@pytest.mark.parametrize(
    ("name", "record"),
    [
        pytest.param(name, record, id=f"{name}-{index}")
        for name in OUTSIDE
        for index, record in enumerate(document(name)["bifurcations"])
        if isinstance(record["vary"], str)
    ],
)
def test_points_of_other_models(name, record):
    model, varied = outside_model(name).with_parameters(record["parameters"]), record["vary"]
    line = cs.bifurcation_diagram(model, {varied: OUTSIDE_RANGES[name][varied]}, cycles=False)
    value = pytest.approx(record["parameters"][varied], rel=1e-9)
    here = [p for p in line.points if p.parameters[varied] == value]
    assert [p.kind for p in here] == [record["kind"]] * record["n_coincident"], line
    [point] = [p for p in here if p.state == pytest.approx(record["state"], rel=1e-7, abs=1e-9)]
    assert point.criticality == record.get("criticality")
    if "period" in record:
        assert 2 * math.pi / point.frequency == pytest.approx(record["period"], rel=1e-8)
