"""What keeps moving, over the grid of a diagram."""

import numpy as np
import pytest

import chemosweep as cs
from support.bifurcating import bautin, roessler, rosenzweig_macarthur
from support.models import chemostat


def test_cycles_beside_a_stable_state_and_instead_of_one():
    a, b = np.array([-0.7, -0.4, -0.1, 0.3]), np.array([-1, 1, 2])
    found = cs.operating_diagram(bautin(), {"a": a, "b": b}).oscillations()
    a, b = np.meshgrid(a, b, indexing="ij")
    cycling = (a > 0) | ((b > 0) & (b**2 + 4 * a > 0))
    np.testing.assert_array_equal(found.kind, cycling)
    np.testing.assert_array_equal(found.stable_states, a < 0)
    np.testing.assert_allclose(found.period, np.where(cycling, 2 * np.pi, np.nan), rtol=1e-5)
    q = np.where(cycling, (b + np.sqrt(abs(b**2 + 4 * a))) / 2, np.nan)
    np.testing.assert_allclose(found.amplitude["x"], 2 * np.sqrt(q), rtol=1e-4)
    assert "33.3 % beside a stable steady state" in str(found)


def test_chaos_is_no_cycle():
    found = cs.operating_diagram(roessler(), {"c": [2.5, 5.7]}).oscillations()
    assert found.kind.tolist() == [1, 2]
    assert np.isnan(found.period).tolist() == [False, True]


def test_a_weakly_damped_focus_is_a_steady_state():
    axes = {"Sin": [20], "D": [0.25, 1.6, 2]}
    found = cs.operating_diagram(cs.load("predator_prey_mortality"), axes).oscillations()
    assert found.kind.tolist() == [[1, 0, 0]]


def test_axes_are_thinned_and_threads_do_not_matter():
    diagram = cs.operating_diagram(rosenzweig_macarthur(), {"K": np.linspace(0.5, 6.5, 401)})
    one, two = (diagram.oscillations(5, threads=threads) for threads in (1, 2))
    np.testing.assert_allclose(one.axes["K"], [0.5, 2, 3.5, 5, 6.5])
    assert one.kind.tolist() == [0, 0, 1, 1, 1]
    np.testing.assert_array_equal(one.period, two.period)
    with pytest.raises(ValueError, match="at least 1"):
        diagram.oscillations(0)


def test_a_cell_without_an_answer_says_why():
    found = cs.operating_diagram(chemostat(), {"D": [0, 0.5]}).oscillations()
    assert found.kind.tolist() == [cs.Status.NOT_ISOLATED, 0]
