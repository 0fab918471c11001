"""`chemosweep attractors`."""

from pathlib import Path

import click

from chemosweep.analysis.attractors import attractors
from chemosweep.cli import options
from chemosweep.cli.messages import show
from chemosweep.cli.output import DATA, FIGURES, write_outputs
from chemosweep.model.model import Model


@click.command(
    "attractors", short_help="List where the reactor can end up, at one operating point."
)
@options.model
@options.threads
@options.output((*FIGURES, ".txt", *DATA))
def command(model: Model, threads: int | None, outputs: list[Path]) -> None:
    """List the attractors of MODEL that no absent species can invade. It may be of any size.

    The figure shows the value of each state at each attractor.

    \b
    Examples:
      chemosweep attractors adm1
      chemosweep attractors virus --set Sin=1.9 --set D=0.088 -o attractors.csv
    """
    found = attractors(model, threads=threads)
    write_outputs(found, outputs)
    show(str(found))
