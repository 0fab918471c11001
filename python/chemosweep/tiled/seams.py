"""Carrying branches from block to block, as `disputed_tiles` does within the core."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chemosweep.status import Status
from chemosweep.tiled.blocks import Blocks
from chemosweep.tiled.diagram_block import DiagramJob, Signature, renumbered, signatures_in
from chemosweep.tiled.records import Records, packed
from chemosweep.tiled.runner import Report, solve_missing

Searches = list[NDArray[np.int64]]


def solve_until_agreed(job: DiagramJob, records: Records, client: Any, report: Report) -> list[str]:
    """The name of each block's last record."""
    searches = [np.empty(0, np.int64)] * len(job.blocks)
    if "searches" in records:
        for index, cells in records.read("searches").items():
            searches[int(index)] = cells
    while True:
        # Searches are only ever added, so their count tells a block's records apart.
        tasks = {f"{index}-{len(cells)}": (index, cells) for index, cells in enumerate(searches)}
        solve_missing(job, tasks, records, client, report)
        if not _add_disputed(job.blocks, list(tasks), records, searches):
            return list(tasks)
        # Kept before the round begins, so that a resumed run takes the same course.
        wanted = {str(index): cells for index, cells in enumerate(searches) if cells.size}
        records.write("searches", packed(wanted))


def _add_disputed(blocks: Blocks, names: list[str], records: Records, searches: Searches) -> bool:
    """Have both blocks search each shared cell that they disagree on. Whether any was new."""
    before = sum(map(len, searches))
    numbers: dict[Signature, int] = {}

    keys = [f"{end}{axis}" for end in ("first", "last") for axis in range(len(blocks.shape))]

    # A block is wanted again a row later. With three axes its sides are too large to keep.
    @lru_cache(maxsize=2 if len(blocks.shape) == 3 else 2 * blocks.counts[-1] + 2)
    def sides(index: int) -> dict[str, NDArray[np.int16]]:
        record = records.read(names[index], "signatures", *keys)
        signatures = signatures_in(record)
        return {key: renumbered(record[key], signatures, numbers) for key in keys}

    for lower, axis, upper in blocks.neighbours():
        last, first = sides(lower)[f"last{axis}"], sides(upper)[f"first{axis}"]
        cells = list(np.nonzero((last != first) & (np.minimum(last, first) != Status.UNFINISHED)))
        for index in (upper, lower) if cells[0].size else ():
            shape = [stop - start for start, stop in blocks.covered(index)]
            cells[axis] = np.full_like(cells[axis], 0 if index == upper else shape[axis] - 1)
            searches[index] = np.union1d(searches[index], np.ravel_multi_index(cells, shape))
    return sum(map(len, searches)) > before
