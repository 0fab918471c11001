"""Large maps widen their trapping regions, which must still lie within their basins."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import end_states, fates
from support.models import rings, signed


def test_a_large_map_takes_fewer_steps_to_the_same_fates():
    model, xs = cs.load("predator_prey"), np.linspace(0.01, 3, 241)
    large, small = (cs.basins(model, {"x1": x, "x2": x}, {"S": 1}) for x in (xs, xs[::4]))
    np.testing.assert_array_equal(large.attractor[::4, ::4], small.attractor)
    assert large.steps / large.attractor.size < 0.9 * small.steps / small.attractor.size


def test_threads_do_not_change_the_traps():
    model, xs = cs.load("predator_prey"), np.linspace(0.01, 3, 200)
    one, three = (
        cs.basins(model, {"x1": xs, "x2": xs}, {"S": 1}, time=True, threads=n) for n in (1, 3)
    )
    np.testing.assert_array_equal(one.time, three.time)


def test_a_trap_stays_within_an_unstable_cycle():
    # The level sets are the cycle's own shape, so the trap can come as close as it dares.
    xs = np.linspace(0.6, 0.8, 120)
    basins = cs.basins(rings("q - 1", "20"), {"x": xs, "y": xs})
    clear = abs(np.hypot(xs[:, None], xs) - 1) > 1e-4
    expected = np.where(np.hypot(xs[:, None], xs) < 1, "interior", "DIVERGED")
    np.testing.assert_array_equal(fates(basins)[clear], expected[clear])


@pytest.mark.parametrize("seed", range(8))
def test_a_trap_stops_at_a_boundary_that_the_steady_state_gives_no_sign_of(seed):
    # u is linear at 0 but for a narrow bump that turns it back, and w follows it along a curve. The
    # plane is sheared, so that the boundary is oblique to the states.
    rng = np.random.default_rng(seed)
    at, shear, bend = rng.uniform(0.3, 0.8), rng.uniform(-1, 1), rng.uniform(-0.5, 0.5)
    definitions = {
        "u": f"x - ({shear})*y",
        "du": f"-u*(1 - 2*exp(-((u - {at})/0.05)^2))",
        "dy": f"-20*(y - ({bend})*u^2)",
    }
    model = signed({"x": f"du + ({shear})*dy", "y": "dy"}, definitions=definitions)
    xs, ys = np.linspace(0, 1, 500), np.linspace(-0.3, 0.3, 80)
    ends = end_states(cs.basins(model, {"x": xs, "y": ys}))
    half_width = 0.05 * np.sqrt(np.log(2))
    beyond = xs[:, None] - shear * ys - (at - half_width)
    clear = abs(beyond) > 1e-3
    np.testing.assert_allclose(
        (ends[..., 0] - shear * ends[..., 1])[clear],
        np.where(beyond > 0, at + half_width, 0)[clear],
        atol=1e-9,
    )
