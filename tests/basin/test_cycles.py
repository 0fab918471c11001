"""Attractors that keep moving: cycles, chaos and tori, and motion that attracts nothing."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import fates
from support.models import rings, signed
from support.python_model import scipy_trajectory
from support.reference import builtin_model, outside_model, records

STABLE_CYCLES = [case for case in records("cycles") if case.values[1]["stable"]]
PLANE = {"x": np.linspace(-3.4, 3.5, 24), "y": np.linspace(-3.45, 3.3, 23)}
RADIUS = np.hypot(PLANE["x"][:, None], PLANE["y"])
LORENZ = signed({"x": "10*(y - x)", "y": "x*(r - z) - y", "z": "x*y - 8/3*z"}, {}, {"r": 28})
PREDATION = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.5)"}


def only_attractor(basins):
    assert not basins.unresolved
    [reached] = np.unique(basins.attractor)
    return basins.attractors[reached]


@pytest.mark.parametrize(("name", "cycle"), STABLE_CYCLES)
def test_reference_cycles(name, cycle):
    model = builtin_model(name, cycle)
    start = dict(zip(model.states, cycle["point"], strict=True))
    found = only_attractor(cs.basins(model, {"S": start.pop("S") * np.array([1, 1.01])}, start))
    assert (found.kind, found.stable) == ("cycle", True)
    assert found.period == pytest.approx(cycle["period"], rel=1e-6)
    np.testing.assert_allclose(list(found.minimum.values()), cycle["min"], rtol=1e-5)
    np.testing.assert_allclose(list(found.maximum.values()), cycle["max"], rtol=1e-5)


def test_starts_from_afar_reach_one_closed_orbit():
    model, values = cs.load("predator_prey_mortality"), np.geomspace(1e-6, 30, 12)
    cycle = only_attractor(cs.basins(model, {"x1": values, "x2": values}, {"S": 1}))
    assert (cycle.label, cycle.period) == ("x1+x2", pytest.approx(7.3789106, rel=1e-7))
    lap = scipy_trajectory(model, cycle.state, [0, cycle.period])
    np.testing.assert_allclose(lap[:, 1], lap[:, 0], rtol=1e-6)


def test_a_cycle_beside_stable_states_agrees_with_scipy():
    model, values = cs.load("virus").with_parameters(Sin=2.22, D=0.1), np.linspace(0.02, 1.5, 24)
    basins = cs.basins(model, {"x1": values, "x2": values}, {"S": 0.4, "v": 0.8})
    assert not basins.unresolved
    assert [a.kind for a in basins.attractors] == ["equilibrium", "equilibrium", "cycle"]
    random = np.random.default_rng(2)
    for number, attractor in enumerate(basins.attractors):
        for row, column in random.choice(np.argwhere(basins.attractor == number), 4):
            start = {"S": 0.4, "x1": values[row], "x2": values[column], "v": 0.8}
            final = scipy_trajectory(model, start, [0, 3000, 6000])[1:, -1]
            assert "+".join(np.array(model.species)[final > 1e-3]) == attractor.label


@pytest.mark.parametrize("method", ["auto", "stiff"])
@pytest.mark.parametrize("turning", ["1", "q"], ids=["one period", "two periods"])
def test_two_cycles_are_told_apart(turning, method):
    basins = cs.basins(rings("(1 - q)*(4 - q)*(9 - q)/36", turning), PLANE, method=method)
    np.testing.assert_array_equal(basins.attractor, RADIUS > 2)
    for cycle, radius in zip(basins.attractors, (1, 3), strict=True):
        assert (cycle.kind, cycle.stable) == ("cycle", True)
        assert cycle.period == pytest.approx(2 * np.pi / (radius**2 if turning == "q" else 1))
        assert cycle.maximum == pytest.approx({"x": radius, "y": radius})
        assert cycle.minimum == pytest.approx({"x": -radius, "y": -radius})
        np.testing.assert_allclose(np.hypot(*cycle.orbit), radius, rtol=1e-6)


def test_mirror_images_are_two_cycles():
    model = signed({"x": "g*x - y", "y": "g*y + x", "z": "z - z^3"}, {"g": "1 - x^2 - y^2"})
    zs = np.linspace(-2, 2, 10)
    basins = cs.basins(model, {"z": zs}, {"x": 0.3, "y": 0})
    assert [a.kind for a in basins.attractors] == ["cycle", "cycle"]
    heights = np.array([a.state["z"] for a in basins.attractors])
    np.testing.assert_allclose(heights[basins.attractor], np.sign(zs))


def test_a_cycle_around_a_stable_state():
    basins = cs.basins(rings("(q - 1)*(4 - q)/4"), PLANE)
    assert [(a.kind, a.period is None) for a in basins.attractors] == [
        ("equilibrium", True),
        ("cycle", False),
    ]
    np.testing.assert_array_equal(basins.attractor, RADIUS > 1)


def test_a_slow_spiral_is_no_cycle():
    basins = cs.basins(rings("-1e-3"), {"x": [0.5, 2]}, {"y": 0})
    assert only_attractor(basins).kind == "equilibrium"


def test_a_cycle_that_lingers_at_saddles():
    model, values = cs.Model(PREDATION, parameters={"K": 30}), np.linspace(0.1, 25, 6)
    cycle = only_attractor(cs.basins(model, {"x": values, "y": values}))
    assert (cycle.kind, cycle.label) == ("cycle", "x+y")
    assert cycle.period == pytest.approx(109.0588, rel=1e-6)
    assert cycle.minimum["x"] == pytest.approx(7.433e-20, rel=1e-3, abs=0)


def test_a_relaxation_cycle():
    model = cs.Model(
        {"x": "v", "v": "100*(1 - x^2)*v - x"}, bounds=dict.fromkeys("xv", (None, None))
    )
    cycle = only_attractor(cs.basins(model, {"x": [-1, 0.5, 3]}, {"v": 0}))
    lap = scipy_trajectory(model, {"x": 2, "v": 0}, t := np.linspace(0, 260, 26_001))[0]
    falls = t[1:][(lap[:-1] > 0) & (lap[1:] <= 0)]
    assert cycle.period == pytest.approx(falls[1] - falls[0], abs=0.02)


def test_the_cycle_of_the_exothermic_reactor():
    model = outside_model("cstr_exp").with_parameters(Da=0.1198815)
    cycle = only_attractor(cs.basins(model, {"x": [0.1, 0.9], "y": [0.5, 4]}))
    assert cycle.period == pytest.approx(2.721044, rel=1e-4)


@pytest.mark.parametrize(("growth", "invades"), [(0.1, True), (-0.1, False)])
def test_a_cycle_on_a_face(growth, invades):
    model = cs.Model(PREDATION | {"z": "z*(g - z)"}, parameters={"K": 4, "g": growth})
    basins = cs.basins(model, {"z": [0, 1e-9, 0.5]}, {"x": 1, "y": 1})
    assert fates(basins).tolist() == ["x+y"] + ["x+y+z" if invades else "x+y"] * 2
    on_face = basins.attractors[0]
    assert (on_face.kind, on_face.stable, on_face.maximum["z"]) == ("cycle", not invades, 0)
    assert len(basins.attractors) == 1 + invades


def test_lorenz_has_one_other_attractor():
    axes = {"x": np.linspace(-20, 21, 9), "z": np.linspace(1, 45, 8)}
    chaos = only_attractor(cs.basins(LORENZ, axes, {"y": 1}))
    assert (chaos.kind, chaos.period) == ("other", None)
    assert -20 < chaos.minimum["x"] < -17 < 17 < chaos.maximum["x"] < 20
    assert 44 < chaos.maximum["z"] < 49


def test_transient_chaos_is_not_an_attractor():
    basins = cs.basins(
        LORENZ.with_parameters(r=21), {"x": np.linspace(-20, 21, 40)}, {"y": 1, "z": 5}
    )
    assert [a.kind for a in basins.attractors] == ["equilibrium"] * 2
    assert not basins.unresolved


def test_a_torus_is_one_other_attractor():
    equations = {"x": "g*x - y", "y": "g*y + x", "u": "h*u - sqrt(2)*w", "w": "h*w + sqrt(2)*u"}
    model = signed(equations, {"g": "1 - x^2 - y^2", "h": "1 - u^2 - w^2"})
    torus = only_attractor(
        cs.basins(model, {"x": [-1.5, 0.2, 1], "u": [0.3, 2]}, {"y": 0.1, "w": 0})
    )
    assert torus.kind == "other"
    assert torus.maximum == pytest.approx(dict.fromkeys("xyuw", 1), abs=1e-3)


@pytest.mark.parametrize(
    "model",
    [rings("0"), cs.Model({"x": "x*(1 - y)", "y": "y*(x - 1)"})],
    ids=["linear", "Volterra"],
)
def test_a_centre_is_not_an_attractor(model):
    basins = cs.basins(model, {"x": [1.001, 1.5, 3]}, {"y": 1})
    assert not basins.attractors
    assert basins.unresolved == {cs.Status.UNDECIDED: 1}
