"""Concentrations stay positive and accurate however small, and zeros stay exact."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import fates
from support.models import chemostat, rivals

METHODS = pytest.mark.parametrize("method", ["auto", "rk45", "stiff"])


@pytest.mark.parametrize("method", ["auto", "stiff"])
@pytest.mark.parametrize("rtol", [1e-3, 1e-6, 1e-8])
def test_a_substrate_that_is_used_up_stays_positive(method, rtol):
    model = chemostat("S/(1e-6 + S)", Sin=1, D=0.5)
    t = np.r_[np.linspace(0, 0.2, 20_001), np.linspace(0.21, 100, 2000)]
    run = cs.simulate(model, {"S": 1, "x": 10}, t, rtol=rtol, method=method)
    assert run.y.min() >= 0
    np.testing.assert_allclose(run.y[:, -1], [1e-6, 0.999999], rtol=max(rtol, 1e-6))
    assert run.steps < 700


@METHODS
def test_a_rare_species_recovers(method):
    model = cs.Model({"x": "x*(1 - y)", "y": "y*(x - 1)"})
    run = cs.simulate(
        model, {"x": 1, "y": 50}, np.linspace(0, 60, 60_001), rtol=1e-10, method=method
    )
    x, y = run.y
    assert x.min() == pytest.approx(9.64375e-21, rel=1e-5, abs=0)
    assert x[x.argmin() :].max() == pytest.approx(50, rel=1e-3)
    np.testing.assert_allclose(x - np.log(x) + y - np.log(y), 51 - np.log(50), rtol=1e-7)


@METHODS
def test_relative_accuracy_does_not_depend_on_atol(method):
    model = cs.Model({"u": "1 - u", "x": "-u*x"})
    run = cs.simulate(model, {"u": 2, "x": 1}, t_max=650, atol=1e-8, method=method)
    np.testing.assert_allclose(run["x"], np.exp(np.exp(-run.t) - 1 - run.t), rtol=1e-4)


@METHODS
def test_a_species_comes_back_from_below_the_smallest_double(method):
    model = cs.Model({"clock": "1", "x": "(clock - 50)*x"})
    run = cs.simulate(model, {"clock": 0, "x": 1}, [0, 50, 100], method=method)
    np.testing.assert_allclose(run["x"], [1, 0, 1], rtol=1e-6, atol=1e-300)


@METHODS
@pytest.mark.parametrize("absent", ["x1", "x2", "v"])
def test_a_species_that_starts_at_zero_stays_there(method, absent):
    model = cs.load("virus")
    run = cs.simulate(
        model, dict.fromkeys(model.states, 0.3) | {absent: 0}, t_max=500, method=method
    )
    assert not run[absent].any()
    assert all((run[state] > 0).all() for state in model.states if state != absent)


@METHODS
def test_an_empty_tank_is_seeded_by_the_one_before_it(method):
    model = cs.Model({"x1": "x1*(1 - x1)", "x2": "x1 - x2"})
    assert not cs.simulate(model, {"x1": 0, "x2": 0}, t_max=9, method=method).y.any()
    run = cs.simulate(model, {"x1": 1, "x2": 0}, t_max=9, method=method)
    np.testing.assert_allclose(run["x2"], 1 - np.exp(-run.t), rtol=1e-6, atol=1e-10)


@METHODS
def test_the_smallest_inoculum_takes_over(method):
    basins = cs.basins(chemostat(), {"x": [0, 1e-300, 1e-100, 1e-20]}, {"S": 3}, method=method)
    assert fates(basins).tolist() == ["washout", "x", "x", "x"]


@METHODS
def test_the_less_rare_of_two_rare_species_wins(method):
    basins = cs.basins(rivals(), {"x": [0.99e-80, 1.01e-80]}, {"y": 1e-80}, method=method)
    assert fates(basins).tolist() == ["y", "x"]
