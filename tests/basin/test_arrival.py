"""When a start counts as arrived, and the codes of those that never do."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import end_states, fates
from support.models import chemostat, rings, rivals, signed, threshold
from support.python_model import scipy_trajectory


def test_each_face_has_its_own_attractor():
    basins = cs.basins(rivals().with_parameters(c=0.5), {"x": [0, 1e-9, 2], "y": [0, 0.3]})
    assert fates(basins).tolist() == [["washout", "y"], ["x", "x+y"], ["x", "x+y"]]
    stable = {a.label: a.stable for a in basins.attractors}
    assert stable == {"washout": False, "x": False, "y": False, "x+y": True}
    np.testing.assert_array_equal(end_states(basins)[1, 0], [1, 0])


def test_a_state_that_attracts_only_its_face_is_not_listed_without_a_start_there():
    basins = cs.basins(rivals().with_parameters(c=0.5), {"x": [0.5, 1], "y": [1e-200, 1e-12]})
    assert [(a.label, a.stable) for a in basins.attractors] == [("x+y", True)]


@pytest.mark.parametrize("rate", [1e-3, 1e-6, 1e-9])
def test_a_slow_invader_is_waited_for(rate):
    model = cs.Model({"x": "x*(1 - x)", "y": "r*y*(1 - y)"}, parameters={"r": rate})
    basins = cs.basins(model, {"x": [0.5, 1], "y": [1e-30, 1e-3]})
    assert (fates(basins) == "x+y").all()


def test_a_slow_saddle_is_passed():
    model = signed({"x": "1e-6*(x - x^3)", "y": "-y"})
    xs = np.array([-1e-3, -1e-8, 1e-8, 1e-3])
    basins = cs.basins(model, {"x": xs}, {"y": 1})
    np.testing.assert_allclose(end_states(basins)[:, 0], np.sign(xs))


def test_a_start_that_runs_into_a_saddle_gets_no_attractor():
    basins = cs.basins(signed({"x": "v", "v": "x - x^3 - v"}), {"x": [-0.1, 0, 0.1]}, {"v": 0})
    assert fates(basins).tolist() == ["interior", "UNDECIDED", "interior"]
    assert [a.state["x"] for a in basins.attractors] == pytest.approx([-1, 1])


def test_the_ghost_of_a_fold_is_passed():
    model = cs.Model({"x": "(3 - x)*((x - 1)^2 + 1e-5)"})
    basins = cs.basins(model, {"x": [0.5, 0.999, 1, 2]}, t_max=1e4)
    np.testing.assert_allclose(end_states(basins), 3)


def test_a_trap_stops_short_of_a_boundary_that_is_close():
    xs = np.linspace(0.9951, 1.005, 400)
    basins = cs.basins(threshold().with_parameters(a=0.999), {"x": xs}, rtol=1e-9)
    np.testing.assert_array_equal(fates(basins), np.where(xs < 0.999, "washout", "x"))


def test_a_trap_stays_within_an_unstable_cycle():
    xs = np.linspace(-1.4, 1.4, 40)
    basins = cs.basins(rings("q - 1", "5"), {"x": xs, "y": xs})
    expected = np.where(np.hypot(xs[:, None], xs) < 1, "interior", "DIVERGED")
    np.testing.assert_array_equal(fates(basins), expected)


def test_a_steady_state_with_a_kink_is_reached():
    basins = cs.basins(cs.Model({"x": "max(1 - x, 2 - 2*x)"}), {"x": [0.1, 0.9, 3]})
    np.testing.assert_allclose(end_states(basins), 1)


@pytest.mark.parametrize("scale", [1e-7, 1, 1e7])
def test_the_default_t_max_follows_the_time_scale(scale):
    model = cs.Model({"x": "k*x*(x - 0.25)*(1 - x)"}, parameters={"k": scale})
    basins = cs.basins(model, {"x": [0.1, 0.249, 0.251, 2]})
    assert fates(basins).tolist() == ["washout", "washout", "x", "x"]
    assert basins.options["t_max"] == pytest.approx(1000 / (0.1875 * scale))


def test_a_far_excursion_is_not_divergence():
    model = cs.Model({"u": "-u", "x": "x*(u - 1)"})
    start = {"u": 30, "x": 1}
    assert scipy_trajectory(model, start, [0, 3.4])[1, 1] > 1e10
    assert fates(cs.basins(model, {"u": [30]}, {"x": 1})).tolist() == ["washout"]


@pytest.mark.parametrize("method", ["auto", "rk45", "stiff"])
@pytest.mark.parametrize("rate", ["x*(x - 1)", "x*(x - 1)/(1 + x)"], ids=["blow-up", "exponential"])
def test_divergence(rate, method):
    basins = cs.basins(cs.Model({"x": rate}), {"x": [0.5, 2]}, method=method)
    assert fates(basins).tolist() == ["washout", "DIVERGED"]
    assert basins.unresolved == {cs.Status.DIVERGED: 0.5}
    assert basins.fractions.tolist() == [0.5]


def test_a_trajectory_that_leaves_the_domain():
    model = cs.Model({"x": "sqrt(x)*(3 - x) - 1"})
    assert fates(cs.basins(model, {"x": [0.05, 1]})).tolist() == ["OUTSIDE_DOMAIN", "interior"]


def test_a_longer_t_max_decides_more_and_changes_nothing():
    axes = {"x": np.linspace(0.01, 1, 30), "y": np.linspace(0.012, 1.1, 30)}
    hasty, patient = (fates(cs.basins(rivals(), axes, t_max=t_max)) for t_max in (5, None))
    decided = hasty != "UNDECIDED"
    assert 0 < decided.mean() < 1
    assert "UNDECIDED" not in patient
    np.testing.assert_array_equal(hasty[decided], patient[decided])


def test_no_flow_gives_no_guess():
    basins = cs.basins(chemostat(), {"D": [0, 0.5]}, {"S": 1, "x": 1})
    assert basins.attractor[0] < 0
    assert fates(basins)[1] == "x"
