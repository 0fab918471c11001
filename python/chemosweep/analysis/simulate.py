"""One trajectory."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chemosweep import _core
from chemosweep.analysis.axes import monotone, require_memory
from chemosweep.analysis.integration import Integration, Method
from chemosweep.analysis.result import Result
from chemosweep.analysis.text import assignments
from chemosweep.model.model import Model, require_model
from chemosweep.model.starts import checked_start, start_formulas
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Result):
    """The states over time. `run["x"]` is one state.

    Attributes:
        y: one row per state and one column per time; NaN after a failure.
        steps: the steps tried, rejected ones included.
        switches: how often the method changed.
        status: OK; DIVERGED; OUTSIDE_DOMAIN if the equations became undefined; UNDECIDED if the
            limit on steps was reached.
        options: start, rtol, atol and method.
    """

    model: Model
    t: NDArray[np.float64]
    y: NDArray[np.float64]
    steps: int
    switches: int
    status: Status
    options: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, state: str) -> NDArray[np.float64]:
        row: NDArray[np.float64] = self.y[self.model.states.index(self.model._state(state))]
        return row

    @property
    def final(self) -> dict[str, float]:
        """The state at the last time."""
        return dict(zip(self.model.states, self.y[:, -1].tolist(), strict=True))

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, *, states: Sequence[str] | None = None
    ) -> "matplotlib.axes.Axes":
        """The time course of each state, or of one; two or three `states` give a phase plot."""
        from chemosweep.plot.trajectory import plot_trajectory

        return plot_trajectory(self, ax, states)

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
    method: Method = "auto",
) -> Trajectory:
    """Integrate the model from `start`.

    Args:
        start: each state as a number or an expression of the parameters. States left out take the
            model's `initial` value, or follow from its totals.
        t: the times to report, increasing; the first is the time of `start`.
        t_max: instead of `t`, report 1001 times from 0 to this.
        rtol, atol: the error allowed in a step. A species has no `atol` once it is positive.
        method: "rk45" (explicit Runge-Kutta), "stiff" (Rosenbrock), or "auto" to switch as needed.
    """
    require_model(model)
    if t is not None and not isinstance(t, range) and np.ndim(t) == 0:
        t, t_max = None, np.asarray(t).item()
    if (t is None) == (t_max is None):
        raise ValueError("Give either the times t or the end t_max")
    settings = Integration(rtol, atol, t_max, method).settings()
    times = monotone("t", np.linspace(0, t_max or 0, 1001) if t is None else t)
    if times[-1] < times[0]:
        raise ValueError("t must increase")
    require_memory((len(model.states), len(times)), 8)
    structure = model._structure
    given = checked_start(model, start)
    formulas = start_formulas(model, given)
    first = _core.start_at(structure.system, model._values(), formulas)
    if first is None:
        totals = ", and the totals must be met" if model.totals else ""
        raise ValueError(
            "The start is outside the domain: a state cannot be undefined, nor negative unless "
            f"its bounds make it signed{totals}"
        )
    y = np.empty((len(model.states), len(times)))
    report = _core.simulate(structure.flows, model._values(), first, times, settings, y)
    status = Status(report.status)
    if status is not Status.OK:
        message = f"The integration stopped early: {status.description}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    options = {"start": given, "rtol": rtol, "atol": atol, "method": method}
    return Trajectory(model, times, y, report.steps, report.switches, status, options)
