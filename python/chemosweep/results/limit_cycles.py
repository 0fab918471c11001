"""Isolated periodic orbits."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chemosweep.io.codecs.fields import Column, Field, Table
from chemosweep.model.internal import unknowns_of
from chemosweep.model.model import Model
from chemosweep.results.hooks import hooks
from chemosweep.results.listing import Listing
from chemosweep.results.parts import Rows, along, header
from chemosweep.results.result import Result
from chemosweep.results.text import aligned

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


_CYCLES = Table(
    "_found",
    LimitCycle,
    {
        "label": Column("label", str),
        "period": Column("period"),
        "minimum": Column("minimum", keys="state"),
        "maximum": Column("maximum", keys="state"),
        "multipliers": Column("multipliers", complex, ("multiplier",)),
        "stable": Column("stable", bool),
        "t": Column("t", float, ("step",)),
        "value": Column("state", float, ("step",), "state"),
    },
)


_LAYOUT: dict[str, Field] = {"cycle": _CYCLES}


@dataclass(frozen=True, eq=False, repr=False)
class LimitCycles(Result, Listing[LimitCycle], kind="limit_cycles", layout=_LAYOUT):
    """The cycles that were found, the stable ones first."""

    model: Model
    _found: tuple[LimitCycle, ...]
    options: dict[str, Any] = field(default_factory=dict)

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, *, states: Sequence[str] | None = None
    ) -> "matplotlib.axes.Axes":
        """The orbits in the plane of two states: stable solid, unstable dashed."""
        return hooks.draw("limit_cycles", self, ax, states)

    def __repr__(self) -> str:
        rows = [["label", "period", "stability", "largest multiplier", *unknowns_of(self.model)]]
        for cycle in self:
            stability = {True: "stable", False: "unstable", None: "undecided"}[cycle.stable]
            spans = (
                f"{cycle.minimum[s]:.5g} to {cycle.maximum[s]:.5g}" for s in unknowns_of(self.model)
            )
            largest = f"{abs(cycle.multipliers[1]):.6g}"
            rows.append([cycle.label, f"{cycle.period:.8g}", stability, largest, *spans])
        return aligned(rows) if self._found else "No limit cycle found."

    def _rows(self) -> Rows:
        yield header(["cycle", "label", "stable", "period", "t"], unknowns_of(self.model))
        for number, cycle in enumerate(self):
            constant = [number, cycle.label, cycle.stable, cycle.period]
            yield from along(constant, cycle.t, *cycle.state.values())
