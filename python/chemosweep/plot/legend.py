"""A legend beside the axes, which stays inside the figure however that is saved."""

import math
import textwrap
from collections.abc import Iterable, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.patches import Patch

from chemosweep.plot.colours import INK, STATUS_COLOURS, hatch_colour
from chemosweep.plot.figure import figure_of, is_resizable
from chemosweep.plot.labels import LITERAL
from chemosweep.status import Status

Entry = tuple[Artist, str]

_FONT_SIZES = (8.5, 7.5, 6.5, 5.5, 4.5)
_LINE_LENGTH = 38
_MAX_ROWS = 24
_MARGIN = 0.8  # inches below and above the axes, for the labels and a title


def swatch(colour: str, text: str, hatch: str | None = None) -> Entry:
    edge = INK if hatch is None else hatch_colour(colour)
    return Patch(facecolor=colour, edgecolor=edge, linewidth=0.5, hatch=hatch), text


def status_entries(codes: Iterable[int]) -> list[Entry]:
    """One entry for each negative code."""
    causes = [Status(code) for code in sorted(codes, reverse=True) if code < 0]
    return [swatch(STATUS_COLOURS[cause], cause.description) for cause in causes]


def add_legend(ax: Axes, entries: Sequence[Entry], title: str | None = None) -> None:
    """Our own figure grows to hold the legend. In a caller's, the axes give up the room."""
    if not entries:
        return
    figure = figure_of(ax)
    columns = math.ceil(len(entries) / _MAX_ROWS)
    if is_resizable(ax) and ax.get_legend() is None:
        box = _legend(ax, entries, title, _FONT_SIZES[0], columns).get_window_extent()
        width, height = figure.get_size_inches()
        figure.set_size_inches(
            width + box.width / figure.dpi, max(height, box.height / figure.dpi + _MARGIN)
        )
        return
    for size in _FONT_SIZES:
        box = _legend(ax, entries, title, size, columns).get_window_extent()
        if box.width <= 0.5 * ax.bbox.width and box.height <= ax.bbox.height:
            break
    if figure.get_layout_engine() is None:
        kept = max(0.2, 1 - (box.x1 - ax.bbox.x1) / ax.bbox.width)
        place = ax.get_position()
        ax.set_position((place.x0, place.y0, place.width * kept, place.height))
        ax.set_in_layout(True)  # set_position opts out of a later tight_layout


def _legend(
    ax: Axes, entries: Sequence[Entry], title: str | None, size: float, columns: int
) -> Legend:
    # The texts are set afterwards, since Matplotlib may drop a label that starts with "_".
    legend = ax.legend(
        [handle for handle, _ in entries],
        ["entry"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        borderaxespad=0,
        borderpad=0.8,
        frameon=False,
        fontsize=size,
        handlelength=1.6,
        handleheight=1.0,
        ncols=columns,
        title=title,
        title_fontsize=size,
        alignment="left",
    )
    for text, (_, words) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=textwrap.fill(words, _LINE_LENGTH), **LITERAL)
    return legend
