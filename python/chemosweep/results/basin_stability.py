"""The odds of each outcome over a grid of parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from chemosweep.io.codecs.fields import GRID, Array, Field, Layers, Plain
from chemosweep.model.model import Model
from chemosweep.options.axes import Axes
from chemosweep.results.attractor import ATTRACTORS, Attractor, attractor_table
from chemosweep.results.hooks import hooks
from chemosweep.results.parts import AXES, EFFORT, Rows, cells, pairs
from chemosweep.results.result import Result
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes


_LAYOUT: dict[str, Field] = {
    "axes": AXES,
    "box": Plain("box", pairs),
    "start": Plain("start"),
    "probability": Array("probability", (GRID, "attractor")),
    "error": Array("error", (GRID, "attractor")),
    "attractor": ATTRACTORS,
    "unresolved": Layers(
        "unresolved", "status", lambda code: Status(int(code)), lambda s: str(int(s))
    ),
    **EFFORT,
}


@dataclass(frozen=True, eq=False, repr=False)
class BasinStability(Result, kind="basin_stability", layout=_LAYOUT):
    """For each cell of a parameter grid, the probability of each outcome.

    Attributes:
        axes: the values of each swept parameter.
        box, start: where the starts were drawn, and the states that were not drawn.
        attractors: each keeps its index from cell to cell.
        probability: the axes' dimensions, then one entry per attractor: its share of the samples
            that are inside the domain. NaN at a cell that has none.
        error: the standard error of `probability`, as for independent samples. Quasi-random ones
            usually do better.
        unresolved: for each negative code that occurred, its share of all samples in each cell.
        options: samples, seed, rtol, atol, method, and the largest t_max that was used.
    """

    model: Model
    axes: Axes
    box: dict[str, tuple[float | str, float | str]]
    start: dict[str, float | str]
    attractors: tuple[Attractor, ...]
    probability: NDArray[np.float64]
    error: NDArray[np.float64]
    unresolved: dict[Status, NDArray[np.float64]]
    steps: int
    switches: int
    options: dict[str, float | str]

    def plot(
        self,
        ax: "matplotlib.axes.Axes | None" = None,
        *,
        attractor: int | str | None = None,
        at: Mapping[str, float] | None = None,
    ) -> "matplotlib.axes.Axes":
        """The odds of every outcome, or of one `attractor`, given by index or by label."""
        return hooks.draw("basin_stability", self, ax, attractor, at)

    def __repr__(self) -> str:
        grid = " x ".join(f"{name} ({len(values)})" for name, values in self.axes.items())
        cells = tuple(range(len(self.axes)))
        mean = np.nan_to_num(self.probability).mean(axis=cells)
        unresolved = {status: float(share.mean()) for status, share in self.unresolved.items()}
        title = (
            f"Basin stability over {grid or 'one point'}, {self.options['samples']} samples each"
        )
        return f"{title}\n{attractor_table(self.attractors, mean, unresolved)}"

    def _rows(self) -> Rows:
        columns = {}
        for number, attractor in enumerate(self.attractors):
            columns[f"probability {number} ({attractor.label})"] = self.probability[..., number]
            columns[f"error {number} ({attractor.label})"] = self.error[..., number]
        columns |= {status.description: share for status, share in self.unresolved.items()}
        return cells(self.axes, columns)
