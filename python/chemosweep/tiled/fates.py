"""The starts of a basin-stability map, followed block by block."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.model.internal import structure_of, unknowns_of, values_of
from chemosweep.model.model import Model
from chemosweep.model.starts import start_formulas
from chemosweep.options.axes import Axes, indexed
from chemosweep.options.integration import Integration
from chemosweep.tiled.blocks import Blocks, extent
from chemosweep.tiled.records import Records, packed
from chemosweep.tiled.runner import Report, solve_missing

# From the core: a row for each fate of each cell, the steps, the switches and the largest t_max.
Sampled = tuple[NDArray[np.float64], int, int, float]


@dataclass(frozen=True)
class FateJob:
    model: Model
    axes: Axes
    blocks: Blocks
    box: dict[str, tuple[float | str, float | str]]
    start: dict[str, float | str]
    points: NDArray[np.float64]
    integration: Integration
    threads: int

    def solve(self, index: int) -> bytes:
        model, owned = self.model, self.blocks.owned(index)
        axes = {name: self.axes[name][part] for name, part in zip(self.axes, owned, strict=True)}
        rows, steps, switches, longest = _core.sample_fates(
            structure_of(model, axes).flows,
            values_of(model),
            indexed(axes, [*unknowns_of(model), *model.parameters]),
            start_formulas(model, self.start, box=self.box),
            self.points,
            self.integration.settings(),
            self.threads,
            None,
        )
        if axes:
            within = np.unravel_index(rows[:, 0].astype(np.int64), extent(owned))
            places = [place + part.start for place, part in zip(within, owned, strict=True)]
            rows[:, 0] = np.ravel_multi_index(places, self.blocks.shape)
        return packed({"rows": rows, "steps": steps, "switches": switches, "t_max": longest})


def sample_fates(
    job: FateJob, records: Records, client: Any, report: Report
) -> tuple[NDArray[np.float64], int, int, float]:
    """What `_core.sample_fates` returns for the whole grid."""
    tasks = {str(index): index for index in range(len(job.blocks))}
    solve_missing(job, tasks, records, client, report)
    found = [records.read(name) for name in tasks]
    return (
        np.concatenate([record["rows"] for record in found]),
        sum(int(record["steps"]) for record in found),
        sum(int(record["switches"]) for record in found),
        max(float(record["t_max"]) for record in found),
    )
