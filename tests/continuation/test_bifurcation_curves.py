"""Curves over two parameters, and their points of codimension two."""

from functools import cache

import numpy as np
import pytest

import chemosweep as cs
from support.bifurcating import assert_points, bautin, two_oscillators
from support.models import HALDANE, chemostat, isola, signed
from support.reference import builtin_model, document, outside_model, records

KINDS = {
    "double_transcritical": "double_transcritical",
    "fold_meets_transcritical": "fold_transcritical",
    "bogdanov_takens": "bogdanov_takens",
    "generalised_hopf": "bautin",
}


def special_points(*types):
    return [case for case in records("special_points") if case.values[1]["type"] in types]


def around(name, record):
    window = {key: (0, 1.7 * record[key]) for key in ("Sin", "D")}
    return cs.bifurcation_curves(builtin_model(name, record), window)


@cache
def outside_plane(name):
    window = document(name)["diagram"]
    ranges = {window[side][0]: window[side][1:] for side in "xy"}
    return cs.bifurcation_curves(outside_model(name), ranges)


@pytest.mark.parametrize(("name", "record"), special_points(*KINDS))
def test_special_points(name, record):
    plane = around(name, record)
    place = pytest.approx((record["Sin"], record["D"]), rel=1e-8)
    [point] = [p for p in plane.points if (p.parameters["Sin"], p.parameters["D"]) == place]
    assert point.kind == KINDS[record["type"]]
    assert list(point.state.values()) == pytest.approx(record["state"], rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(("name", "record"), special_points("hopf_turning_point"))
def test_the_turn_of_a_hopf_curve(name, record):
    curves = [curve for curve in around(name, record).curves if curve.kind == "hopf"]
    curve = min(curves, key=lambda curve: curve.parameters["Sin"].min())
    D = curve.parameters["D"]
    [turn] = np.flatnonzero((D[1:-1] > D[:-2]) & (D[1:-1] >= D[2:])) + 1
    assert D[turn] == pytest.approx(record["D"], rel=1e-8)
    assert curve.frequency[turn] == pytest.approx(record["omega"], rel=1e-5)
    assert curve.l1[turn] == pytest.approx(record["l1"], rel=1e-5)


@pytest.mark.parametrize(("name", "sweep"), records("sweeps"))
def test_each_bifurcation_of_a_sweep_lies_on_one_curve(name, sweep):
    varied = sweep["vary"]
    fixed = "D" if varied == "Sin" else "Sin"
    window = {varied: sweep["range"], fixed: (0, 1.7 * sweep[fixed])}
    crossings = []
    for curve in cs.bifurcation_curves(builtin_model(name, sweep), window).curves:
        along, offset = curve.parameters[varied], curve.parameters[fixed] - sweep[fixed]
        for k in np.flatnonzero((offset[:-1] > 0) != (offset[1:] > 0)):
            share = offset[k] / (offset[k] - offset[k + 1])
            crossings.append((curve.kind, curve.label, along[k] + share * np.diff(along)[k]))
    expected = sorted((b["type"], b["states"], b["value"]) for b in sweep["bifurcations"])
    assert sorted(crossings) == [(*names, pytest.approx(at, rel=5e-3)) for *names, at in expected]


@pytest.mark.parametrize("name", ["bazykin", "cstr_exp"])
def test_points_of_other_models(name):
    plane = outside_plane(name)
    for record in document(name)["bifurcations"]:
        if not isinstance(record["vary"], str):
            place = pytest.approx(record["parameters"], rel=1e-8)
            [point] = [
                p for p in plane.points if {k: p.parameters[k] for k in plane.ranges} == place
            ]
            assert point.kind == record["kind"]
            assert point.state == pytest.approx(record["state"], rel=1e-6)


def test_double_zeros_and_neutral_saddles_are_not_taken_for_more():
    plane = cs.bifurcation_curves(cs.load("mutual_inhibition"))
    assert_points(plane, [("double_transcritical", 0.418289017826, 0.361063572166)])
    labels = ["washout/x1", "washout/x2", "x1/x1+x2", "x2/x1+x2"]
    assert sorted((c.kind, c.label) for c in plane.curves) == [("transcritical", k) for k in labels]


def test_the_haldane_chemostat():
    plane = cs.bifurcation_curves(chemostat(HALDANE), {"Sin": (0, 10), "D": (0, 1.3)})
    assert_points(plane, [("fold_transcritical", 1, 1)])
    invasion, fold = plane.curves
    assert (invasion.label, fold.kind, fold.label) == ("washout/x", "fold", "x")
    feed = invasion.parameters["Sin"]
    np.testing.assert_allclose(invasion.parameters["D"], 3 * feed / (1 + feed + feed**2), rtol=1e-7)
    np.testing.assert_allclose(fold.parameters["D"], 1, rtol=1e-8)
    assert sorted(fold.parameters["Sin"][[0, -1]]) == pytest.approx([1, 10])


def test_the_folds_of_an_isola():
    plane = cs.bifurcation_curves(isola(), {"D": (0.001, 0.3), "k": (0.001, 0.08)})
    [fold] = [curve for curve in plane.curves if curve.kind == "fold"]
    D, k = fold.parameters.values()
    np.testing.assert_allclose(4 * (D + k) ** 2, D, rtol=1e-7)
    [point] = [point for point in plane.points if point.kind == "bogdanov_takens"]
    assert (point.parameters["D"], point.parameters["k"]) == pytest.approx((1 / 16, 1 / 16))


def test_a_cusp():
    model = signed({"x": "a + b*x - x^3"}, None, {"a": 0, "b": 1})
    plane = cs.bifurcation_curves(model, {"a": (-1, 1.3), "b": (-1, 1)})
    assert_points(plane, [("cusp", 0, 0)])
    [fold] = plane.curves
    a, b = fold.parameters.values()
    np.testing.assert_allclose(27 * a**2, 4 * b**3, atol=1e-7)


def test_criticality_changes_at_a_bautin_point():
    plane = cs.bifurcation_curves(bautin(), {"a": (-1, 1.3), "b": (-1, 2)})
    assert_points(plane, [("bautin", 0, 0)])
    [hopf] = plane.curves
    b = hopf.parameters["b"]
    np.testing.assert_allclose(hopf.l1, 2 * b, atol=1e-8)
    assert set(hopf.criticality[b < -1e-6]) == {"supercritical"}
    assert set(hopf.criticality[b > 1e-6]) == {"subcritical"}


def test_a_zero_hopf_point():
    equations = {"x": "g*x - y", "y": "g*y + x", "z": "a - z^2 - x^2 - y^2"}
    model = signed(equations, {"g": "b + z"}, {"a": 0, "b": 0})
    plane = cs.bifurcation_curves(model, {"a": (-1, 1.3), "b": (-0.7, 1)})
    assert_points(plane, [("zero_hopf", 0, 0)])
    assert [curve.kind for curve in plane.curves] == ["fold", "hopf"]
    assert plane.points[0].frequency == pytest.approx(1)


def test_a_double_hopf_point():
    model = two_oscillators("a - 0.2 - q", "b - 0.1 - r", a=0, b=0)
    plane = cs.bifurcation_curves(model, {"a": (-1, 1), "b": (-1, 1)})
    assert_points(plane, [("double_hopf", 0.2, 0.1)])
    frequencies = sorted((curve.frequency.min(), curve.frequency.max()) for curve in plane.curves)
    np.testing.assert_allclose(frequencies, [(1, 1), (1.37, 1.37)], rtol=1e-7)
