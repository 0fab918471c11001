"""A slider for each parameter that is not an axis, on pages if there are many."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.figure import Figure
from matplotlib.widgets import Button, Slider

from chemosweep.explorer.layout import SLIDERS
from chemosweep.explorer.view import range_of
from chemosweep.model.model import Model
from chemosweep.plot.colours import LINE_COLOURS
from chemosweep.plot.labels import LITERAL

_ROWS, _COLUMNS = 8, 2
_PAGE = _ROWS * _COLUMNS


class Sliders:
    """`by_name` holds those on the pages seen so far."""

    def __init__(
        self,
        figure: Figure,
        model: Model,
        names: Sequence[str],
        on_change: Callable[[str, float], None],
    ) -> None:
        self.by_name: dict[str, Slider] = {}
        self._figure, self._model, self._names, self._on_change = figure, model, names, on_change
        self._page, self._pages = -1, max(1, math.ceil(len(names) / _PAGE))
        self.more: Button | None = None
        if self._pages > 1:
            left, bottom, width, _ = SLIDERS
            self.more = Button(
                figure.add_axes((left + width - 0.13, bottom - 0.03, 0.12, 0.03)), ""
            )
            self.more.ax.set_navigate(False)
            self.more.on_clicked(lambda _: self._turn())
        self._turn()

    def _turn(self) -> None:
        self._page = (self._page + 1) % self._pages
        shown = self._names[self._page * _PAGE :][:_PAGE]
        for place, name in enumerate(shown):
            if name not in self.by_name:
                self.by_name[name] = self._slider(name, place)
        for name, slider in self.by_name.items():
            slider.ax.set_visible(name in shown)
            slider.set_active(name in shown)
        if self.more is not None:
            self.more.label.set_text(f"parameters, page {self._page + 1}/{self._pages}")
            self._figure.canvas.draw_idle()

    def _slider(self, name: str, place: int) -> Slider:
        left, bottom, width, height = SLIDERS
        row, column = divmod(place, _COLUMNS)
        across, up = width / _COLUMNS, height / _ROWS
        box = (left + (column + 0.24) * across, bottom + height - (row + 1) * up, 0.55 * across, up)
        value, extent = self._model.parameters[name], range_of(self._model, name)
        low, high = min(extent.low, value), max(extent.high, value)
        ax = self._figure.add_axes(box)
        if extent.log and low > 0:
            ax.set_xscale("log")
        slider = Slider(ax, name, low, high, valinit=value, valfmt="%.4g", color=LINE_COLOURS[5])
        slider.label.set(x=-0.06, **LITERAL)
        slider.valtext.set_x(1.06)
        slider.drawon = False  # the coarse maps follow at once, and one drawing serves both
        slider.on_changed(partial(self._on_change, name))
        return slider
