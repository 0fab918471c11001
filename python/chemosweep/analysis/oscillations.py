"""What keeps moving, over a grid of parameters."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.analysis.axes import Axes, indexed, require_memory, shape_of
from chemosweep.analysis.execution import progress_bar, thread_count
from chemosweep.analysis.integration import Integration
from chemosweep.analysis.result import Result
from chemosweep.analysis.text import percent
from chemosweep.model.model import Model
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes

KIND_NAMES = ("steady states only", "cycle", "other")

_INTEGRATION = Integration(1e-6, 1e-9, None, "auto")


@dataclass(frozen=True, eq=False, repr=False)
class Oscillations(Result):
    """For each cell, the attractor that is not a steady state; the widest, if there are several.

    Attributes:
        kind: 0 if none was found, 1 for a cycle, 2 for other bounded motion, or a negative `Status`.
        period: of the cycle; NaN elsewhere.
        minimum, maximum: the extremes of each state; NaN where nothing moves.
        stable_states: how many steady states are stable there.
    """

    model: Model
    axes: Axes
    kind: NDArray[np.int8]
    period: NDArray[np.float64]
    minimum: dict[str, NDArray[np.float64]]
    maximum: dict[str, NDArray[np.float64]]
    stable_states: NDArray[np.int8]
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def amplitude(self) -> dict[str, NDArray[np.float64]]:
        """For each state, its maximum less its minimum."""
        return {state: self.maximum[state] - self.minimum[state] for state in self.maximum}

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, *, state: str | None = None
    ) -> "matplotlib.axes.Axes":
        """The period of the cycles or, given a `state`, its amplitude."""
        from chemosweep.plot.oscillations import plot_oscillations

        return plot_oscillations(self, ax, state)

    def __repr__(self) -> str:
        lines = []
        for code in np.unique(self.kind).tolist():
            cells = self.kind == code
            name = KIND_NAMES[code] if code >= 0 else Status(code).description
            lines.append(f"{percent(cells.mean())} of cells: {name}")
            if code == 1:
                lines[-1] += (
                    f", period {np.nanmin(self.period):.4g} to {np.nanmax(self.period):.4g}"
                )
            if code > 0 and (beside := cells & (self.stable_states > 0)).any():
                lines[-1] += f" ({percent(beside.mean())} beside a stable steady state)"
        return "\n".join(lines)


def oscillations(
    model: Model, axes: Axes, threads: int | None, progress: bool | None
) -> Oscillations:
    shape, count = shape_of(axes), len(model.states)
    require_memory(shape, 10 + 16 * count)
    kind, stable_states = np.empty(shape, np.int8), np.empty(shape, np.int8)
    period, extremes = np.empty(shape), np.empty((*shape, 2, count))
    workers = thread_count(threads)
    with progress_bar(progress, "oscillations") as report:
        _core.motions(
            model._structure.flows,
            model._values(),
            indexed(axes, list(model.parameters)),
            _INTEGRATION.settings(),
            kind,
            period,
            extremes,
            stable_states,
            workers,
            report,
        )
    low, high = (
        {state: extremes[..., end, k].copy() for k, state in enumerate(model.states)}
        for end in (0, 1)
    )
    return Oscillations(model, axes, kind, period, low, high, stable_states, _INTEGRATION._asdict())
