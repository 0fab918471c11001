"""The time course of each state."""

from matplotlib.axes import Axes

from chemosweep.analysis.simulate import Trajectory
from chemosweep.plot.colours import LINE_COLOURS
from chemosweep.plot.figure import new_axes
from chemosweep.plot.labels import label_axes
from chemosweep.plot.legend import Entry, add_legend

_DASHES = ("-", "--", ":")


def plot_trajectory(run: Trajectory, ax: Axes | None) -> Axes:
    ax = new_axes() if ax is None else ax
    entries: list[Entry] = []
    for number, (state, values) in enumerate(zip(run.model.states, run.y, strict=True)):
        lap, colour = divmod(number, len(LINE_COLOURS))
        [line] = ax.plot(
            run.t,
            values,
            color=LINE_COLOURS[colour],
            linestyle=_DASHES[lap % len(_DASHES)],
            marker="o" if len(run.t) == 1 else "",
            label=state,
        )
        entries.append((line, state))
    ax.margins(x=0)
    label_axes(ax, "time", "state")
    add_legend(ax, entries)
    return ax
