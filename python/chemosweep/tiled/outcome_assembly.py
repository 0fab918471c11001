"""Joining the tiles of an outcome diagram into regions, and into a map of values."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chemosweep.options.axes import point_at, require_memory
from chemosweep.results.naming import Identity, Namer
from chemosweep.results.outcome_diagram import OutcomeDiagram, OutcomeRegion
from chemosweep.results.region import Region
from chemosweep.results.signature import signature_of
from chemosweep.results.steady_map import SteadyMap
from chemosweep.status import Status
from chemosweep.tiled.blocks import Blocks, extent
from chemosweep.tiled.outcome_tiles import Outcome, OutcomeJob, Tile
from chemosweep.tiled.records import Arrays, Records

_DEEP_ENOUGH = 6  # cells between a region's sample and its edge
_MOST_REGIONS = np.iinfo(np.int16).max
_TILES_PER_CHUNK = 64

Named = tuple[tuple[str, str], ...]


class OutcomeAssembly:
    """Outcomes that have the same names, and under forcing the same periods, are one region."""

    def __init__(self, job: OutcomeJob, records: Records, tiles: list[Tile]) -> None:
        self._job, self._records, self._tiles = job, records, tiles
        self._record: tuple[str, Arrays] = ("", {})
        cells: Counter[Outcome] = Counter()
        self._unresolved: Counter[int] = Counter()
        samples: dict[Outcome, tuple[int, int, int]] = {}
        for index, tile in enumerate(tiles):
            for code, count, depth, cell in _census(self._codes(index), job.blocks, index):
                if code < 0:
                    self._unresolved[code] += count
                    continue
                outcome, merit = tile.outcomes[code], (depth, count, cell)
                cells[outcome] += count
                samples[outcome] = max(merit, samples.get(outcome, merit))

        self._namer = namer = Namer(job.model, job.structure, {e for own in cells for e in own})
        members: dict[tuple[Named, tuple[int, ...]], list[Outcome]] = {}
        for outcome in sorted(cells, key=lambda own: (len(own), sorted(map(namer.order, own)))):
            multiples = tuple(entry.multiple for entry in sorted(outcome, key=namer.order))
            members.setdefault((namer.attractors(outcome), multiples), []).append(outcome)
        if len(members) > _MOST_REGIONS:
            raise ValueError(f"The diagram has more than {_MOST_REGIONS} regions")
        self._numbers = {own: k for k, same in enumerate(members.values()) for own in same}
        size = math.prod(job.blocks.shape)
        self._regions = tuple(
            OutcomeRegion(
                outcome=namer.outcome(same[0]),
                attractors=named,
                fraction=sum(cells[own] for own in same) / size,
                sample=point_at(job.axes, max(samples[own] for own in same)[-1]),
            )
            for (named, _), same in members.items()
        )

    @property
    def chunks(self) -> Blocks:
        """Whole tiles, and enough of them to be worth a file."""
        blocks = self._job.blocks
        factor = round(_TILES_PER_CHUNK ** (1 / len(blocks.shape)))
        steps = (
            min(factor * step, size) for step, size in zip(blocks.steps, blocks.shape, strict=True)
        )
        return Blocks(blocks.shape, tuple(steps), overlap=1)

    def diagram(self, region: Any) -> OutcomeDiagram:
        """Fills `region`, a NumPy or Zarr array."""
        job, chunks, blocks = self._job, self.chunks, self._job.blocks
        for chunk in map(chunks.owned, range(len(chunks))):
            part = np.empty(extent(chunk), np.int16)
            places = (
                range(side.start // step, min(math.ceil(side.stop / step), count))
                for side, step, count in zip(chunk, blocks.steps, blocks.counts, strict=True)
            )
            for place in itertools.product(*places):
                index = int(np.ravel_multi_index(place, blocks.counts))
                within = zip(blocks.owned(index), chunk, strict=True)
                part[tuple(slice(a.start - b.start, a.stop - b.start) for a, b in within)] = (
                    self._numbered(index)
                )
            region[chunk] = part
        size = math.prod(blocks.shape)
        faces = sorted({face for tile in self._tiles for face in tile.without_jacobian})
        return OutcomeDiagram(
            job.model,
            job.axes,
            region,
            self._regions,
            {Status(code): count / size for code, count in sorted(self._unresolved.items())},
            int(job.survey["trials"]),
            bool(job.survey["exhaustive"]),
            tuple(dict.fromkeys(map(self._namer.label, faces))),
            {"refine": job.refine},
        )

    def attractor_values(
        self,
    ) -> Iterator[tuple[Any, NDArray[np.bool_], Identity, str, NDArray[np.float64]]]:
        """For each attractor of each outcome of each tile: the slices of the tile, which of its cells
        have that outcome, the attractor, its branch in a map, and what was measured in each cell."""
        blocks = self._job.blocks
        for index, tile in enumerate(self._tiles):
            codes = self._codes(index)
            found = self._read(tile.record)[f"values{tile.place}"]
            found = found.reshape(*_covered_shape(blocks, index), *found.shape[1:])[
                _inner(blocks, index)
            ]
            for code in np.unique(codes[codes >= 0]):
                outcome = tile.outcomes[code]
                slots = sorted(range(len(outcome)), key=lambda k: self._namer.order(outcome[k]))
                branches = _branches(self._namer.attractors(outcome))
                for slot, branch in zip(slots, branches, strict=True):
                    yield (
                        blocks.owned(index),
                        codes == code,
                        outcome[slot],
                        branch,
                        found[..., slot, :],
                    )

    def steady_map(self, expression: str) -> SteadyMap:
        job = self._job
        measured = (
            branch
            for r in self._regions
            for branch, (_, kind) in zip(_branches(r.attractors), r.attractors, strict=True)
            if kind != "other"
        )
        layers = {name: layer for layer, name in enumerate(dict.fromkeys(measured))}
        require_memory(job.blocks.shape, 8 * len(layers) + 2)
        values = np.full((len(layers), *job.blocks.shape), np.nan)
        for owned, cells, identity, branch, found in self.attractor_values():
            if identity.kind != "other":
                np.copyto(values[layers[branch]][owned], found[..., 0], where=cells)
        regions = tuple(
            Region(
                signature_of(
                    (name.replace(" ", "_"), True)
                    for name, kind in r.attractors
                    if kind == "equilibrium"
                ),
                r.outcome,
                r.fraction,
                r.sample,
            )
            for r in self._regions
        )
        region = self.diagram(np.empty(job.blocks.shape, np.int16)).region
        return SteadyMap(
            job.model,
            job.axes,
            expression,
            tuple(layers),
            values,
            region,
            regions,
            {"refine": False},
        )

    def _read(self, name: str) -> Arrays:
        if self._record[0] != name:
            self._record = name, self._records.read(name)
        return self._record[1]

    def _codes(self, index: int) -> NDArray[np.int32]:
        """Of the cells that the tile owns."""
        tile, blocks = self._tiles[index], self._job.blocks
        codes = self._read(tile.record)["codes"][tile.cells]
        return codes.reshape(_covered_shape(blocks, index))[_inner(blocks, index)]

    def _numbered(self, index: int) -> NDArray[np.int16]:
        codes = self._codes(index)
        table = [self._numbers.get(outcome, 0) for outcome in self._tiles[index].outcomes]
        return np.where(codes < 0, codes, np.array([*table, 0])[codes.clip(0)]).astype(np.int16)


def _branches(attractors: Named) -> list[str]:
    """A cycle continues the branch of its name, unless that is taken."""
    names = [name for name, _ in attractors]
    ranks = (names[:k].count(name) for k, name in enumerate(names))
    return [f"{name}#{rank + 1}" if rank else name for name, rank in zip(names, ranks, strict=True)]


def _covered_shape(blocks: Blocks, index: int) -> list[int]:
    return [stop - start for start, stop in blocks.covered(index)]


def _inner(blocks: Blocks, index: int) -> tuple[slice, ...]:
    return tuple(map(slice, extent(blocks.owned(index))))


def _census(
    codes: NDArray[np.int32], blocks: Blocks, index: int
) -> Iterator[tuple[int, int, int, int]]:
    """Each code with its count, and the depth and flat index of a cell well inside it."""
    depth, inside = np.zeros(codes.shape, int), np.ones(codes.shape, bool)
    for _ in range(_DEEP_ENOUGH):
        for axis in (axis for axis, size in enumerate(codes.shape) if size > 2):
            line, own = np.moveaxis(inside, axis, 0), np.moveaxis(codes, axis, 0)
            line[1:-1] &= line[:-2] & line[2:] & (own[:-2] == own[1:-1]) & (own[2:] == own[1:-1])
            line[0] = line[-1] = False
        depth += inside
    order = np.lexsort((-depth.ravel(), codes.ravel()))
    found, firsts, counts = np.unique(codes.ravel()[order], return_index=True, return_counts=True)
    for code, first, count in zip(found.tolist(), firsts, counts.tolist(), strict=True):
        cells = order[first : first + count]
        deepest = cells[depth.flat[cells] == depth.flat[cells[0]]]
        within = np.unravel_index(deepest[len(deepest) // 2], codes.shape)
        cell = [place + side.start for place, side in zip(within, blocks.owned(index), strict=True)]
        yield code, count, int(depth.flat[cells[0]]), int(np.ravel_multi_index(cell, blocks.shape))
