"""The way into the explorer, which leaves Matplotlib unimported until it is needed."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from chemosweep.model.model import Model, require_model

if TYPE_CHECKING:
    from chemosweep.explorer import Explorer


def explore(
    model: Model, axes: Mapping[str, Any] | None = None, *, threads: int | None = None
) -> "Explorer":
    """Open a window with the operating diagram, and the basins of the point that is clicked.

    In a script it returns when the window is closed; in a notebook, at once.

    Args:
        axes: one or two parameters, each with `(low, high)`, `(low, high, "log")` or an array of
            values. Default: the model's window, or else its first two parameters.
        threads: as in `operating_diagram`.

    Raises:
        OSError: if there is no display.
    """
    require_model(model)
    import matplotlib.pyplot as plt

    from chemosweep.explorer import Explorer

    explorer = Explorer(model, axes, threads=threads)
    plt.show()
    return explorer
