"""The trajectories of clicked starts: on the basin map, and the last one against time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from chemosweep.analysis.simulate import simulate
from chemosweep.explorer.layout import COURSE
from chemosweep.model.model import Model
from chemosweep.results.trajectory import Trajectory

# Closer together at first, when a trajectory is fastest.
_TIMES = np.linspace(0, 1, 4001) ** 2


class Trajectories:
    def __init__(self, figure: Figure) -> None:
        self.runs: list[Trajectory] = []
        self._course = figure.add_axes(COURSE, visible=False)

    def add(self, model: Model, start: Mapping[str, float | str], duration: float) -> None:
        run = simulate(model, start, duration * _TIMES)
        self.runs.append(run)
        self._course.clear()
        self._course.set_visible(True)
        run.plot(self._course)
        self._course.set_position(COURSE)

    def clear(self) -> None:
        self.runs.clear()
        self._course.set_visible(False)


def draw_path(ax: Axes, states: Sequence[str], run: Trajectory) -> None:
    x = run[states[0]]
    y = run[states[1]] if len(states) > 1 else np.zeros_like(x)
    halo = [withStroke(linewidth=2.4, foreground="white")]
    ax.plot(x, y, "k-s", lw=1.1, ms=4, markevery=[0], path_effects=halo, scalex=False, scaley=False)
