"""A figure that can take clicks, or the reason why there is none."""

import sys

import matplotlib.pyplot as plt
from matplotlib.backend_bases import TimerBase
from matplotlib.figure import Figure

from chemosweep.explorer.layout import DPI, SIZE


class NoDisplayError(OSError):
    """Matplotlib has nowhere to show an interactive figure."""


def interactive_figure(title: str) -> Figure:
    try:
        figure = plt.figure(figsize=SIZE, dpi=DPI, layout="none")
    except Exception as error:  # each toolkit fails with an exception of its own
        raise NoDisplayError(_advice(str(error))) from error
    # Only a backend with an event loop has timers of its own.
    if type(figure.canvas.new_timer()) is TimerBase:
        plt.close(figure)
        raise NoDisplayError(_advice(f"Matplotlib's backend is {plt.get_backend()}"))
    if figure.canvas.manager is not None:
        figure.canvas.manager.set_window_title(title)
    return figure


def _advice(reason: str) -> str:
    if "ipykernel" in sys.modules:
        remedy = "In a notebook, install ipympl and run %matplotlib widget first."
    else:
        remedy = (
            "Run it on a desktop or over ssh -X, with Tk or Qt installed (pip install PySide6), or "
            "write figures to files with chemosweep diagram and chemosweep basins."
        )
    return f"The explorer needs a display, and there is none ({reason}). {remedy}"
