"""The cycles at one operating point."""

import numpy as np
import pytest

import chemosweep as cs
from support.bifurcating import bautin, roessler, rosenzweig_macarthur
from support.models import chemostat
from support.python_model import scipy_trajectory
from support.reference import builtin_model, outside_model, records


def assert_scipy_follows(model, cycle, rtol=1e-4):
    start = {state: values[0] for state, values in cycle.state.items()}
    path = scipy_trajectory(model, start, np.append(cycle.t, cycle.period))
    for row, values in zip(path, cycle.state.values(), strict=True):
        np.testing.assert_allclose(row, np.append(values, values[0]), atol=rtol * np.ptp(values))


@pytest.mark.parametrize(("name", "record"), records("cycles"))
def test_reference_cycles(name, record):
    model = builtin_model(name, record)
    [cycle] = cs.limit_cycles(model)
    assert cycle.stable is record["stable"]
    assert cycle.period == pytest.approx(record["period"], rel=1e-6)
    assert list(cycle.minimum.values()) == pytest.approx(record["min"], rel=1e-5)
    assert list(cycle.maximum.values()) == pytest.approx(record["max"], rel=1e-5)
    assert len(cycle.multipliers) == len(model.states)
    assert abs(cycle.multipliers[:2]) == pytest.approx([1, record["floquet"]], abs=1e-5)
    assert_scipy_follows(model, cycle)


@pytest.mark.parametrize(("Da", "period"), [(0.1198815, 2.721044), (0.1153033, 6.147449)])
def test_the_published_periods_of_the_stirred_tank(Da, period):
    [cycle] = cs.limit_cycles(outside_model("cstr_exp").with_parameters(Da=Da))
    assert cycle.stable
    assert cycle.period == pytest.approx(period, rel=1e-4)


@pytest.mark.parametrize("a", [-0.01, -0.1, -0.249])
def test_a_stable_and_an_unstable_cycle_at_one_point(a):
    cycles = cs.limit_cycles(bautin(a))
    assert [cycle.stable for cycle in cycles] == [True, False]
    for cycle, q in zip(cycles, np.roots([-1, 1, a]), strict=True):
        assert cycle.period == pytest.approx(2 * np.pi, rel=1e-8)
        assert (cycle.minimum["y"], cycle.maximum["x"]) == pytest.approx((-(q**0.5), q**0.5))
        assert cycle.multipliers[1] == pytest.approx(np.exp(4 * np.pi * q * (1 - 2 * q)), rel=1e-5)


def test_after_a_doubling_the_short_cycle_is_unstable():
    model = roessler(3.5)
    doubled, single = cs.limit_cycles(model)
    assert (doubled.stable, single.stable) == (True, False)
    assert single.multipliers[1].real < -1
    assert doubled.period == pytest.approx(2 * single.period, rel=0.02)
    for cycle in (doubled, single):
        assert_scipy_follows(model, cycle)


def test_a_cycle_that_all_but_touches_a_face():
    [cycle] = cs.limit_cycles(rosenzweig_macarthur(30))
    assert cycle.period == pytest.approx(109.0588, rel=1e-6)
    assert cycle.minimum["x"] == pytest.approx(7.433e-20, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    "model",
    [chemostat(), bautin(-0.251), cs.Model({"x": "x*(1 - y)", "y": "y*(x - 1)"})],
    ids=["node", "ghost", "centre"],
)
def test_no_cycles(model):
    found = cs.limit_cycles(model)
    assert len(found) == 0
    assert str(found) == "No limit cycle found."
