"""What is read off a map besides the fates: times to arrive and shocks."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import fates
from support.models import rings, rivals, threshold


def test_times_are_optional_and_change_no_fate():
    axes = {"x": np.linspace(0.01, 2, 9), "y": np.linspace(0.02, 2.1, 7)}
    plain, timed = (cs.basins(rivals(), axes, time=time) for time in (False, True))
    assert plain.time is None
    assert timed.time.shape == (9, 7)
    np.testing.assert_array_equal(plain.attractor, timed.attractor)


def test_time_grows_with_the_logarithm_of_the_distance_to_the_boundary():
    gaps = np.geomspace(1e-10, 1e-3, 15)
    basins = cs.basins(threshold(), {"x": 0.3 + gaps}, time=True, rtol=1e-12)
    # The threshold repels at the rate a*(1 - a).
    assert np.polyfit(np.log(gaps), basins.time, 1)[0] == pytest.approx(-1 / 0.21, rel=0.01)


def test_a_start_that_never_arrives_has_no_time():
    basins = cs.basins(
        cs.Model({"x": "x*(x - 1)"}), {"x": [-1, 0.5, 0.999999, 2]}, time=True, t_max=9
    )
    assert fates(basins).tolist() == ["OUTSIDE_DOMAIN", "washout", "UNDECIDED", "DIVERGED"]
    assert np.isnan(basins.time).tolist() == [True, False, True, True]
    assert 0 <= basins.time[1] <= 9


def test_shocks_reach_just_across_the_threshold():
    basins = cs.basins(threshold(), {"x": np.linspace(0.005, 1.995, 200)})
    up, down = basins.shocks
    assert (up.distance, up.start["x"], up.fate) == pytest.approx((0.305, 0.305, 1))
    assert (down.distance, down.start["x"], down.fate) == pytest.approx((0.705, 0.295, 0))


def test_shocks_count_the_states_that_are_not_axes():
    xs = np.linspace(0.005, 1.995, 200)
    basins = cs.basins(rivals(), {"x": xs}, {"y": "0.6 - x/5"})
    for number, (attractor, shock) in enumerate(zip(basins.attractors, basins.shocks, strict=True)):
        distances = np.hypot(xs - attractor.state["x"], 0.6 - xs / 5 - attractor.state["y"])
        assert shock.distance == pytest.approx(distances[basins.attractor != number].min())


def test_the_shock_of_a_cycle_is_measured_from_the_whole_orbit():
    xs = np.linspace(0.005, 2.995, 300)
    basins = cs.basins(rings("(q - 1)*(4 - q)/4"), {"x": xs}, {"y": 0})
    assert [shock.distance for shock in basins.shocks] == pytest.approx([1.005, 1.005], abs=2e-3)


def test_no_shock_tips_the_only_attractor():
    [shock] = cs.basins(cs.Model({"x": "x*(1 - x)"}), {"x": [-1, 0.5, 2]}).shocks
    assert (shock.distance, shock.start, shock.fate) == (np.inf, None, None)


def test_divergence_is_another_fate():
    [shock] = cs.basins(cs.Model({"x": "x*(x - 1)"}), {"x": [0.5, 1.25, 2]}).shocks
    assert (shock.distance, shock.fate) == (1.25, cs.Status.DIVERGED)


def test_shocks_need_axes_of_states():
    basins = cs.basins(threshold(), {"a": [0.2, 0.4], "x": [0.3]})
    with pytest.raises(ValueError, match="all states"):
        _ = basins.shocks


def test_the_summary_names_a_state_that_needs_signed_bounds():
    basins = cs.basins(threshold(), {"x": [-1, 1]})
    assert "x cannot be negative, unless its bounds" in str(basins)
    assert "negative" not in str(cs.basins(threshold(), {"x": [0.1, 1]}))


def test_the_summary_names_an_unfinished_search():
    unbounded = dict.fromkeys("xv", (None, None))
    pendulum = cs.Model({"x": "v", "v": "-sin(x) - 0.3*v"}, bounds=unbounded)
    assert "Tighter bounds" in str(cs.basins(pendulum, {"x": [1, 2]}, {"v": 0}))


def test_an_axis_that_looks_like_a_range_gives_a_warning():
    with pytest.warns(RuntimeWarning, match=r"np.linspace\(0.1, 2, 100\)"):
        assert cs.basins(threshold(), {"x": (0.1, 2, 100)}).attractor.shape == (3,)
