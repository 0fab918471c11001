"""Canards, kinks, spikes and deep cycles, and branches that no Hopf point in the range leads to."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import chemosweep as cs
from support.bifurcating import assert_points, roessler
from support.models import rings, signed
from support.oscillating import (
    cases,
    fitzhugh,
    phage,
    reference_model,
    threshold_network,
    van_der_pol,
)


def of_cycles(line):
    return [point for point in line.points if not len(point.eigenvalues)]


def test_a_canard_is_no_end():
    [branch] = cs.bifurcation_diagram(van_der_pol(), {"a": (0, 1.5)}).cycles
    assert (branch.end, branch.parameters["a"][-1]) == ("range", 0)
    assert branch.stable.all()
    [branch] = cs.bifurcation_diagram(van_der_pol(), {"a": (0.5, 1.5)}).cycles
    assert branch.period[-1] == pytest.approx(114.203, abs=1e-3)


@pytest.mark.parametrize(
    ("pace", "ends", "folds"),
    [
        (0.05, (-2, 2), [-0.56302, 0.56302]),
        (0.08, (-2, 2), [-0.55082, 0.55082]),
        (0.08, (0, 1), [0.55082]),
        (0.08, (0.5, 0.6), [0.55082]),
    ],
)
def test_a_canard_has_one_fold_whatever_the_range(pace, ends, folds):
    points = of_cycles(cs.bifurcation_diagram(fitzhugh(pace), {"I": ends}))
    assert [point.kind for point in points] == ["cycle_fold"] * len(folds)
    assert [point.parameters["I"] for point in points] == pytest.approx(folds, abs=1e-5)


def test_a_cycle_through_kinks_is_one_cycle():
    [cycle] = [cycle for cycle in cs.limit_cycles(threshold_network()) if cycle.stable]
    assert cycle.period == pytest.approx(9.780339, abs=1e-6)
    basins = cs.basins(threshold_network(), dict.fromkeys("xy", np.linspace(0.05, 3, 12)))
    assert [attractor.kind for attractor in basins.attractors].count("cycle") == 1
    [branch] = cs.bifurcation_diagram(threshold_network(), {"tau": (0.5, 6)}).cycles
    assert (branch.end, branch.stable[-1]) == ("range", True)
    assert branch.period[-1] == pytest.approx(14.1035, abs=1e-4)


def test_a_deep_slow_cycle():
    [branch] = cs.bifurcation_diagram(phage(), {"D": (0.58, 0.583)}).cycles
    assert (branch.end, branch.stable[-1]) == ("range", True)
    assert branch.period[-1] == pytest.approx(4037.09, abs=0.01)
    axes = {"N": np.geomspace(1e2, 1e6, 4), "P": np.geomspace(1e2, 1e7, 4)}
    basins = cs.basins(phage().with_parameters(D=0.58), axes, {"C": 25, "I": 1, "M": 10})
    [cycle] = basins.attractors
    assert not basins.unresolved
    assert (cycle.label, cycle.period) == ("N+I+P", pytest.approx(4037.09, abs=0.01))


def test_a_spike_that_lasts_a_millionth_of_the_period():
    equations = {"x": "1000*(0.76 - 3.68*x + x^2*y)", "y": "2.68*x - x^2*y"}
    [cycle] = cs.attractors(cs.Model(equations))

    def rates(_, state):
        x, y = state
        return 1000 * (0.76 - 3.68 * x + x * x * y), 2.68 * x - x * x * y

    def refilled(_, state):
        return state[1] - 2

    refilled.direction = 1
    run = solve_ivp(rates, (0, 25), [1, 1], "LSODA", events=refilled, rtol=1e-11, atol=1e-13)
    assert cycle.period == pytest.approx(np.diff(run.t_events[0])[-1], rel=1e-6)


def test_multipliers_that_span_hundreds_of_orders():
    equations = {"x": "g*x - y", "y": "g*y + x", "u": "x - 20*u", "v": "u - 70*v"}
    model = signed(equations, {"g": "0.1*(1 - x^2 - y^2)"})
    [cycle] = cs.limit_cycles(model)
    logarithms = np.log(abs(cycle.multipliers)) / (2 * np.pi)
    assert logarithms == pytest.approx([0, -0.2, -20, -70], rel=1e-4)


@pytest.mark.parametrize(("name", "boundary"), cases("boundaries"))
def test_each_reference_boundary_is_a_point(name, boundary):
    swept, model = boundary["vary"], reference_model(name).with_parameters(boundary["parameters"])
    value = model.parameters[swept]
    line = cs.bifurcation_diagram(model, {swept: (0.996 * value, 1.003 * value)})
    [point] = [
        p
        for p in line.points
        if p.kind == boundary["kind"] and p.parameters[swept] == pytest.approx(value, rel=1e-6)
    ]
    assert point.label.split("/")[0] == "+".join(boundary["present"])
    if boundary["kind"] != "homoclinic":
        assert point.period == pytest.approx(boundary["period"], rel=1e-5)


def test_an_isola_of_cycles():
    """The squared radius q lies on a circle about a = 0, q = 2."""
    line = cs.bifurcation_diagram(rings("0.1*(1 - a^2 - (q - 2)^2)", a=0), {"a": (-2, 2)})
    assert_points(line, [("cycle_fold", -1), ("cycle_fold", 1)], 1e-7)
    [branch] = line.cycles
    assert branch.end == "closed"
    assert (branch.maximum["x"] ** 2 - 2) ** 2 + branch.parameters["a"] ** 2 == pytest.approx(
        1, abs=1e-5
    )


def test_unstable_cycles_whose_hopf_point_is_outside_the_range():
    [branch] = cs.bifurcation_diagram(rings("a + q", a=-1), {"a": (-1, -0.5)}).cycles
    assert (branch.start, branch.end, branch.stable.any()) == ("range", "range", False)
    assert branch.maximum["x"] ** 2 == pytest.approx(-branch.parameters["a"], rel=1e-6)


def test_a_cascade_converges_at_feigenbaums_rate():
    line = cs.bifurcation_diagram(roessler(), {"c": (2, 4.2)})
    values = [point.parameters["c"] for point in line.points if point.kind == "period_doubling"]
    gaps = np.diff(values)
    assert len(values) >= 4
    assert gaps[-2] / gaps[-1] == pytest.approx(4.669, rel=0.05)


def test_a_broken_symmetry_gives_two_branches():
    equations = {"x": "(1 - q)*x - y", "y": "(1 - q)*y + x", "z": "(a - x^2)*z - z^3"}
    line = cs.bifurcation_diagram(signed(equations, {"q": "x^2 + y^2"}, {"a": 0}), {"a": (0.1, 1)})
    [point] = of_cycles(line)
    assert (point.kind, point.parameters["a"]) == ("cycle_branch", pytest.approx(0.5, abs=1e-6))
    sides = [
        np.sign(b.maximum["z"][k])
        for b in line.cycles
        for k in (0, -1)
        if b.stable[k] and b.parameters["a"][k] == 1
    ]
    assert sorted(sides) == [-1, 1]


def test_a_branch_joins_two_invasions():
    line = cs.bifurcation_diagram(reference_model("two_predators"), {"Sin": (0.2, 5)})
    [branch] = [branch for branch in line.cycles if branch.label == "x+y1+y2"]
    invasions = [p.parameters["Sin"] for p in line.points if p.kind == "cycle_transcritical"]
    assert (branch.start, branch.end, branch.stable.all()) == ("extinction", "extinction", True)
    assert sorted(branch.parameters["Sin"][[0, -1]]) == invasions
