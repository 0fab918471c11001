"""`chemosweep cycles`."""

from pathlib import Path

import click

from chemosweep.analysis.limit_cycles import limit_cycles
from chemosweep.cli import options
from chemosweep.cli.messages import show
from chemosweep.cli.output import DATA, FIGURES, write_outputs
from chemosweep.model.internal import state_named
from chemosweep.model.model import Model


@click.command("cycles", short_help="List the limit cycles at one operating point.")
@options.model
@click.option(
    "--state",
    "states",
    multiple=True,
    metavar="NAME",
    help="Give it twice, for the axes of the figure. Default: the last two species.",
)
@options.output((*FIGURES, ".txt", *DATA))
def command(model: Model, states: tuple[str, ...], outputs: list[Path]) -> None:
    """List the stable and unstable limit cycles of MODEL. No starting guess is needed.

    Prints the period, the largest Floquet multiplier and the extremes of each.

    \b
    Examples:
      chemosweep cycles predator_prey_mortality --set Sin=15 --set D=0.25
      chemosweep cycles virus --set Sin=0.66 --set D=0.02 --state x1 --state v -o orbit.pdf
    """
    if len(states) not in (0, 2):
        raise ValueError("Give --state twice, once for each axis of the figure")
    drawn = [state_named(model, state) for state in states] or None
    found = limit_cycles(model)
    write_outputs(found, outputs, states=drawn)
    show(str(found))
