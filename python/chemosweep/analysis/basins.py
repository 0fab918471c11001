"""Basins of attraction: where each start of a grid ends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chemosweep import _core
from chemosweep.analysis.attractor import FAILURES, Attractor, attractor_table, attractors_of
from chemosweep.analysis.axes import Axes, checked_axes, indexed, point_at, require_memory, shape_of
from chemosweep.analysis.equilibria import Equilibria, search_steady_states
from chemosweep.analysis.execution import progress_bar, thread_count
from chemosweep.analysis.integration import Integration, Method
from chemosweep.analysis.result import Result
from chemosweep.model.model import Model, require_model
from chemosweep.model.starts import checked_start, start_formulas
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes

# What the core keeps for each set of parameter values until the attractors have their identities.
BYTES_PER_SITE = 500


@dataclass(frozen=True)
class Shock:
    """The smallest change of state on the map that tips the reactor out of an attractor.

    Attributes:
        distance: Euclidean, in all the states; infinite if every start has this fate.
        start: the axes' values at the nearest start with another fate, if there is one.
        fate: that start's entry in `Basins.attractor`.
    """

    distance: float
    start: dict[str, float] | None
    fate: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Basins(Result):
    """The fate of each start on a grid.

    Attributes:
        axes: the values along each axis, in the order of the array's dimensions.
        start: the states that are not axes.
        attractor: for each start an index into `attractors`, or a negative `Status`.
        fractions: for each attractor, its share of the starts inside the domain.
        unresolved: the share of all starts that has each negative code.
        time: with `time=True`, when each start was seen to arrive; NaN if it never was.
        steps, switches: integration steps and changes of method, over all starts.
        options: rtol, atol, method, time, refine, and the largest t_max that was used.
    """

    model: Model
    axes: Axes
    start: dict[str, float | str]
    attractor: NDArray[np.int16]
    attractors: tuple[Attractor, ...]
    fractions: NDArray[np.float64]
    unresolved: dict[Status, float]
    time: NDArray[np.float32] | None
    steps: int
    switches: int
    options: dict[str, float | str]

    @cached_property
    def equilibria(self) -> Equilibria | None:
        """The model's steady states; None if a parameter is an axis."""
        return search_steady_states(self.model) if self._has_one_site else None

    @cached_property
    def shocks(self) -> tuple[Shock, ...]:
        """For each attractor, the nearest start with another fate. All axes must be states."""
        if not self._has_one_site:
            raise ValueError("Shocks need a map whose axes are all states")
        model = self.model
        nearest = _core.shocks(
            model._structure.system,
            model._values(),
            indexed(self.axes, model.states),
            start_formulas(model, self.start, self.axes),
            self.attractor,
            [attractor.orbit.T.ravel().tolist() for attractor in self.attractors],
        )
        return tuple(
            Shock(distance, point_at(self.axes, cell), int(self.attractor.flat[cell]))
            if cell >= 0
            else Shock(distance, None, None)
            for distance, cell in nearest
        )

    @property
    def _has_one_site(self) -> bool:
        return all(name in self.model.states for name in self.axes)

    def plot(
        self,
        ax: "matplotlib.axes.Axes | None" = None,
        *,
        at: Mapping[str, float] | None = None,
        time: bool = False,
    ) -> "matplotlib.axes.Axes":
        """The basins, or with `time` the times to arrive. With three axes, `at` picks the slice."""
        from chemosweep.plot.basins import plot_basins

        return plot_basins(self, ax, at, time)

    def __repr__(self) -> str:
        grid = " x ".join(f"{name} ({len(values)})" for name, values in self.axes.items())
        table = attractor_table(self.attractors, self.fractions, self.unresolved)
        return "\n".join([f"Basins over {grid}", table, *self._remedies()])

    def _remedies(self) -> Iterator[str]:
        if Status.OUTSIDE_DOMAIN in self.unresolved:
            for state in self.model.states:
                low = self.model.bounds.get(state, (0, None))[0]
                if low == 0 and state in self.axes and self.axes[state].min() < 0:
                    yield f"{state} cannot be negative, unless its bounds make it signed."
        found = self.equilibria if Status.UNDECIDED in self.unresolved else None
        if found is not None and found.status is Status.UNFINISHED:
            yield (
                "The search for steady states did not finish, so starts may have arrived at one "
                "that is not known. Tighter bounds may help."
            )


def basins(
    model: Model,
    axes: Mapping[str, ArrayLike],
    start: Mapping[str, float | str] | None = None,
    *,
    rtol: float = 1e-6,
    atol: float = 1e-9,
    t_max: float | None = None,
    method: Method = "auto",
    time: bool = False,
    refine: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> Basins:
    """Follow the trajectory from each start of a grid to its attractor.

    Args:
        axes: one to three states or parameters, each with strictly monotone values.
        start: the other states, as numbers or as expressions of the axes and the parameters.
            States left out follow from the totals, or take the model's `initial` value.
        rtol, atol, method: as in `simulate`.
        t_max: when a start is given up as undecided. Default: 1000 times the slowest time scale of
            any steady state.
        time: also record when each start arrives.
        refine: integrate a coarse grid and the starts along its boundaries, and fill the rest. An
            island that lies wholly between coarse starts is missed. No effect with `time`, or
            where a parameter is an axis.
        threads, progress: as in `operating_diagram`.
    """
    require_model(model)
    names = [*model.states, *model.parameters]
    grid = checked_axes(axes, names, "state or parameter")
    shape = shape_of(grid)
    require_memory(shape, 6 if time else 2)
    require_memory([len(grid[name]) for name in grid if name in model.parameters], BYTES_PER_SITE)
    settings, workers = Integration(rtol, atol, t_max, method).settings(), thread_count(threads)
    model._structure.require_isolated()
    given = checked_start(model, start)
    formulas = start_formulas(model, given, grid)
    fate, times = np.empty(shape, np.int16), np.empty(shape if time else 0, np.float32)
    with progress_bar(progress, "basins") as report:
        fates = _core.basins(
            model._structure.flows,
            model._values(),
            indexed(grid, names),
            formulas,
            settings,
            refine,
            fate,
            times,
            workers,
            report,
        )
    attractors = attractors_of(model, fates, grid)
    reached, failed = np.split(fates.counts[0], [len(attractors)])
    inside = fate.size - failed[FAILURES.index(Status.OUTSIDE_DOMAIN)]
    return Basins(
        model=model,
        axes=grid,
        start=given,
        attractor=fate,
        attractors=attractors,
        fractions=reached / max(inside, 1),
        unresolved={s: int(n) / fate.size for s, n in zip(FAILURES, failed, strict=True) if n},
        time=times if time else None,
        steps=fates.steps,
        switches=fates.switches,
        options={
            "rtol": rtol,
            "atol": atol,
            "t_max": fates.t_max,
            "method": method,
            "time": bool(time),
            "refine": bool(refine),
        },
    )
