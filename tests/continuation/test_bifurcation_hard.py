"""Bifurcations over one parameter that continuation tends to miss or to invent."""

import numpy as np
import pytest

import chemosweep as cs
from support.bifurcating import assert_points
from support.models import HALDANE, chemostat, isola, rings, signed


def sweep(model, **ranges):
    return cs.bifurcation_diagram(model, ranges, cycles=False)


@pytest.mark.parametrize("high", [0.3, 5])
def test_an_isola_is_one_closed_branch(high):
    line = sweep(isola(), D=(0, high))
    folds = [p.parameters["D"] for p in line.points if p.kind == "fold"]
    assert folds == pytest.approx([0.01, 0.16], rel=1e-9)
    [loop] = [branch for branch in line.branches if branch.label == "y"]
    D, x, y = loop.parameters["D"], loop.state["x"], loop.state["y"]
    np.testing.assert_allclose(x * y, D + 0.04, rtol=1e-7)
    assert (D[0], x[0]) == pytest.approx((D[-1], x[-1]))


def test_a_pitchfork_is_one_crossing_and_no_fold():
    line = sweep(signed({"x": "(a - 0.3)*x - x^3"}, None, {"a": 0}), a=(-1, 2))
    assert_points(line, [("branch", 0.3)])
    ends = [b.state["x"][k] for b in line.branches for k in (0, -1) if b.parameters["a"][k] > 1.99]
    assert sorted(ends) == pytest.approx([-(1.7**0.5), 0, 1.7**0.5])


def test_signed_states_cross_at_a_branch_point_and_exchange_stability():
    line = sweep(signed({"x": "(x - 1)*(a - x)"}, None, {"a": 0}), a=(-1, 2.5))
    assert_points(line, [("branch", 1)])
    assert len(line.branches) == 2
    for branch in line.branches:
        slope = 1 + branch.parameters["a"] - 2 * branch.state["x"]
        clear = abs(slope) > 1e-6
        np.testing.assert_array_equal(branch.stable[clear], slope[clear] < 0)
        np.testing.assert_allclose(branch.eigenvalues[:, 0], slope, atol=1e-7)


def test_two_folds_1e_7_apart_on_one_branch():
    width = (1e-7 / 4) ** (1 / 3)
    model = signed({"x": "a - 1 + 3*w^2*(x - 2) - (x - 2)^3"}, None, {"a": 0, "w": width})
    assert_points(sweep(model, a=(0, 3)), [("fold", 1 - 5e-8), ("fold", 1 + 5e-8)])


def test_two_folds_1e_7_apart_on_different_faces():
    equations = {"x": "x*(a - 1 - (x - 2)^2)", "y": "y*(a - 1.0000001 - (y - 2)^2)"}
    line = sweep(cs.Model(equations, parameters={"a": 0}), a=(0, 1.5))
    folds = {p.label: p.parameters["a"] for p in line.points if p.label != "x+y"}
    assert folds == pytest.approx({"x": 1, "y": 1.0000001}, rel=1e-9)


def test_two_hopf_points_1e_7_apart():
    line = sweep(rings("(a - 1)*(1.0000001 - a) - q", a=0), a=(0, 3))
    assert_points(line, [("hopf", 1), ("hopf", 1.0000001)])


def test_two_species_invade_at_one_value():
    model = cs.Model({"x": "x*(a - 1 - x)", "y": "y*(a - 1 - 2*y)"}, parameters={"a": 0})
    line = sweep(model, a=(0, 3))
    assert {"washout/x", "washout/y"} <= {point.label for point in line.points}
    assert [p.parameters["a"] for p in line.points] == pytest.approx([1] * len(line.points))
    assert sorted(branch.label for branch in line.branches) == ["washout", "x", "x+y", "y"]


def test_a_range_from_no_dilution():
    line = sweep(chemostat(HALDANE, Sin=10), D=(0, 1.3))
    assert_points(line, [("transcritical", 30 / 111), ("fold", 1)])
    assert line.points[1].state == pytest.approx({"S": 1, "x": 9}, rel=1e-8)
    assert all(branch.parameters["D"].min() < 1e-4 for branch in line.branches)


def test_a_neutral_saddle_is_no_hopf_point():
    model = signed({"x": "a*x + y", "y": "x + y^3"}, None, {"a": 0})
    assert_points(sweep(model, a=(-0.5, 0.5)), [])


def test_a_centre_has_no_hopf_points_and_no_cycles():
    model = cs.Model({"x": "x*(a - y)", "y": "y*(x - 1)"}, parameters={"a": 1})
    line = cs.bifurcation_diagram(model, {"a": (0.5, 2)})
    assert (line.points, line.cycles) == ((), ())
    assert [branch.label for branch in line.branches] == ["washout", "x+y"]
    assert not any(branch.stable.any() for branch in line.branches)


def test_the_first_lyapunov_coefficient_of_the_normal_form():
    [point] = sweep(rings("a + 0.7*q", "2.5", a=0), a=(-1, 2)).points
    assert (point.frequency, point.l1) == pytest.approx((2.5, 2 * 0.7 / 2.5), rel=1e-9)
    assert point.criticality == "subcritical"


def test_a_total_as_the_parameter():
    model = cs.Model({"S": "I - 2*S*I", "I": "2*S*I - I"}, None, {"N": 1}, totals={"N": "S + I"})
    line = sweep(model, N=(0.1, 2))
    assert_points(line, [("transcritical", 0.5)])
    for branch in line.branches:
        np.testing.assert_allclose(branch.state["S"] + branch.state["I"], branch.parameters["N"])
    assert line.branches[-1].stable.all()


def test_states_that_invade_only_together():
    equations = {"S": "0.1 - beta*S*I - 0.1*S", "E": "beta*S*I - 0.5*E", "I": "0.4*E - I"}
    line = sweep(cs.Model(equations, parameters={"beta": 3}), beta=(0, 5))
    assert_points(line, [("transcritical", 1.25)])
    assert line.points[0].label == "washout/E+I"
    endemic = line.branches[-1]
    np.testing.assert_allclose(endemic.state["S"] * endemic.parameters["beta"], 1.25, rtol=1e-6)
    assert endemic.parameters["beta"].min() == pytest.approx(1.25, rel=1e-6)


def test_two_tanks_in_series():
    equations = {
        "S1": "D*(3 - S1) - mu1*x1",
        "x1": "(mu1 - D)*x1",
        "S2": "D/2*(S1 - S2) - mu2*x2",
        "x2": "D/2*(x1 - x2) + mu2*x2",
    }
    model = cs.Model(equations, {"mu1": "S1/(1 + S1)", "mu2": "S2/(1 + S2)"}, {"D": 0.5})
    line = sweep(model, D=(0, 2))
    values = {point.label: point.parameters["D"] for point in line.points}
    assert values["x2/x1+x2"] == pytest.approx(0.75, rel=1e-9)
    assert values["washout/x2"] == pytest.approx(1.5, rel=1e-9)
    assert {round(value, 8) for value in values.values()} == {0.75, 1.5}
    stable = {b.label: b.parameters["D"][b.stable] for b in line.branches}
    assert (stable["x2"].min(), stable["x2"].max()) == pytest.approx((0.75, 1.5))
    assert stable["x1+x2"].max() == pytest.approx(0.75)


def test_a_branch_is_followed_through_a_kink():
    line = sweep(chemostat("min(S, 0.5 + S/4)"), D=(0, 2))
    assert_points(line, [("transcritical", 1.25)])
    [alive] = [branch for branch in line.branches if branch.label == "x"]
    D = alive.parameters["D"]
    np.testing.assert_allclose(alive.state["S"], np.maximum(D, 4 * D - 2), rtol=1e-7)
    assert (D.min(), D.max()) == pytest.approx((0, 1.25), abs=1e-4)


@pytest.mark.parametrize(
    ("ranges", "error", "message"),
    [
        ({"d": (0, 1)}, cs.ModelError, "Did you mean 'D'"),
        ({"D": (1, 1)}, ValueError, "two different ends"),
        ({"D": (0, np.inf)}, ValueError, "finite"),
        ({"D": 1}, ValueError, r"\(low, high\)"),
        ({"D": (0, 1), "Sin": (0, 1)}, ValueError, "bifurcation_curves"),
        ([0, 1], TypeError, "must map"),
    ],
)
def test_a_wrong_range(ranges, error, message):
    with pytest.raises(error, match=message):
        cs.bifurcation_diagram(chemostat(), ranges)


def stommel():
    """Two boxes of ocean. The branch doubles back at the kink T = S, where e2 = 0.3*e1."""
    equations = {"T": "e1 - T*(1 + abs(T - S))", "S": "e2 - S*(0.3 + abs(T - S))"}
    return cs.Model(equations, parameters={"e1": 3, "e2": 1})


@pytest.mark.parametrize("e1", [1.5, 3, 4])
def test_a_branch_doubles_back_at_a_kink(e1):
    line = sweep(stommel().with_parameters(e1=e1), e2=(0.01, 2))
    flow = np.linspace(0, 2, 100_001)
    smooth = ((0.3 + flow) * (e1 / (1 + flow) - flow)).max()
    assert_points(line, [("fold", 0.3 * e1), ("fold", smooth)], tolerance=1e-6)
    [branch] = line.branches
    T, S = branch.state["T"], branch.state["S"]
    np.testing.assert_allclose(T * (1 + abs(T - S)), e1, rtol=1e-8)


def test_a_curve_of_folds_at_a_kink():
    plane = cs.bifurcation_curves(stommel(), {"e1": (0.5, 4), "e2": (0.01, 2)})
    assert [curve.kind for curve in plane.curves] == ["fold", "fold"]
    [kinked] = [c for c in plane.curves if np.allclose(c.state["T"], c.state["S"])]
    e1, e2 = kinked.parameters.values()
    assert e2 == pytest.approx(0.3 * e1)
    assert (e1.min(), e1.max()) == pytest.approx((0.3 / 0.7, 4), abs=0.08)


def test_a_hopf_point_without_cubic_damping_has_no_criticality():
    line = sweep(signed({"x": "v", "v": "x - x^3 - d*v"}, parameters={"d": 0.1}), d=(-1, 1))
    assert [(p.kind, p.l1, p.criticality) for p in line.points] == [("hopf", 0, None)] * 2


def test_a_branch_that_lies_in_a_kink_has_its_crossing():
    model = signed({"x": "v", "v": "a*x - x^3 - v - v*abs(v)"}, parameters={"a": 1})
    assert_points(sweep(model, a=(-1, 1)), [("branch", 0)], tolerance=1e-6)
