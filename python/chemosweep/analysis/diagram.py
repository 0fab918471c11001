"""The operating diagram: steady states and their stability over a grid of parameters."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chemosweep import _core
from chemosweep.analysis.axes import (
    Axes,
    checked_axes,
    indexed,
    point_at,
    require_memory,
    shape_of,
    spaced,
    window_of,
)
from chemosweep.analysis.bifurcation_curves import BifurcationCurves, bifurcation_curves
from chemosweep.analysis.execution import progress_bar, thread_count
from chemosweep.analysis.oscillations import Oscillations, oscillations
from chemosweep.analysis.region import Region, region_of
from chemosweep.analysis.region_table import RegionTable
from chemosweep.analysis.result import Result
from chemosweep.analysis.steady_map import SteadyMap, steady_map
from chemosweep.analysis.stored import count_true
from chemosweep.analysis.text import percent, search_box
from chemosweep.model.model import Model, require_model
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes
    from distributed import Client

# Cells along each axis of a model's default window, by the number of axes.
DEFAULT_CELLS = {1: 4096, 2: 1024, 3: 64}
# No bifurcation curve passes through such a share of a grid.
_MORE_THAN_CURVES = 0.25


@dataclass(frozen=True, eq=False, repr=False)
class OperatingDiagram(Result):
    """Which steady states exist, and which are stable, at each cell of a grid.

    Attributes:
        axes: the values of each swept parameter, in the order of the array's dimensions.
        region: for each cell an index into `regions`, or a negative `Status`.
        unresolved: the share of the cells that has each negative code.
        proved: with `prove=True`, the cells whose entry interval arithmetic has established.
        corrected: at how many cells the proof overruled the fast sweep.
        options: prove and refine.
    """

    model: Model
    axes: Axes
    region: NDArray[np.int16]
    regions: tuple[Region, ...]
    unresolved: dict[Status, float]
    proved: NDArray[np.bool_] | None = None
    corrected: int = 0
    options: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def curves(self) -> BifurcationCurves:
        """The bifurcation curves in the window of a diagram with two axes."""
        if len(self.axes) != 2 or min(shape_of(self.axes)) < 2:
            raise ValueError("Curves need a diagram with two axes, of two or more values each")
        return bifurcation_curves(self.model, {k: (v[0], v[-1]) for k, v in self.axes.items()})

    @cached_property
    def thin_regions(self) -> tuple[Region, ...]:
        """The regions that the curves reveal, but that no cell of the grid falls in."""
        on_grid = {region.signature for region in self.regions}
        return tuple(region for region in self.curves.regions if region.signature not in on_grid)

    def oscillations(
        self, cells: int = 48, *, threads: int | None = None, progress: bool | None = None
    ) -> Oscillations:
        """Cycles and other motion, whether or not a steady state is stable beside them.

        It takes milliseconds for each cell, so at most `cells` values of each axis are used.
        """
        if cells < 1:
            raise ValueError(f"cells must be at least 1, not {cells}")
        thinned = {}
        for name, values in self.axes.items():
            kept = np.linspace(0, len(values) - 1, min(cells, len(values)))
            thinned[name] = values[kept.round().astype(int)]
        return oscillations(self.model, thinned, threads, progress)

    def map(
        self, expression: str, threads: int | None = None, progress: bool | None = None
    ) -> SteadyMap:
        """The value of an expression at each stable steady state of each cell.

        Args:
            expression: of states, parameters, definitions and `recovery_time`, which is one over
                the slowest rate of decay.
            threads, progress: as in `operating_diagram`.
        """
        if not isinstance(expression, str):
            raise TypeError(f'The expression must be text, such as "D*x", not {expression!r:.60}')
        return steady_map(self, expression, threads, progress)

    def table(
        self, *, thin_regions: bool = False, names: Mapping[str, str] | None = None
    ) -> RegionTable:
        """Regions against steady states. It prints as text, and has `to_html` and `to_latex`.

        Args:
            thin_regions: also list those, numbered after the others.
            names: `{signature: name}`, to show in place of those regions' numbers.
        """
        regions = self.regions + (self.thin_regions if thin_regions else ())
        return RegionTable(self.model, regions, names)

    def plot(
        self,
        ax: "matplotlib.axes.Axes | None" = None,
        *,
        at: Mapping[str, float] | None = None,
        curves: bool = True,
        oscillations: Oscillations | None = None,
        names: Mapping[str, str] | None = None,
    ) -> "matplotlib.axes.Axes":
        """The regions, coloured by outcome.

        Args:
            at: with three axes, `{name: value}` picks the slice.
            curves: draw the bifurcation curves, and number the regions too thin for the grid.
            oscillations: a result of `oscillations()`, to hatch over the regions.
            names: `{signature: name}`, to show in place of those regions' numbers.
        """
        from chemosweep.plot.diagram import plot_diagram

        return plot_diagram(self, ax, at, curves, oscillations, names)

    @cached_property
    def _slice_curves(self) -> dict[tuple[tuple[str, float], ...], BifurcationCurves]:
        return {}

    def _curves_at(self, fixed: Mapping[str, float]) -> BifurcationCurves:
        """The curves in the plane that is left once a third axis, if any, is `fixed`."""
        if not fixed:
            return self.curves
        key = tuple(fixed.items())
        if key not in self._slice_curves:
            ranges = {k: (v[0], v[-1]) for k, v in self.axes.items() if k not in fixed}
            self._slice_curves[key] = bifurcation_curves(self.model.with_parameters(fixed), ranges)
        return self._slice_curves[key]

    def _notes(self) -> list[str]:
        notes = [
            f"{percent(share)} of cells: {s.description}" for s, share in self.unresolved.items()
        ]
        if (
            self.unresolved.get(Status.ON_BIFURCATION, 0) > _MORE_THAN_CURVES
            and self.region.size > 100
        ):
            notes.append(
                "So many suggest a steady state with a lasting zero eigenvalue, or a centre; "
                "equilibria shows which."
            )
        if self.proved is not None:
            count, size = count_true(self.proved), self.proved.size
            # Rounded down, so that 100 % means every cell.
            share = count * 100_000 // size / 1000
            notes.append(
                f"Proved: {count} of {size} cells ({share:g} %), for {search_box(self.model)}"
            )
        if self.corrected:
            notes.append(f"The proof corrected {self.corrected} of the cells")
        return notes

    def __repr__(self) -> str:
        grid = " x ".join(f"{name} ({len(values)})" for name, values in self.axes.items())
        return "\n".join([f"Operating diagram over {grid}", str(self.table()), *self._notes()])

    def _repr_html_(self) -> str:
        return self.table().to_html() + "".join(f"<p>{escape(note)}</p>" for note in self._notes())


def operating_diagram(
    model: Model,
    axes: Mapping[str, ArrayLike] | None = None,
    *,
    prove: bool = False,
    refine: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    client: "Client | None" = None,
    store: str | os.PathLike[str] | None = None,
) -> OperatingDiagram:
    """Classify every cell of a grid of parameters by its steady states and their stability.

    Args:
        axes: one to three parameters, each with strictly monotone values. Default: the model's
            window.
        prove: also prove each cell by interval arithmetic, and correct any that the sweep got wrong.
        refine: solve a coarse grid and the cells along its boundaries, and fill the rest. An island
            that lies wholly between coarse cells is missed. No effect with `prove`.
        threads: default: the CPUs this process may use. The result does not depend on it.
        progress: show a bar on standard error. Default: on a terminal or in a notebook.
        client: solve the grid in blocks on this Dask cluster. `threads` is then for each block, and
            is 1 by default.
        store: a `.zarr` path that keeps the blocks, so that the same call resumes a killed run. The
            result's arrays stay there, and are read when indexed.
    """
    require_model(model)
    if axes is None:
        window = window_of(model)
        axes = {
            name: spaced(span, DEFAULT_CELLS.get(len(window), 1)) for name, span in window.items()
        }
    names = list(model.parameters)
    grid = checked_axes(axes, names, "parameter")
    if client is not None or store is not None:
        from chemosweep.tiled.diagram import tiled_diagram

        return tiled_diagram(model, grid, prove, refine, threads, progress, client, store)
    require_memory(shape_of(grid), 3 if prove else 2)
    structure = model._structure
    structure.require_isolated()
    swept = indexed(grid, names)
    workers = thread_count(threads)
    whole = [(0, size) for size in shape_of(grid)]
    region = np.empty(shape_of(grid), np.int16)
    proved = np.empty(region.shape if prove else 0, np.bool_)
    with progress_bar(progress, "diagram") as report:
        summary = _core.diagram(
            structure.system,
            model._values(),
            swept,
            whole,
            [],
            refine,
            region,
            proved,
            workers,
            report,
        )
    regions = [
        region_of(model, found.signature, found.cells / region.size, point_at(grid, found.sample))
        for found in summary.regions
    ]
    unresolved = {Status(code): cells / region.size for code, cells in summary.unresolved.items()}
    return OperatingDiagram(
        model,
        grid,
        region,
        tuple(regions),
        unresolved,
        proved if prove else None,
        summary.corrected,
        {"prove": bool(prove), "refine": bool(refine)},
    )
