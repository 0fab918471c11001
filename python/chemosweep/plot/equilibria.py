"""The eigenvalues of each steady state."""

from itertools import cycle

from matplotlib.axes import Axes

from chemosweep.plot.colours import INK, label_colours
from chemosweep.plot.figure import new_axes
from chemosweep.plot.labels import label_axes
from chemosweep.plot.legend import Entry, add_legend
from chemosweep.results.equilibria import Equilibria

_STABILITY = {True: "stable", False: "unstable", None: "undecided"}


def plot_equilibria(equilibria: Equilibria, ax: Axes | None) -> Axes:
    ax = new_axes() if ax is None else ax
    ax.axhline(0, color="0.85", linewidth=0.6, zorder=0)
    ax.axvline(0, color=INK, linewidth=0.8, zorder=1)
    colours = label_colours(equilibria.model.species, (found.label for found in equilibria))
    entries: list[Entry] = []
    for number, (found, colour, marker) in enumerate(zip(equilibria, colours, cycle("osD^vPX<>"))):
        # Steady states often share an eigenvalue, -D: smaller markers leave the earlier visible.
        [line] = ax.plot(
            found.eigenvalues.real,
            found.eigenvalues.imag,
            linestyle="",
            marker=marker,
            markersize=10 - 5 * number / len(equilibria),
            markerfacecolor=colour,
            markeredgecolor=INK,
            markeredgewidth=0.6,
        )
        entries.append((line, f"{found.label} ({_STABILITY[found.stable]})"))
    label_axes(ax, "real part of eigenvalue", "imaginary part")
    add_legend(ax, entries)
    return ax
