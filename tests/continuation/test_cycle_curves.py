"""Curves of cycles in two parameters, and curves of crossings and of folds at a kink."""

import numpy as np
import pytest

import chemosweep as cs
from support.bifurcating import bautin, two_oscillators
from support.models import signed
from support.oscillating import crossings, entries, reference_model

WINDOWS = {
    "virus": {"Sin": (1.02, 4), "D": (0.02, 0.2)},
    "predator_prey_mortality": {"Sin": (800, 4000), "D": (0.0003, 0.004)},
    "hastings_powell": {"b1": (1.9, 2.55), "d2": (0.0079, 0.0111)},
    "two_predators": {"Sin": (0.2, 5), "D": (0.25, 0.8)},
}


def only_curve(model, ranges, kind):
    [curve] = [
        c for c in cs.bifurcation_curves(model, ranges, cycles=True).curves if c.kind == kind
    ]
    return curve


@pytest.mark.parametrize("name", WINDOWS)
def test_each_reference_boundary_is_on_one_curve(name):
    plane = cs.bifurcation_curves(reference_model(name), WINDOWS[name], cycles=True)
    for boundary in entries(name, "boundaries"):
        [fixed] = set(plane.ranges) - {boundary["vary"]}
        found = crossings(plane.curves, boundary["kind"], fixed, boundary["parameters"][fixed])
        assert np.isclose(found, boundary["parameters"][boundary["vary"]], 2e-4, 0).sum() == 1


def test_folds_of_cycles_from_a_bautin_point(tmp_path):
    ranges = {"a": (-1, 1), "b": (-1, 1.5)}
    plane = cs.bifurcation_curves(bautin(), ranges, cycles=True)
    [curve] = [curve for curve in plane.curves if curve.kind == "cycle_fold"]
    a, b = curve.parameters.values()
    assert a == pytest.approx(-(b**2) / 4, abs=1e-7)
    assert (b.min(), b.max()) == (pytest.approx(0, abs=1e-2), 1.5)
    assert curve.period == pytest.approx(2 * np.pi)
    assert [curve.kind for curve in cs.bifurcation_curves(bautin(), ranges).curves] == ["hopf"]
    plane.save(tmp_path / "curves.nc")
    np.testing.assert_array_equal(
        cs.open_result(tmp_path / "curves.nc").curves[-1].period, curve.period
    )


def test_homoclinic_orbits_from_a_bogdanov_takens_point():
    """Near that point they lie at a = -6/25 b^2 (Kuznetsov 2004, 8.4)."""
    model = signed({"x": "y", "y": "a + b*x + x^2 - x*y"}, None, {"a": 0, "b": 0})
    curve = only_curve(model, {"a": (-0.003, 0.003), "b": (-0.1, 0.02)}, "homoclinic")
    a, b = curve.parameters.values()
    assert (b.min(), np.isinf(curve.period).all()) == (-0.1, True)
    assert b.max() > -0.01
    assert (a / b**2)[b < -0.01] == pytest.approx(-6 / 25, rel=0.02)


def test_tori():
    model = two_oscillators("a - q", "b + q/2 - r", a=1, b=-1)
    curve = only_curve(model, {"a": (0.2, 1), "b": (-1, -0.05)}, "torus")
    assert curve.parameters["b"] == pytest.approx(-curve.parameters["a"] / 2, abs=1e-6)
    assert np.ptp(curve.parameters["a"]) == pytest.approx(0.8)


def test_crossings_of_cycles():
    equations = {"x": "(b - q)*x - y", "y": "(b - q)*y + x", "z": "(a - x^2)*z - z^3"}
    model = signed(equations, {"q": "x^2 + y^2"}, {"a": 0, "b": 1})
    curve = only_curve(model, {"a": (0.1, 1), "b": (0.5, 1.5)}, "cycle_branch")
    assert curve.parameters["a"] == pytest.approx(curve.parameters["b"] / 2, abs=1e-4)
    assert np.ptp(curve.parameters["b"]) == pytest.approx(1, abs=1e-3)


def test_a_closed_curve_of_pitchforks():
    model = signed({"x": "(1 - a^2 - y^2)*x - x^3", "y": "b - y"}, None, {"a": 0, "b": 0})
    [curve] = cs.bifurcation_curves(model, {"a": (-2, 2), "b": (-2, 2)}).curves
    place = curve.parameters["a"] + 1j * curve.parameters["b"]
    assert curve.kind == "branch"
    assert abs(place) == pytest.approx(1, abs=1e-7)
    assert np.ptp(np.unwrap(np.angle(place))) == pytest.approx(2 * np.pi)
