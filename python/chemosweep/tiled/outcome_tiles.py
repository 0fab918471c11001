"""The tiles of an outcome diagram: solving them, and passing attractors across their seams.

A tile depends only on the survey and on what its neighbours hand over. The result is thus the same
in one process, on a cluster, and when resumed.
"""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.errors import ModelError
from chemosweep.model.internal import unfed_structure_of, unknowns_of, values_of
from chemosweep.model.model import Model
from chemosweep.model.search_inputs import condition_formulas, initial_point
from chemosweep.model.structure import Structure
from chemosweep.options.axes import Axes, indexed, shape_of
from chemosweep.results.naming import Identity, Namer
from chemosweep.tiled.blocks import Blocks
from chemosweep.tiled.records import Arrays, Records, packed
from chemosweep.tiled.runner import Report, solve_missing

# A tile's states, for a hundred of them at a few attractors, then take some ten megabytes.
_TILE_CELLS = 4096
# Tiles in one task: for each thread of this process, and the range for a cluster or a store.
_TILES_PER_THREAD, _LEAST_TILES, _MOST_TILES = 8, 4, 32
_WANTED_TASKS = 64
_PERIOD = 6  # the column of a seed

Outcome = tuple[Identity, ...]
Seeds = NDArray[np.float64]  # a row for each: its cell, its rank, its period and its states
Task = list[tuple[int, Seeds]]  # tiles, each with what has been handed over to it


@dataclass
class OutcomeJob:
    """`quantity` is evaluated at each attractor. A job that has one stays in this process."""

    model: Model
    axes: Axes
    refine: bool
    threads: int
    quantity: _core.Formulas | None = None
    extents: bool = False  # in its place: the period and the extremes of each that moves
    exhaustive: bool = True  # whether a small model may be checked against its operating diagram
    survey: Arrays = field(default_factory=dict)

    @cached_property
    def blocks(self) -> Blocks:
        shape = shape_of(self.axes)
        steps, room = list(shape), float(_TILE_CELLS)
        for left, axis in zip(range(len(shape), 0, -1), np.argsort(shape), strict=True):
            steps[axis] = min(shape[axis], round(room ** (1 / left)))
            room /= steps[axis]
        return Blocks(shape, tuple(steps), overlap=1)

    @cached_property
    def structure(self) -> Structure:
        return unfed_structure_of(self.model, self.axes)

    def take_survey(self, threads: int) -> bytes:
        try:
            found = self._sweep.survey(self.exhaustive, threads)
        except _core.OutOfReach as error:
            raise ModelError(f"{error}. Tighter bounds may help") from None
        names = ("scale", "exhaustive", "ambiguous", "trials", "seeds")
        return packed({name: getattr(found, name) for name in names})

    def glance(self) -> list[tuple[tuple[int, ...], str]]:
        found = [
            (index[: len(self.axes)], Identity(*entry)) for index, entry in self._sweep.glance()
        ]
        namer = Namer(self.model, self.structure, (identity for _, identity in found))
        return [(tuple(index), namer.outcome([identity])) for index, identity in found]

    def solve(self, task: Task) -> bytes:
        tiles = [(self.blocks.covered(index), seeds) for index, seeds in task]
        found = self._sweep.solve(
            self._survey, tiles, self.refine, self.quantity, self.extents, self.threads
        )
        states = len(unknowns_of(self.model))
        words = [(t.outcomes, t.exported, t.without_jacobian) for t in found]
        record = {
            "words": json.dumps(words),
            "codes": np.concatenate([tile.codes for tile in found]),
            "exports": np.concatenate([tile.exports(states) for tile in found]),
        }
        measured = self.extents or self.quantity is not None
        if measured:
            record |= {f"values{k}": tile.values for k, tile in enumerate(found)}
        return packed(record, compressed=not measured)

    @cached_property
    def _sweep(self) -> _core.OutcomeSweep:
        model = self.model
        return _core.OutcomeSweep(
            self.structure.flows,
            values_of(model),
            indexed(self.axes, list(model.parameters)),
            initial_point(model),
            condition_formulas(model),
        )

    @cached_property
    def _survey(self) -> _core.Survey:
        scale, exhaustive, seeds = (self.survey[key] for key in ("scale", "exhaustive", "seeds"))
        return _core.Survey(self._sweep, scale.tolist(), bool(exhaustive), seeds)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


@dataclass(frozen=True)
class Tile:
    """What is kept in memory of a solved tile. `sides` has its first and last codes along each axis."""

    record: str
    place: int  # within the record
    cells: slice  # of the record's codes
    outcomes: list[Outcome]
    sides: list[tuple[NDArray[np.int32], NDArray[np.int32]]]
    exports: list[tuple[Identity, Seeds]]
    without_jacobian: list[int]


def solve_tiles(
    job: OutcomeJob, records: Records, client: Any, report: Report, *, lasting: bool
) -> list[Tile]:
    """`lasting` records must not depend on the threads, so that any run can resume from them."""
    if "survey" not in records:
        records.write("survey", job.take_survey(job.threads))
    job.survey = records.read("survey")
    count = len(job.blocks)
    size = _TILES_PER_THREAD * job.threads
    if lasting or client is not None:
        size = min(max(count // _WANTED_TASKS, _LEAST_TILES), _MOST_TILES)

    nothing = job.survey["seeds"][:0]
    handed: list[dict[tuple[object, ...], Seeds]] = [{} for _ in range(count)]
    tiles: dict[int, Tile] = {}
    pending = list(range(count))
    while pending:
        requests = [(index, np.vstack([nothing, *handed[index].values()])) for index in pending]
        groups = (requests[first : first + size] for first in range(0, len(requests), size))
        tasks = {_name_of(task): task for task in groups}
        solve_missing(job, tasks, records, client, None if tiles else report)
        for name, task in tasks.items():
            tiles |= _tiles_in(job.blocks, records, name, [index for index, _ in task])
        lacking = set()
        for index, identity, seed in _missing_states(job.blocks, tiles, set(pending)):
            if (key := (identity, *seed[:3], seed[_PERIOD])) not in handed[index]:
                handed[index][key] = seed
                lacking.add(index)
        pending = sorted(lacking)
    return [tiles[index] for index in range(count)]


def _name_of(task: Task) -> str:
    digest = hashlib.sha256(repr([(index, seeds.tolist()) for index, seeds in task]).encode())
    return f"tiles-{task[0][0]}-{digest.hexdigest()[:16]}"


def _tiles_in(
    blocks: Blocks, records: Records, name: str, indices: Sequence[int]
) -> dict[int, Tile]:
    record = records.read(name, "words", "codes", "exports")
    tiles, start, rows = {}, 0, iter(record["exports"])
    for place, (outcomes, exported, faces) in enumerate(json.loads(record["words"].item())):
        shape = [stop - first for first, stop in blocks.covered(indices[place])]
        cells = slice(start, start := start + math.prod(shape))
        codes = record["codes"][cells].reshape(shape)
        tiles[indices[place]] = Tile(
            name,
            place,
            cells,
            [tuple(Identity(*entry) for entry in outcome) for outcome in outcomes],
            [(codes.take([0], axis), codes.take([-1], axis)) for axis in range(len(shape))],
            [(Identity(*entry), next(rows)) for entry in exported],
            faces,
        )
    return tiles


def _missing_states(
    blocks: Blocks, tiles: dict[int, Tile], changed: set[int]
) -> Iterator[tuple[int, Identity, Seeds]]:
    """The states on a seam that one tile has and the other, whose index is given, has not."""
    for lower, axis, upper in blocks.neighbours():
        if lower not in changed and upper not in changed:
            continue
        origin = [first for first, _ in blocks.covered(upper)]
        for giver, taker, side in ((lower, upper, 0), (upper, lower, 1)):
            for identity, seed in tiles[giver].exports:
                if seed[axis] != origin[axis]:
                    continue
                cell = tuple(int(index) - first for index, first in zip(seed, origin, strict=False))
                own, other = (
                    tiles[giver].sides[axis][1 - side][cell],
                    tiles[taker].sides[axis][side][cell],
                )
                if min(own, other) >= 0 and _lacks(
                    tiles[taker].outcomes[other], tiles[giver].outcomes[own], identity
                ):
                    yield taker, identity, seed


def _lacks(taker: Outcome, giver: Outcome, identity: Identity) -> bool:
    """Two ranks can meet on one branch, so a lone state of the same face is no reason to ask."""
    if identity.kind != "equilibrium":
        return taker.count(identity) < giver.count(identity)
    if identity in taker:
        return False
    faces = [
        Counter(entry.present for entry in side if entry.kind == "equilibrium")
        for side in (taker, giver)
    ]
    return faces[0][identity.present] < faces[1][identity.present] or identity.condition >= 0
