"""One block of an operating diagram, as a worker solves it."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.model.internal import structure_of, values_of
from chemosweep.model.model import Model
from chemosweep.options.axes import Axes, indexed
from chemosweep.tiled.blocks import Blocks, extent
from chemosweep.tiled.records import Arrays, packed
from chemosweep.tiled.runs import census, encoded

# The core's form: for each steady state, the states present and whether it is unstable.
Signature = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class DiagramJob:
    model: Model
    axes: Axes
    blocks: Blocks
    prove: bool
    refine: bool
    threads: int

    def solve(self, task: tuple[int, NDArray[np.int64]]) -> bytes:
        """The record of a block, given its index and the cells to search. Its codes are its own."""
        index, searches = task
        summary, region, proved = self._sweep(index, searches, self.prove, self.refine)
        owned, shape = self.blocks.owned(index), self.blocks.shape
        inner = tuple(map(slice, extent(owned)))
        codes, lengths = encoded(region[inner], shape)
        record: dict[str, Any] = {
            "signatures": json.dumps([found.signature for found in summary.regions]),
            "region": codes,
            "region_lengths": lengths,
            "census": census(codes, lengths, owned, shape),
            "corrected": summary.corrected,
        }
        for axis in range(region.ndim):
            record[f"first{axis}"] = region.take([0], axis)
            record[f"last{axis}"] = region.take([-1], axis)
        if self.prove:
            record["proved"], record["proved_lengths"] = encoded(proved[inner], shape)
        if summary.corrected and region[inner].size < region.size:
            # The core's count includes the shared lines, which the neighbours count too.
            fast, unproved, _ = self._sweep(index, searches, prove=False, refine=False)
            numbers: dict[Signature, int] = {}
            before, after = (
                renumbered(cells, [tuple(r.signature) for r in found.regions], numbers)[inner]
                for cells, found in ((unproved, fast), (region, summary))
            )
            record["corrected"] = np.count_nonzero(before != after)
        return packed(record)

    def _sweep(
        self, index: int, searches: NDArray[np.int64], prove: bool, refine: bool
    ) -> tuple[_core.Diagram, NDArray[np.int16], NDArray[np.bool_]]:
        model, block = self.model, self.blocks.covered(index)
        region = np.empty([stop - start for start, stop in block], np.int16)
        proved = np.empty(region.shape if prove else 0, np.bool_)
        summary = _core.diagram(
            structure_of(model, self.axes).system,
            values_of(model),
            indexed(self.axes, list(model.parameters)),
            block,
            searches.tolist(),
            refine,
            region,
            proved,
            self.threads,
            None,
        )
        return summary, region, proved


def signatures_in(record: Arrays) -> list[Signature]:
    return [tuple(map(tuple, entries)) for entries in json.loads(record["signatures"].item())]


def renumbered(
    codes: NDArray[np.int16], signatures: list[Signature], numbers: dict[Signature, int]
) -> NDArray[np.int16]:
    """Indices into `signatures` as `numbers` has them, which gains any that it lacks."""
    table = [numbers.setdefault(signature, len(numbers)) for signature in signatures]
    return np.where(codes < 0, codes, np.array([*table, 0], np.int16)[codes.clip(0)])
