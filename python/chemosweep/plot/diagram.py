"""The figure of an operating diagram."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from chemosweep.analysis.diagram import OperatingDiagram
from chemosweep.analysis.signature import stable_labels
from chemosweep.plot.colours import STATUS_COLOURS, outcome_colour
from chemosweep.plot.figure import new_axes
from chemosweep.plot.grid import by_code, draw_grid, frame
from chemosweep.plot.legend import add_legend, status_entries, swatch
from chemosweep.plot.plane import plane_of
from chemosweep.plot.region_numbers import number_regions


def plot_diagram(
    diagram: OperatingDiagram, ax: Axes | None, at: Mapping[str, float] | None
) -> Axes:
    plane = plane_of(diagram.axes, diagram.region, at)
    ax = new_axes() if ax is None else ax
    colours = {
        number: outcome_colour(diagram.model.species, stable_labels(region.signature))
        for number, region in enumerate(diagram.regions)
    }
    colours |= {int(cause): colour for cause, colour in STATUS_COLOURS.items()}
    shown = plane.locate([*range(len(diagram.regions)), *diagram.unresolved])
    regions = {number: shown[number] for number in sorted(shown) if number >= 0}

    frame(ax, plane)
    draw_grid(ax, plane, by_code(colours, boundaries=True))
    outcomes: dict[str, list[int]] = {}
    for number in regions:
        outcomes.setdefault(diagram.regions[number].outcome, []).append(number)
    entries = [
        swatch(colours[numbers[0]], f"{outcome} ({', '.join(map(str, numbers))})")
        for outcome, numbers in outcomes.items()
    ]
    number_regions(ax, plane, regions, colours)
    add_legend(ax, entries + status_entries(shown))
    return ax
