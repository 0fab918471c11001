"""The limit cycles at one operating point."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.analysis.result import Result
from chemosweep.analysis.text import aligned
from chemosweep.model.model import Model, require_model

if TYPE_CHECKING:
    import matplotlib.axes


@dataclass(frozen=True, eq=False)
class LimitCycle:
    """One isolated periodic orbit.

    Attributes:
        label: the species present.
        minimum, maximum: the extremes of each state.
        multipliers: the trivial Floquet multiplier 1, then the rest by falling modulus.
        stable: None if a multiplier is too close to the unit circle to tell.
        t, state: each state over one period.
    """

    label: str
    period: float
    minimum: dict[str, float]
    maximum: dict[str, float]
    multipliers: NDArray[np.complex128]
    stable: bool | None
    t: NDArray[np.float64] = field(repr=False)
    state: dict[str, NDArray[np.float64]] = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class LimitCycles(Result, Sequence[LimitCycle]):
    """The cycles that were found, the stable ones first."""

    model: Model
    _found: tuple[LimitCycle, ...]
    options: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self._found)

    @overload
    def __getitem__(self, index: int) -> LimitCycle: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[LimitCycle]: ...
    def __getitem__(self, index: int | slice) -> LimitCycle | Sequence[LimitCycle]:
        return self._found[index]

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, *, states: Sequence[str] | None = None
    ) -> "matplotlib.axes.Axes":
        """The orbits in the plane of two states: stable solid, unstable dashed."""
        from chemosweep.plot.limit_cycles import plot_limit_cycles

        return plot_limit_cycles(self, ax, states)

    def __repr__(self) -> str:
        rows = [["label", "period", "stability", "largest multiplier", *self.model.states]]
        for cycle in self:
            stability = {True: "stable", False: "unstable", None: "undecided"}[cycle.stable]
            spans = (f"{cycle.minimum[s]:.5g} to {cycle.maximum[s]:.5g}" for s in self.model.states)
            largest = f"{abs(cycle.multipliers[1]):.6g}"
            rows.append([cycle.label, f"{cycle.period:.8g}", stability, largest, *spans])
        return aligned(rows) if self._found else "No limit cycle found."


def limit_cycles(model: Model) -> LimitCycles:
    """The stable and unstable cycles of the model, with no starting guess.

    Unlike `equilibria` this is a search without a proof: a cycle that neither attracts one of its
    starts nor grows out of a focus is missed.
    """
    require_model(model)
    model._structure.require_isolated()
    cycles = []
    for found in _core.limit_cycles(model._structure.flows, model._values()):
        summary = found.summary
        cycles.append(
            LimitCycle(
                label=model._structure.label(found.present),
                period=summary.period,
                minimum=dict(zip(model.states, summary.minimum, strict=False)),
                maximum=dict(zip(model.states, summary.maximum, strict=False)),
                multipliers=np.array([1, *summary.multipliers], dtype=np.complex128),
                stable=summary.stable,
                t=np.array(found.times),
                state=dict(zip(model.states, np.array(found.points).T.copy(), strict=False)),
            )
        )
    return LimitCycles(model, tuple(cycles))
