"""A block's cells as runs of one code along the rows of the core's tiles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chemosweep._core import axis_roles
from chemosweep.tiled.blocks import PITCH, extent

Integers = NDArray[np.int64]


def encoded(cells: NDArray[Any], shape: Sequence[int]) -> tuple[NDArray[Any], Integers]:
    """The value and length of each run of `cells`, which are a block of a grid of `shape`."""
    turned = cells.transpose(axis_roles(shape))
    starts = np.empty(turned.shape, np.bool_)
    np.not_equal(turned[..., 1:], turned[..., :-1], out=starts[..., 1:])
    # The last tile of an axis also owns the line that would begin another.
    starts[..., 0] = starts[..., :-1:PITCH] = True
    first = np.flatnonzero(starts)
    return turned[np.unravel_index(first, turned.shape)], np.diff(first, append=turned.size)


def decoded(
    values: NDArray[Any], lengths: Integers, owned: Sequence[slice], shape: Sequence[int]
) -> NDArray[Any]:
    order, sizes = axis_roles(shape), extent(owned)
    turned = np.repeat(values, lengths).reshape([sizes[axis] for axis in order])
    return turned.transpose(np.argsort(order))


def census(
    values: NDArray[Any], lengths: Integers, owned: Sequence[slice], shape: Sequence[int]
) -> Integers:
    """For each code: itself, its cells, three numbers that rank its sample, and that flat cell.

    The best sample of all blocks is the one that `RegionMap::summarise` picks in the whole grid.
    """
    order, padding = axis_roles(shape), 3 - len(shape)
    parts = [slice(0, 1)] * padding + [owned[axis] for axis in order]
    planes, rows, columns = [1] * padding + [shape[axis] for axis in order]
    within = np.unravel_index(np.cumsum(lengths) - lengths, extent(parts))
    plane, row, column = (place + part.start for place, part in zip(within, parts, strict=True))
    down, across = (max(1, math.ceil((size - 1) / PITCH)) for size in (rows, columns))
    band = np.minimum(row // PITCH, down - 1)
    tile = (plane * down + band) * across + np.minimum(column // PITCH, across - 1)
    end = np.where(band == down - 1, rows, (band + 1) * PITCH)
    score = lengths * np.minimum(row - band * PITCH + 1, end - row)
    middle = (plane, row, column + lengths // 2)[padding:]
    sample = np.ravel_multi_index([middle[role] for role in np.argsort(order)], shape)
    table = []
    for code in np.unique(values):
        runs = np.flatnonzero(values == code)
        tiles, member = np.unique(tile[runs], return_inverse=True)
        cells = np.bincount(member, lengths[runs]).astype(np.int64)
        ranks = np.array([cells, -np.abs(2 * tiles - planes * down * across), -tiles])
        best = np.lexsort(ranks[::-1])[-1]
        runs = runs[member == best]
        table.append([code, cells.sum(), *ranks[:, best], sample[runs[score[runs].argmax()]]])
    return np.array(table, np.int64)
