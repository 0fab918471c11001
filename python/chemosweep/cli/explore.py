"""`chemosweep explore`."""

import click

from chemosweep.cli import options
from chemosweep.cli.values import AxisRequest, by_name
from chemosweep.launch import explore
from chemosweep.model.model import Model


@click.command("explore", short_help="Open a window: click, zoom and move the parameters.")
@options.model
@options.axis(
    "A parameter of the diagram; one or two, the first horizontal. N is ignored. "
    "Default: the model's window, or else its first two parameters."
)
@options.threads
def command(model: Model, axes: list[tuple[str, AxisRequest]], threads: int | None) -> None:
    """Open the operating diagram of MODEL in a window.

    A click on it shows that point's steady states and basins, and a click on those a trajectory.
    Zooming computes the map again, and sliders move the other parameters. It needs a display.

    \b
    Examples:
      chemosweep explore virus
      chemosweep explore am2 --axis S2in=0:200 --axis D=0.01:2:log
    """
    requests = by_name(axes, model.parameters, "parameter", "--axis")
    ranges = {name: (*sorted(r.extent[:2]), r.extent.log) for name, r in requests.items()}
    explore(model, ranges or None, threads=threads)
