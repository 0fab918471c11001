"""Stiff problems against SciPy, and the switch between the two methods."""

from functools import cache

import numpy as np
import pytest

import chemosweep as cs
from support.maps import end_states, fates
from support.models import chemostat, sharp_haldane, signed
from support.python_model import scipy_trajectory
from support.reference import outside_model

STIFF_METHODS = pytest.mark.parametrize("method", ["auto", "stiff"])
ROBERTSON = cs.Model(
    {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"},
)
VAN_DER_POL = cs.Model(
    {"x": "v", "v": "1000*(1 - x^2)*v - x"}, bounds=dict.fromkeys("xv", (None, None))
)
# Between the jumps, which come every 807 units of time.
SLOW_PHASES = (0, 300, 700, 1000, 1500, 2000, 2300, 3000)


@cache
def van_der_pol_by_scipy():
    return scipy_trajectory(VAN_DER_POL, {"x": 2, "v": 0}, SLOW_PHASES)


@STIFF_METHODS
def test_robertson(method):
    start, t = {"a": 1, "b": 0, "c": 0}, np.r_[0, np.geomspace(1e-4, 1e9, 60)]
    run = cs.simulate(ROBERTSON, start, t, rtol=1e-8, atol=1e-18, method=method)
    np.testing.assert_allclose(run.y, scipy_trajectory(ROBERTSON, start, t), rtol=2e-6, atol=1e-16)
    np.testing.assert_allclose(run.y.sum(axis=0), 1, rtol=1e-8)
    assert run.status is cs.Status.OK
    assert run.steps < 4000


@STIFF_METHODS
def test_van_der_pol(method):
    run = cs.simulate(VAN_DER_POL, {"x": 2, "v": 0}, SLOW_PHASES, method=method)
    np.testing.assert_allclose(run.y, van_der_pol_by_scipy(), rtol=1e-5)
    assert run.steps < 10_000
    # Each of the three jumps is taken by the explicit method.
    assert run.switches == 0 if method == "stiff" else 7 <= run.switches <= 21


def test_stiffness_that_comes_and_goes():
    # w follows the oscillator at a rate that is huge around time 20 and small elsewhere.
    equations = {"clock": "1", "x": "v", "v": "-x", "w": "v + 1e7*exp(-(clock - 20)^2/4)*(x - w)"}
    model, start = signed(equations), {"clock": 0, "x": 1, "v": 0, "w": 2}
    runs = [cs.simulate(model, start, t_max=end) for end in (8, 20, 60)]
    assert [run.switches for run in runs] == [0, 1, 2]
    late = runs[-1].t > 16
    np.testing.assert_allclose(runs[-1]["w"][late], np.cos(runs[-1].t[late]), atol=2e-6)
    assert runs[-1].steps < cs.simulate(model, start, t_max=60, method="stiff").steps


def test_a_mild_problem_never_switches():
    model, start = signed({"x": "v", "v": "-x"}), {"x": 1, "v": 0}
    auto, explicit = (cs.simulate(model, start, t_max=200, method=m) for m in ("auto", "rk45"))
    assert (auto.switches, auto.steps) == (0, explicit.steps)
    np.testing.assert_array_equal(auto.y, explicit.y)


def test_the_explicit_method_can_be_forced():
    model, start = chemostat("S/(1e-4 + S)", Sin=1), {"S": 1, "x": 1}
    auto, explicit = (cs.simulate(model, start, t_max=30, method=m) for m in ("auto", "rk45"))
    np.testing.assert_allclose(explicit.y, auto.y, rtol=1e-5)
    assert explicit.switches == 0 < auto.switches
    assert explicit.steps > 20 * auto.steps


@STIFF_METHODS
@pytest.mark.parametrize("dilution", [1e-2, 1e-4])
def test_am2_at_small_dilution(method, dilution):
    model = outside_model("am2").with_parameters(D=dilution)
    start = {"S1": 5, "X1": 0.1, "S2": 50, "X2": 0.05}
    t = np.r_[0, np.geomspace(0.1, 60 / dilution, 40)]
    expected = scipy_trajectory(model, start, t)
    run = cs.simulate(model, start, t, method=method)
    np.testing.assert_allclose(run.y, expected, rtol=1e-5)
    assert run.steps < 3000

    axes = {"X1": np.geomspace(1e-3, 2, 12), "X2": np.geomspace(1e-3, 2, 12)}
    basins = cs.basins(model, axes, {"S1": 5, "S2": 50}, method=method)
    np.testing.assert_allclose(end_states(basins) / expected[:, -1], 1, rtol=1e-8)
    assert basins.steps < 600 * basins.attractor.size


@STIFF_METHODS
def test_a_stiff_map_agrees_with_scipy(method):
    model, axes = sharp_haldane(), {"S": np.linspace(0, 8, 7), "x": np.linspace(0.1, 5, 6)}
    basins = cs.basins(model, axes, method=method)
    assert set(fates(basins).flat) == {"washout", "x"}
    expected = [
        [scipy_trajectory(model, {"S": S, "x": x}, [0, 300])[:, -1] for x in axes["x"]]
        for S in axes["S"]
    ]
    np.testing.assert_allclose(end_states(basins), expected, rtol=1e-6, atol=1e-12)
    assert (basins.switches > 0) == (method == "auto")
    assert basins.steps < 400 * basins.attractor.size


def test_an_unknown_method():
    with pytest.raises(ValueError, match="Did you mean 'stiff'"):
        cs.simulate(chemostat(), {"S": 1, "x": 1}, t_max=1, method="stif")


@STIFF_METHODS
@pytest.mark.parametrize("crowding", ["sqrt(x)", "x^0.8", "(x/10)^0.5", "sqrt(S*x)"])
def test_a_dying_species_under_a_root(crowding, method):
    model = chemostat(f"S/(1 + S)/(1 + {crowding})", Sin=5, D=2)
    run = cs.simulate(model, {"S": 5, "x": 1}, t_max=2000, method=method)
    assert run.final == pytest.approx({"S": 5, "x": 0})
    values = np.linspace(0, 10, 16)
    basins = cs.basins(model, {"S": values, "x": values + 0.01}, method=method)
    assert (fates(basins) == "washout").all()
