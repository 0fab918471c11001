"""One trajectory."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chemosweep import _core
from chemosweep.analysis.axes import monotone, require_memory
from chemosweep.analysis.integration import integration_settings, start_formulas
from chemosweep.analysis.text import assignments
from chemosweep.model.model import Model, find_name
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """The states over time. `run["x"]` is one state.

    Attributes:
        y: one row per state and one column per time; NaN after a failure.
        steps: the steps tried, rejected ones included.
        status: OK, DIVERGED, or UNDECIDED if the limit on steps was reached.
    """

    model: Model
    t: NDArray[np.float64]
    y: NDArray[np.float64]
    steps: int
    status: Status

    def __getitem__(self, state: str) -> NDArray[np.float64]:
        row: NDArray[np.float64] = self.y[self.model.states.index(self.model._state(state))]
        return row

    @property
    def final(self) -> dict[str, float]:
        """The state at the last time."""
        return dict(zip(self.model.states, self.y[:, -1].tolist(), strict=True))

    def plot(self, ax: "matplotlib.axes.Axes | None" = None) -> "matplotlib.axes.Axes":
        """The time course of each state."""
        from chemosweep.plot.trajectory import plot_trajectory

        return plot_trajectory(self, ax)

    def __repr__(self) -> str:
        return (
            f"Trajectory to t={self.t[-1]:g} in {self.steps} steps ({self.status.description}): "
            f"{assignments(self.final)}"
        )


def simulate(
    model: Model,
    start: Mapping[str, float | str] | None = None,
    t: ArrayLike | None = None,
    *,
    t_max: float | None = None,
    rtol: float = 1e-8,
    atol: float = 1e-12,
) -> Trajectory:
    """Integrate the model from `start`.

    Args:
        start: each state as a number or an expression of the parameters. States left out take the
            model's `initial` value, or follow from its totals.
        t: the times to report, increasing; the first is the time of `start`.
        t_max: instead of `t`, report 1001 times from 0 to this.
    """
    if t is not None and np.ndim(t) == 0:
        t, t_max = None, float(np.asarray(t))
    if (t is None) == (t_max is None):
        raise ValueError("Give either the times t or the end t_max")
    settings = integration_settings(rtol, atol, t_max)
    times = monotone("t", np.linspace(0, settings.t_max, 1001) if t is None else t)
    if times[-1] < times[0]:
        raise ValueError("t must increase")
    require_memory((len(model.states), len(times)), 8)
    given = {find_name(name, model.states, "state"): v for name, v in (start or {}).items()}
    y = np.empty((len(model.states), len(times)))
    report = _core.simulate(
        model._structure.system, model._values(), start_formulas(model, given, ()), times, settings, y
    )
    status = Status(report.status)
    if status is not Status.OK:
        warnings.warn(f"The integration stopped early: {status.description}", RuntimeWarning, 2)
    return Trajectory(model, times, y, report.steps, status)
