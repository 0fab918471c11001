"""Checking that the equations of a model have the period that it declares."""

from collections.abc import Collection, Sequence

import numpy as np

from chemosweep import _core
from chemosweep.errors import ModelError
from chemosweep.model.structure import Structure

_SHIFTS = 367  # periods that are compared: a daily model must also hold for a week and a year
_STATES, _TIMES, _MOST_EDGES = 6, 8, 512
# Of a rate's swing over a period, and of its size, for each period of a shift.
_MISMATCH, _ROUNDING = 1e-7, 1e-12
_SLIVER = 1e-9  # of the period: switches that only rounding has parted


def require_period(
    structure: Structure, values: Sequence[float], swept: Collection[str] = ()
) -> None:
    """`values` are those of the parameters, and then of time."""
    period = structure.period_at(values)
    if not 0 < period < np.inf:
        raise ModelError(f"In the period: it must be positive, but is {period:g}")
    fault = f"In the period: the equations do not repeat after {period:.10g}"
    if (state := structure.state_that_ages(values, swept)) is not None:
        raise ModelError(
            f"{fault}, since that of {state} reads time outside sin, cos and mod. "
            "Without a period, simulate runs such a model"
        )
    random = np.random.default_rng(0)
    count = len(structure.states)
    states = 10 ** (
        random.uniform(-1, 1, (_STATES, count)) * np.arange(1, _STATES + 1)[:, None] / 2
    )
    # One time within each stretch between switches, so that no short pulse is missed.
    ends = np.array(_core.switch_times(structure.flows, list(values), 0, _SHIFTS * period))
    phases = np.unique(np.round(ends % period / (_SLIVER * period))) * (_SLIVER * period)
    edges = np.unique(np.concatenate([[0, period], phases[:: 1 + len(phases) // _MOST_EDGES]]))
    times = ((edges[1:] + edges[:-1]) / 2)[np.diff(edges) > 2 * _SLIVER * period]
    times = np.concatenate([times, random.uniform(0, period, _TIMES)])
    now = _rates(structure, states, values, times)
    with np.errstate(invalid="ignore"):
        swing = np.fmax.reduce(now, 1, keepdims=True) - np.fmin.reduce(now, 1, keepdims=True)
        allowed = _MISMATCH * swing + _ROUNDING * np.abs(now)
        for shift in range(1, _SHIFTS):
            differs = (
                np.abs(_rates(structure, states, values, times + shift * period) - now)
                > shift * allowed
            )
            if differs.any():
                _, time, state = np.argwhere(differs)[0]
                raise ModelError(
                    f"{fault}: that of {structure.states[state]} differs between t={times[time]:.6g} and "
                    f"t={times[time] + shift * period:.6g}. Write the period with the parameters that "
                    "set it, and pi as pi"
                )


def _rates(
    structure: Structure, states: np.ndarray, values: Sequence[float], times: np.ndarray
) -> np.ndarray:
    """By set of states, by time and by equation."""
    points = np.empty((len(states), len(times), states.shape[1] + len(values)))
    points[..., : states.shape[1]] = states[:, None]
    points[..., states.shape[1] :] = values
    points[..., -1] = times
    rates: np.ndarray = _core.evaluate(structure.rate_formulas, points.reshape(-1, points.shape[2]))
    return rates.reshape(len(states), len(times), -1)
