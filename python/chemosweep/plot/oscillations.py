"""Where a model keeps moving: as a map of its own, or hatched over an operating diagram."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from numpy.typing import NDArray

from chemosweep.model.internal import state_named
from chemosweep.options.scale import Scale
from chemosweep.plot.colours import STATUS_COLOURS
from chemosweep.plot.figure import new_axes
from chemosweep.plot.grid import by_code, draw_grid, frame
from chemosweep.plot.hatching import hatch
from chemosweep.plot.legend import Entry, add_legend, status_entries, swatch
from chemosweep.plot.plane import Plane, plane_of
from chemosweep.plot.shading import shade
from chemosweep.results.oscillations import KIND_NAMES, Oscillations
from chemosweep.results.text import assignments
from chemosweep.status import Status

_AT_REST, _CYCLE, _OTHER = range(3)
_COLOURS = {_AT_REST: "#EEEEEE", _CYCLE: "#FFFFFF", _OTHER: "#CC79A7"}


def plot_oscillations(result: Oscillations, ax: Axes | None, state: str | None) -> Axes:
    if state is None:
        values, label = result.period, "period"
    else:
        state = state_named(result.model, state)
        values, label = result.amplitude[state], f"amplitude of {state}"
    kinds, shaded = _plane(result, result.kind, None), _plane(result, values, None)
    ax = new_axes() if ax is None else ax
    frame(ax, kinds)
    draw_grid(ax, kinds, by_code(_COLOURS | {int(k): v for k, v in STATUS_COLOURS.items()}))
    known = np.isfinite(shaded.cells)
    if known.any():
        low, high = shaded.cells[known].min(), shaded.cells[known].max()
        # Periods grow without bound towards a homoclinic orbit or a vanishing dilution rate.
        wide = state is None and high > 20 * low
        norm = LogNorm(low, high) if wide else Normalize(0 if state else low, high)
        shade(ax, shaded, norm, label, "bottom")
    plain = np.unique(kinds.cells[~known]).tolist()
    entries = [swatch(_COLOURS[code], KIND_NAMES[code]) for code in plain if code >= 0]
    beside = (kinds.cells > 0) & (_plane(result, result.stable_states, None).cells > 0)
    entries += hatch(ax, kinds, beside, "\\\\\\\\", "beside a stable steady state", "white")
    add_legend(ax, entries + status_entries(plain))
    return ax


def hatch_oscillations(ax: Axes, result: Oscillations, fixed: Mapping[str, float]) -> list[Entry]:
    """Hatch the cells that keep moving, and return the legend's entries."""
    plane = _plane(result, result.kind, fixed)
    kind, beside = plane.cells, _plane(result, result.stable_states, fixed).cells > 0
    # A third axis was thinned like the others, so it may lack the slice that is drawn.
    where = "" if plane.fixed == fixed else f" at {assignments(plane.fixed)}"
    layers = (
        ((kind == _CYCLE) & ~beside, "////", "stable cycle"),
        ((kind == _CYCLE) & beside, "\\\\\\\\", "stable cycle beside a steady state"),
        (kind == _OTHER, "xxxx", "irregular motion"),
        ((kind < 0) & (kind != Status.NOT_ISOLATED), "...", "motion unknown"),
    )
    return [
        entry
        for cells, pattern, words in layers
        for entry in hatch(ax, plane, cells, pattern, words + where, "0.3")
    ]


def _plane(result: Oscillations, array: NDArray[Any], at: Mapping[str, float] | None) -> Plane:
    plane = plane_of(result.axes, array, at)
    return replace(plane, horizontal=_thinned(plane.horizontal), vertical=_thinned(plane.vertical))


def _thinned(scale: Scale) -> Scale:
    """Thinning a geometric axis leaves some of its ratios up to twice as long as the others."""
    values = scale.values
    if scale.log or len(values) < 3 or values[0] <= 0:
        return scale
    steps, ratios = np.diff(values), np.diff(np.log(values))
    geometric = ratios.max() < 2.01 * ratios.min() and steps.max() > 4 * steps.min()
    return Scale(scale.name, values, log=bool(geometric))
