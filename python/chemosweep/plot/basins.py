"""The figure of a basin map."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from chemosweep.analysis.attractor import Attractor
from chemosweep.analysis.basins import Basins
from chemosweep.plot.colours import STATUS_COLOURS, label_colours
from chemosweep.plot.figure import new_axes
from chemosweep.plot.grid import by_code, draw_grid, frame
from chemosweep.plot.labels import label_axes
from chemosweep.plot.legend import add_legend, status_entries, swatch
from chemosweep.plot.markers import mark_steady_states
from chemosweep.plot.plane import plane_of


def plot_basins(basins: Basins, ax: Axes | None, at: Mapping[str, float] | None) -> Axes:
    plane = plane_of(basins.axes, basins.attractor, at)
    ax = new_axes() if ax is None else ax
    attractors, states = basins.attractors, basins.model.states
    # Of attractors that share a label, a stable one has the first claim to its colour.
    order = sorted(range(len(attractors)), key=lambda number: not attractors[number].stable)
    labels = [attractors[number].label for number in order]
    colours = dict(zip(order, label_colours(basins.model.species, labels), strict=True))
    colours |= {int(cause): colour for cause, colour in STATUS_COLOURS.items()}
    reached = [number for number in order if basins.fractions[number] > 0]
    shown = plane.locate([*reached, *basins.unresolved])

    frame(ax, plane)
    names = (plane.horizontal.name, plane.vertical.name)
    label_axes(ax, *(f"initial {name}" if name in states else name for name in names))
    draw_grid(ax, plane, by_code(colours))
    entries = [
        swatch(colours[number], _describe(attractors[number], attractors))
        for number in order
        if number in shown
    ]
    entries += status_entries(shown)
    if basins.equilibria is not None:
        entries += mark_steady_states(ax, plane, basins.equilibria)
    add_legend(ax, entries)
    return ax


def _describe(attractor: Attractor, attractors: tuple[Attractor, ...]) -> str:
    words = f"to {attractor.label}"
    if attractor.kind != "equilibrium":
        words += " (cycle)" if attractor.kind == "cycle" else " (other attractor)"
    elif twins := [a for a in attractors if a is not attractor and a.label == attractor.label]:
        state = attractor.state
        telling = max(state, key=lambda name: min(abs(a.state[name] - state[name]) for a in twins))
        words += f" at {telling}={state[telling]:.4g}"
    return f"{words} (unstable)" if attractor.stable is False else words
