"""The operating diagram: steady states and their stability over a grid of parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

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
from chemosweep.analysis.execution import progress_bar, thread_count
from chemosweep.analysis.region_table import RegionTable
from chemosweep.analysis.signature import outcome_of, signature_of, stable_labels
from chemosweep.analysis.text import percent
from chemosweep.model.model import Model
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes

# Cells along each axis of a model's default window, by the number of axes.
DEFAULT_CELLS = {1: 4096, 2: 1024, 3: 64}


@dataclass(frozen=True)
class Region:
    """The cells that share one signature. They need not be connected.

    Attributes:
        signature: every steady state, as label:S or label:U.
        outcome: what the reactor can settle to, in words.
        fraction: the share of all cells.
        sample: the parameters of a cell well inside the region.
    """

    signature: str
    outcome: str
    fraction: float
    sample: dict[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class OperatingDiagram:
    """Which steady states exist, and which are stable, at each cell of a grid.

    Attributes:
        axes: the values of each swept parameter, in the order of the array's dimensions.
        region: for each cell an index into `regions`, or a negative `Status`.
        unresolved: the share of the cells that has each negative code.
    """

    model: Model
    axes: Axes
    region: NDArray[np.int16]
    regions: tuple[Region, ...]
    unresolved: dict[Status, float]

    def table(self) -> RegionTable:
        """Regions against steady states. It prints as text, and has `to_html` and `to_latex`."""
        return RegionTable(self.model, self.regions)

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, *, at: Mapping[str, float] | None = None
    ) -> "matplotlib.axes.Axes":
        """The regions, coloured by outcome. With three axes, `at={name: value}` picks the slice."""
        from chemosweep.plot.diagram import plot_diagram

        return plot_diagram(self, ax, at)

    def _notes(self) -> list[str]:
        return [
            f"{percent(share)} of cells: {s.description}" for s, share in self.unresolved.items()
        ]

    def __repr__(self) -> str:
        grid = " x ".join(f"{name} ({len(values)})" for name, values in self.axes.items())
        return "\n".join([f"Operating diagram over {grid}", str(self.table()), *self._notes()])

    def _repr_html_(self) -> str:
        return self.table().to_html() + "".join(f"<p>{note}</p>" for note in self._notes())


def operating_diagram(
    model: Model,
    axes: Mapping[str, ArrayLike] | None = None,
    *,
    threads: int | None = None,
    progress: bool | None = None,
) -> OperatingDiagram:
    """Classify every cell of a grid of parameters by its steady states and their stability.

    Args:
        axes: one to three parameters, each with strictly monotone values. Default: the model's
            window.
        threads: default: the CPUs this process may use. The result does not depend on it.
        progress: show a bar on standard error. Default: on a terminal or in a notebook.
    """
    if axes is None:
        window = window_of(model)
        axes = {
            name: spaced(span, DEFAULT_CELLS.get(len(window), 1)) for name, span in window.items()
        }
    names = list(model.parameters)
    grid = checked_axes(axes, names, "parameter")
    require_memory(shape_of(grid), 2)
    structure = model._structure
    structure.require_isolated()
    swept = indexed(grid, names)
    workers = thread_count(threads)
    region = np.empty(shape_of(grid), np.int16)
    with progress_bar(progress, "diagram") as report:
        summary = _core.diagram(structure.system, model._values(), swept, region, workers, report)
    regions = []
    for found in summary.regions:
        signature = signature_of((structure.label(face), not bad) for face, bad in found.signature)
        outcome = outcome_of(model, stable_labels(signature))
        regions.append(
            Region(signature, outcome, found.cells / region.size, point_at(grid, found.sample))
        )
    unresolved = {Status(code): cells / region.size for code, cells in summary.unresolved.items()}
    return OperatingDiagram(model, grid, region, tuple(regions), unresolved)
