"""Hatching over some cells of a plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from numpy.typing import NDArray

from chemosweep.plot.colours import INK
from chemosweep.plot.legend import Entry
from chemosweep.plot.plane import Plane


def hatch(
    ax: Axes, plane: Plane, cells: NDArray[np.bool_], pattern: str, words: str, colour: str
) -> list[Entry]:
    """Returns the legend's entry, or none if no cell is chosen."""
    if not cells.any():
        return []
    x, y = plane.horizontal.edges.clip(*ax.get_xlim()), plane.vertical.edges.clip(*ax.get_ylim())
    # One rectangle for each run of cells in a column.
    columns, rows = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    left, right, bottom, top = x[columns[::2]], x[columns[::2] + 1], y[rows[::2]], y[rows[1::2]]
    corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
    path = Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))
    style: dict[str, Any] = {"hatch": pattern, "fill": False}
    ax.add_artist(PathPatch(path, edgecolor=colour, linewidth=0, in_layout=False, **style))
    return [(Patch(edgecolor=INK, linewidth=0.5, **style), words)]
