"""Cutting a grid into blocks. The cut depends on the grid alone, so any cluster can resume it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chemosweep import _core

PITCH = _core.tile_pitch
# Enough to keep workers evenly busy, before any block reaches its largest size.
_WANTED_BLOCKS = 64
# A multiple of the stride of refinement too, so that large blocks share the whole grid's lattice.
_WIDEST = 15 * PITCH
_WIDEST_PROVED = 4 * PITCH
_LEAST_PLANES = 8  # a block also solves one plane of its neighbour
_MOST_STARTS = 1 << 20


@dataclass(frozen=True)
class Blocks:
    """Blocks of `steps` cells, numbered in C order.

    With `overlap` 1, each also covers the first line of the next, which it does not own.
    """

    shape: tuple[int, ...]
    steps: tuple[int, ...]
    overlap: int = 0

    @cached_property
    def counts(self) -> tuple[int, ...]:
        return tuple(
            max(1, math.ceil((size - self.overlap) / step))
            for size, step in zip(self.shape, self.steps, strict=True)
        )

    def __len__(self) -> int:
        return math.prod(self.counts)

    def owned(self, index: int) -> tuple[slice, ...]:
        places = zip(self._place(index), self.steps, self.counts, self.shape, strict=True)
        return tuple(
            slice(place * step, size if place == count - 1 else (place + 1) * step)
            for place, step, count, size in places
        )

    def covered(self, index: int) -> list[tuple[int, int]]:
        return [
            (part.start, min(part.stop + self.overlap, size))
            for part, size in zip(self.owned(index), self.shape, strict=True)
        ]

    def neighbours(self) -> Iterator[tuple[int, int, int]]:
        """Each block, with an axis and the next block along it."""
        for index in range(len(self)):
            for axis, place in enumerate(self._place(index)):
                if place + 1 < self.counts[axis]:
                    yield index, axis, index + math.prod(self.counts[axis + 1 :])

    def _place(self, index: int) -> list[int]:
        return [int(place) for place in np.unravel_index(index, self.counts)]


def extent(parts: Sequence[slice]) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in parts)


def diagram_blocks(shape: tuple[int, ...], prove: bool, refine: bool) -> Blocks:
    """Blocks made of whole tiles of the core, which thus solves the tiles of a single process."""
    most = (_WIDEST_PROVED if prove else _WIDEST) ** 2
    # Refinement saves little in a small block.
    cells = most if refine and not prove else min(math.prod(shape) // _WANTED_BLOCKS, most)
    steps, order = list(shape), _core.axis_roles(shape)
    planes = min(_LEAST_PLANES, shape[order[0]]) if len(shape) == 3 else 1
    room, within_plane = max(1, cells // planes), order[-2:]
    for left, axis in zip(range(len(within_plane), 0, -1), within_plane, strict=True):
        steps[axis] = min(shape[axis], PITCH * max(1, round(room ** (1 / left) / PITCH)))
        room = max(1, room // steps[axis])
    if len(shape) == 3:
        steps[order[0]] = min(shape[order[0]], planes * room)
    return Blocks(shape, tuple(steps), overlap=1)


def sample_blocks(shape: tuple[int, ...], samples: int) -> Blocks:
    """Runs of consecutive cells, made of whole tasks of the core."""
    task = _core.sites_per_task(samples)
    room = max(1, min(math.prod(shape) // _WANTED_BLOCKS, _MOST_STARTS // samples))
    steps = list(shape)
    for axis, size in enumerate(shape):
        inner = math.prod(shape[axis + 1 :])
        least = task // math.gcd(task, inner)
        steps[axis] = min(size, least * max(1, room // (inner * least)))
        if steps[axis] > 1 or inner <= room:
            break
    return Blocks(shape, tuple(steps))
