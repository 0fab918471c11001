"""Cycles and irregular attractors, projected onto a map of starts."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from chemosweep.plot.legend import Entry
from chemosweep.plot.plane import Plane
from chemosweep.results.attractor import Attractor


def draw_orbits(ax: Axes, plane: Plane, attractors: Iterable[Attractor]) -> list[Entry]:
    """Draw the attractors that move, and return the legend's entries for those in view."""
    entries: dict[str, Entry] = {}
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    for attractor in attractors:
        if attractor.kind == "equilibrium":
            continue
        rows = dict(zip(attractor.state, attractor.orbit, strict=True))
        x = rows[plane.horizontal.name]
        y = np.zeros_like(x) if plane.strip else rows[plane.vertical.name]
        if not np.any((left <= x) & (x <= right) & (bottom <= y) & (y <= top)):
            continue
        style: dict[str, Any] = {"color": "black"}
        if attractor.kind == "cycle":
            x, y = np.append(x, x[0]), np.append(y, y[0])
            words = "cycle" if attractor.stable is not False else "cycle within a face"
            style["linestyle"] = "-" if attractor.stable is not False else "--"
            style["linewidth"] = 1.3
            style["path_effects"] = [withStroke(linewidth=2.6, foreground="white")]
            sample = Line2D([], [], **style)
        else:
            # Its points are a step apart, too far for lines between them to follow the motion.
            words = "irregular attractor"
            style |= {"linestyle": "", "marker": "o", "markersize": 1.3, "markeredgewidth": 0}
            sample = Line2D([], [], **style)
            sample.set_markersize(2.5)
        ax.plot(x, y, scalex=False, scaley=False, in_layout=False, **style)
        entries[words] = sample, words
    return list(entries.values())


def mark_phases(ax: Axes, plane: Plane, attractors: Iterable[Attractor]) -> list[Entry]:
    """Under forcing the starts are at phase 0, and so are the points that are shown of each attractor."""
    found = list(attractors)
    entries = draw_orbits(ax, plane, [own for own in found if own.kind == "other"])
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    slack = 0.01 * (right - left), 0.01 * (top - bottom)
    style: dict[str, Any] = {
        "linestyle": "",
        "marker": "o",
        "mfc": "black",
        "mec": "white",
        "ms": 7,
    }
    points = [
        (own.state[plane.horizontal.name], 0 if plane.strip else own.state[plane.vertical.name])
        for own in found
        if own.kind == "cycle" and own.stable is not False
    ]
    points = [
        (x, y)
        for x, y in points
        if left - slack[0] <= x <= right + slack[0] and bottom - slack[1] <= y <= top + slack[1]
    ]
    for x, y in points:
        ax.plot(x, y, scalex=False, scaley=False, in_layout=False, clip_on=False, zorder=5, **style)
    return entries + [(Line2D([], [], **style), "cycle at phase 0")] * bool(points)
