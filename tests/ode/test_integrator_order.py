"""The order of each method and of its dense output, on problems with closed forms."""

import numpy as np
import pytest

import chemosweep as cs
from support.models import rings, signed

SPIRAL = rings("1 - q", "q")
METHODS = pytest.mark.parametrize(("method", "order"), [("rk45", 5), ("stiff", 4)])
TOLERANCES = np.geomspace(1e-8, 1e-12, 9)


def spiral(t):
    """From (0.5, 0), the squared radius is logistic and the angle is its integral."""
    growth = 1 + (np.exp(2 * t) - 1) / 4
    angle = np.log(growth) / 2
    return np.exp(t) / 2 / np.sqrt(growth) * np.array([np.cos(angle), np.sin(angle)])


def spiral_errors(t, method):
    """The steps and the largest error at each tolerance."""
    runs = [
        cs.simulate(SPIRAL, {"x": 0.5, "y": 0}, t, rtol=tolerance, atol=tolerance, method=method)
        for tolerance in TOLERANCES
    ]
    errors = [np.hypot(*(run.y - spiral(t))).max() for run in runs]
    return np.array([run.steps for run in runs]), np.array(errors)


def order_of(steps, errors):
    return -np.polyfit(np.log(steps), np.log(errors), 1)[0]


@METHODS
def test_the_error_of_a_linear_oscillator(method, order):
    model, start = signed({"x": "v", "v": "-x"}), {"x": 1, "v": 0}
    runs = [cs.simulate(model, start, [0, 30], rtol=r, atol=r, method=method) for r in TOLERANCES]
    errors = [np.hypot(r.final["x"] - np.cos(30), r.final["v"] + np.sin(30)) for r in runs]
    assert order_of([run.steps for run in runs], errors) == pytest.approx(order, abs=0.15)


@METHODS
def test_the_error_at_the_end(method, order):
    steps, errors = spiral_errors(np.array([0.0, 40.0]), method)
    # The leading error of the explicit method is so small here that the next order shows.
    assert order_of(steps, errors) > order - 0.2
    assert (errors < 100 * TOLERANCES).all()


@METHODS
def test_the_error_between_steps(method, order):
    # The run is short, so that the interpolant's error is not hidden by what the steps pile up.
    steps, errors = spiral_errors(np.linspace(0, 6, 20_001), method)
    assert order_of(steps, errors) > order - 0.2
    assert (errors < 20 * TOLERANCES).all()


@METHODS
def test_the_order_holds_for_a_species(method, order):
    model, t = cs.Model({"x": "x*(1 - x)"}), np.linspace(0, 12, 5001)
    runs = [cs.simulate(model, {"x": 0.01}, t, rtol=r, method=method) for r in TOLERANCES / 10]
    errors = [np.median(abs(run["x"] * (1 + 99 * np.exp(-t)) - 1)) for run in runs]
    assert order_of([run.steps for run in runs], errors) > order - 0.3


@pytest.mark.parametrize("rate", [1e3, 1e6, 1e12])
def test_the_stiff_method_damps_a_fast_mode_of_any_speed(rate):
    model = signed({"u": "-u", "w": "k*(u - w)"}, parameters={"k": rate})
    t = np.r_[0, np.linspace(0.1, 5, 50)]
    run = cs.simulate(model, {"u": 1, "w": -3}, t, rtol=1e-6, method="stiff")
    np.testing.assert_allclose(run["w"][1:], rate / (rate - 1) * np.exp(-t[1:]), rtol=2e-5)
    assert run.steps < 300
