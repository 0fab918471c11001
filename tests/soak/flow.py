"""Trajectories by SciPy's LSODA."""

import warnings

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from soak.rates import rates

# Between two reported times. It ends the chatter along a jump.
MOST_STEPS = 3000


def trajectory(case, start, times, rtol=1e-10, atol=1e-13):
    """One row for each time, or None if the integration fails."""
    function, values = rates(case, "scalar"), tuple(case.parameters.values())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            path = odeint(
                lambda state, _: function(*state.tolist(), *values),
                start,
                times,
                rtol=rtol,
                atol=atol * case.scale,
                mxstep=MOST_STEPS,
            )
    except (ODEintWarning, ArithmeticError, ValueError):
        return None
    return path if np.isfinite(path).all() else None


def careful_trajectory(case, start, times):
    """Keeps the relative accuracy of a rare species, which may yet recover."""
    return trajectory(case, start, times, atol=np.where(case.signed | (start == 0), 1e-20, 1e-250))


def separation(case, first, second):
    """The largest difference of a state, relative to its unit or to its size if that is more."""
    return (abs(first - second) / np.maximum(case.scale, abs(second))).max(axis=-1)


def nudged(case, start, size):
    """Starts on either side of this one, on its face."""
    directions = np.random.default_rng(case.seed).uniform(-1, 1, (2, len(start)))
    return [start * (1 + sign * size * direction) for direction in directions for sign in (1, -1)]
