"""Branches and curves of models with a period."""

import numpy as np
import pytest

import chemosweep as cs
from support.forced import forced_model, label_of, records

BOUNDARIES = records("boundaries")


@pytest.mark.parametrize(("name", "boundary"), BOUNDARIES, ids=[name for name, _ in BOUNDARIES])
def test_reference_boundaries(name, boundary):
    varied, parameters = boundary["vary"], boundary["parameters"]
    value = parameters[varied]
    model = forced_model(name, **parameters).with_parameters({varied: 0.96 * value})
    line = cs.bifurcation_diagram(model, {varied: (0.9 * value, 1.05 * value)})
    (point,) = [p for p in line.points if p.parameters[varied] == pytest.approx(value, rel=1e-6)]
    assert (point.kind, point.label.split("/")[0]) == (boundary["kind"], label_of(boundary))
    assert point.period == pytest.approx(boundary["period"] * parameters["T"])


def test_branches_meet_where_species_invade():
    line = cs.bifurcation_diagram(forced_model("competitors_square_dilution"), {"D": (0, 1.8)})
    (both,) = [branch for branch in line.cycles if branch.label == "x1+x2"]
    assert (both.start, both.end, both.stable.all()) == ("extinction", "extinction", True)
    assert sorted(both.parameters["D"][[0, -1]]) == pytest.approx([0.496927443, 0.611116959])
    assert len(line.points) == 4


def test_multipliers_multiply_to_the_trace():
    line = cs.bifurcation_diagram(forced_model("monod_sine_dilution", T=1), {"D": (0.1, 1)})
    for branch in line.cycles:
        # The sum S + x/Y decays at the mean dilution rate, on every orbit.
        decay = np.exp(-branch.parameters["D"])[:, None]
        assert abs(branch.multipliers - decay).min(axis=1).max() < 1e-5


def test_symmetry_breaking_is_switched_at():
    model = cs.Model(
        {"x": "(r + sin(2*pi*t))*x - x^3"}, parameters={"r": 0}, bounds={"x": (-9, 9)}, period="1"
    )
    line = cs.bifurcation_diagram(model, {"r": (-1, 1)})
    assert [(point.kind, round(point.parameters["r"], 5)) for point in line.points] == [
        ("cycle_branch", 0)
    ]
    ends = [b.maximum["x"][k] for b in line.cycles for k in (0, -1) if b.parameters["r"][k] == 1]
    assert sorted(np.sign(np.round(ends, 6))) == [-1, 0, 1]


def test_the_curve_of_washout_has_its_closed_form():
    (curve,) = cs.bifurcation_curves(forced_model("serial_transfer")).curves
    assert (curve.kind, curve.label) == ("cycle_transcritical", "washout/x")
    f, period = curve.parameters.values()
    np.testing.assert_allclose(0.75 * period, -np.log(1 - f), rtol=1e-6)
    assert (period.min(), f.max()) == (0.2, 0.99)


@pytest.mark.parametrize(
    ("name", "window", "kind", "point"),
    [
        (
            "haldane_periodic_feed",
            {"Sin": (8, 12), "D": (0.6, 0.9)},
            "cycle_fold",
            (10, 0.760916069),
        ),
        ("kot_forced", {"T": (38, 42), "eps": (0.18, 0.25)}, "period_doubling", (40, 0.217258363)),
    ],
)
def test_curves_pass_the_reference(name, window, kind, point):
    curves = [
        c.parameters.values()
        for c in cs.bifurcation_curves(forced_model(name), window).curves
        if c.kind == kind
    ]
    heights = [np.interp(point[0], np.sort(x), y[np.argsort(x)]) for x, y in curves]
    assert pytest.approx(point[1], rel=1e-4) in heights


def test_pulse_vaccination_with_a_total():
    model = cs.Model(
        {"S": "0.1*(I + R) - 10*S*I", "I": "10*S*I - 1.1*I", "R": "I - 0.1*R"},
        parameters={"N": 1, "p": 0.9, "T": 1},
        totals={"N": "S + I + R"},
        period="T",
        pulse={"S": "(1 - p)*S", "R": "R + p*S"},
    )
    (curve,) = cs.bifurcation_curves(model, {"p": (0.5, 0.95), "T": (0.8, 2)}).curves
    p, period = curve.parameters.values()
    kept = np.exp(-0.1 * period)
    mean = 1 - p / (1 - (1 - p) * kept) * (1 - kept) / (0.1 * period)
    np.testing.assert_allclose(mean, 0.11, rtol=1e-5)
