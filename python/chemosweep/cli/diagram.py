"""`chemosweep diagram`."""

from pathlib import Path

import click

from chemosweep.analysis.diagram import DEFAULT_CELLS, operating_diagram
from chemosweep.cli import options
from chemosweep.cli.messages import show
from chemosweep.cli.output import FIGURES, TABLES, check_slice, write_outputs
from chemosweep.cli.values import AxisRequest, build_axes, by_name
from chemosweep.model.model import Model


@click.command("diagram", short_help="Map the steady states and their stability over parameters.")
@options.model
@options.axis(
    "A parameter to sweep, with N points; up to three, the first horizontal. "
    "Default: the model's window."
)
@options.at
@options.threads
@options.output(FIGURES + TABLES)
def command(
    model: Model,
    axes: list[tuple[str, AxisRequest]],
    at: list[tuple[str, float]],
    threads: int | None,
    outputs: list[Path],
) -> None:
    """Find every steady state of MODEL, and its stability, at each point of a grid of parameters.

    Prints the table of regions. The figure and the table can also be written to files.

    \b
    Examples:
      chemosweep diagram virus -o virus.png
      chemosweep diagram virus --axis Sin=0:20:2048 --axis D=0.001:1:2048:log -o virus.pdf
      chemosweep diagram predator_prey --preset fig5c --set L1=2 -o regions.tex
    """
    requests = by_name(axes, model.parameters, "parameter", "--axis") or {
        name: AxisRequest(extent) for name, extent in model.window.items()
    }
    if not requests:
        raise ValueError("The model has no [window], so give the axes: --axis NAME=LO:HI")
    grid = build_axes(requests, DEFAULT_CELLS)
    fixed = check_slice(grid, at)
    diagram = operating_diagram(model, grid, threads=threads)
    write_outputs(diagram, outputs, at=fixed)
    show(str(diagram))
