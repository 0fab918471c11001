"""Basins of attraction: where each start of a grid ends."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chemosweep.analysis.axes import Axes
from chemosweep.analysis.equilibria import Equilibria
from chemosweep.model.model import Model
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes


@dataclass(frozen=True, eq=False)
class Attractor:
    """Where trajectories end.

    Attributes:
        kind: "equilibrium", "cycle" or "other".
        label: the species present.
        state: the steady state, or a point on the attractor.
        period: of a cycle; otherwise None.
        stable: False for one that attracts only starts which lack some species.
    """

    kind: str
    label: str
    state: dict[str, float]
    period: float | None
    stable: bool | None


@dataclass(frozen=True, eq=False, repr=False)
class Basins:
    """The fate of each start on a grid.

    Attributes:
        axes: the values along each axis, in the order of the array's dimensions.
        start: the states that are not axes.
        attractor: for each start an index into `attractors`, or a negative `Status`.
        fractions: for each attractor, its share of the starts inside the domain.
        unresolved: the share of all starts that has each negative code.
        equilibria: the model's steady states; None if a parameter is an axis.
    """

    model: Model
    axes: Axes
    start: dict[str, float | str]
    attractor: NDArray[np.int16]
    attractors: tuple[Attractor, ...]
    fractions: NDArray[np.float64]
    unresolved: dict[Status, float]
    equilibria: Equilibria | None

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, *, at: Mapping[str, float] | None = None
    ) -> "matplotlib.axes.Axes":
        """The basins, with the steady states marked. With three axes, `at` picks the slice."""
        from chemosweep.plot.basins import plot_basins

        return plot_basins(self, ax, at)


def basins(
    model: Model,
    axes: Mapping[str, ArrayLike],
    start: Mapping[str, float | str] | None = None,
    *,
    rtol: float = 1e-6,
    atol: float = 1e-9,
    t_max: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Basins:
    """Follow the trajectory from each start of a grid to its attractor."""
    raise NotImplementedError
