"""Branches of steady states and cycles over one parameter, and the eigenvalues along one."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from chemosweep.analysis.bifurcation_diagram import BifurcationDiagram, Branch
from chemosweep.analysis.bifurcation_point import BifurcationPoint
from chemosweep.plot.bifurcation_points import mark_points
from chemosweep.plot.colours import HOPF, INK, LINE_COLOURS
from chemosweep.plot.figure import new_axes
from chemosweep.plot.labels import LITERAL, label_axes
from chemosweep.plot.legend import Entry, add_legend
from chemosweep.plot.stretches import by_stability, draw_by_stability, stability_entries, stretches

_OF_CYCLES = ("cycle_fold", "period_doubling", "torus")
_CYCLE_FILL = to_rgba(HOPF, 0.1)


def plot_bifurcation_diagram(
    diagram: BifurcationDiagram, ax: Axes | None, state: str | None
) -> Axes:
    state = _default_state(diagram) if state is None else diagram.model._state(state)
    ((name, ends),) = diagram.ranges.items()
    ax = new_axes() if ax is None else ax
    colours: dict[str, str] = {}
    met: set[bool] = set()
    for branch in diagram.branches:
        colour = colours.setdefault(branch.label, LINE_COLOURS[len(colours) % len(LINE_COLOURS)])
        x, y = branch.parameters[name], branch.state[state]
        met |= draw_by_stability(ax, x, y, branch.stable, colour)
    entries: list[Entry] = [(Patch(color=colour), label) for label, colour in colours.items()]

    for cycles in diagram.cycles:
        x, low, high = cycles.parameters[name], cycles.minimum[state], cycles.maximum[state]
        for y in (low, high):
            met |= draw_by_stability(ax, x, y, cycles.stable, HOPF)
        for stable, part in by_stability(cycles.stable):
            if stable:
                ax.fill_between(x[part], low[part], high[part], color=_CYCLE_FILL, linewidth=0)
    if diagram.cycles:
        entries.append((Patch(facecolor=_CYCLE_FILL, edgecolor=HOPF), "extremes of cycles"))

    entries += stability_entries(met) + mark_points(ax, _spots(diagram, name, state))
    ax.set_xlim(*ends)
    label_axes(ax, name, state)
    add_legend(ax, entries)
    return ax


def _default_state(diagram: BifurcationDiagram) -> str:
    """The last species or else state that varies, since a velocity is 0 on every branch."""
    model = diagram.model
    candidates = [*reversed(model.species), *reversed(model.states)]
    if not diagram.branches:
        return candidates[0]
    values = {s: np.concatenate([b.state[s] for b in diagram.branches]) for s in candidates}
    size = max(np.abs(v).max() for v in values.values())
    return next((s for s in candidates if np.ptp(values[s]) > 1e-14 * size), candidates[0])


def _spots(
    diagram: BifurcationDiagram, name: str, state: str
) -> Iterator[tuple[BifurcationPoint, float, float]]:
    """A bifurcation of cycles is marked on both sides of its envelope."""
    for point in diagram.points:
        value = point.parameters[name]
        if point.kind not in _OF_CYCLES:
            yield point, value, point.state[state]
            continue
        for cycles in diagram.cycles:
            for index in np.flatnonzero(cycles.parameters[name] == value):
                yield point, value, cycles.minimum[state][index]
                yield point, value, cycles.maximum[state][index]


def plot_branch_eigenvalues(branch: Branch, ax: Axes | None) -> Axes:
    ((name, values),) = branch.parameters.items()
    ax = new_axes() if ax is None else ax
    ax.axhline(0, color=INK, linewidth=0.6, zorder=1)
    styles = {False: (LINE_COLOURS[1], 1.2, "real"), True: (HOPF, 2.0, "complex pair")}
    entries: dict[bool, Entry] = {}
    for eigenvalue in branch.eigenvalues.T:
        paired = eigenvalue.imag != 0
        for is_pair, part in stretches(paired[:-1] & paired[1:]):
            colour, width, words = styles[is_pair]
            ax.plot(values[part], eigenvalue.real[part], color=colour, linewidth=width)
            entries[is_pair] = Line2D([], [], color=colour, linewidth=width), words
    # The sign of the slowest eigenvalue is the point, and a fast one would flatten it to nothing.
    sizes = np.abs(np.nan_to_num(branch.eigenvalues.real))
    slow = float(sizes.min(axis=1).max())
    if sizes.max() > 30 * slow > 0:
        ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(slow)))
    ax.margins(x=0)
    label_axes(ax, name, "real part of eigenvalue")
    ax.set_title(branch.label, fontsize="medium", **LITERAL)
    add_legend(ax, [entries[key] for key in styles if key in entries])
    return ax
