"""Where to put short labels that point at their targets, so that they hide and cross little."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Sample = tuple[int, int]  # in a raster of the axes

# Lengths are in points, and positions are complex numbers.
_OFFSETS = np.outer(np.arange(16, 90, 4), np.exp(2j * np.pi * np.arange(48) / 48)).ravel()
_RADIUS = 7.5  # of a label with its margin
_PASSES = 3


def place_leaders(
    targets: Mapping[int, Sample],
    obstacles: Iterable[Sample],
    room: NDArray[np.floating[Any]],
    spacing: float,
) -> dict[int, Sample]:
    """For each target, the sample at which to write its label.

    Args:
        obstacles: labels that stay where they are.
        room: for each sample, its distance to the nearest boundary or edge.
        spacing: the distance between samples.
    """
    tips = {key: complex(*sample) * spacing for key, sample in targets.items()}
    fixed = [complex(*sample) * spacing for sample in obstacles]
    labels: dict[int, complex] = {}
    places = {}
    margin = min(round(_RADIUS / spacing), (min(room.shape) - 1) // 2)
    # Each label in turn moves to its best place; first those in corners, which have least choice.
    centre = complex(*room.shape) * spacing / 2
    for key in sorted(tips, key=lambda key: -abs(tips[key] - centre)) * _PASSES:
        tip = tips[key]
        wanted = (tip + _OFFSETS) / spacing
        columns = wanted.real.round().astype(int).clip(margin, room.shape[0] - 1 - margin)
        rows = wanted.imag.round().astype(int).clip(margin, room.shape[1] - 1 - margin)
        choices = ((columns + 1j * rows) * spacing)[:, np.newaxis]
        starts = np.array([tips[other] for other in labels if other != key], complex)
        ends = np.array([labels[other] for other in labels if other != key], complex)
        others = np.array([tips[other] for other in tips if other != key], complex)
        written = np.concatenate([ends, fixed])
        faults = (
            5 * (abs(choices - written) < 2 * _RADIUS).sum(axis=1)
            + 3 * (abs(choices - np.array(list(tips.values()))) < 1.5 * _RADIUS).sum(axis=1)
            + (_distance(others, tip, choices) < _RADIUS / 3).sum(axis=1)
            + 2 * (_distance(written, tip, choices) < _RADIUS).sum(axis=1)
            + 2 * (_distance(choices, starts, ends) < _RADIUS).sum(axis=1)
            + 2
            * (_splits(tip, choices, starts, ends) & _splits(starts, ends, tip, choices)).sum(
                axis=1
            )
        )
        crowding = np.maximum(_RADIUS - room[columns, rows], 0)
        best = int((40 * faults + 8 * crowding + abs(choices[:, 0] - tip)).argmin())
        labels[key], places[key] = choices[best, 0], (int(columns[best]), int(rows[best]))
    return places


def _distance(point: Any, start: Any, end: Any) -> Any:
    """From points to segments."""
    along = end - start
    share = ((point - start) * np.conj(along)).real / np.maximum(abs(along) ** 2, 1e-9)
    return abs(start + share.clip(0, 1) * along - point)


def _splits(start: Any, end: Any, first: Any, second: Any) -> Any:
    """Whether two points lie on opposite sides of the line through `start` and `end`."""
    across = np.conj(end - start)
    return ((first - start) * across).imag * ((second - start) * across).imag < 0
