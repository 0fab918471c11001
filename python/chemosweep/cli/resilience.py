"""`chemosweep resilience`."""

from pathlib import Path

import click

from chemosweep.analysis.resilience import resilience
from chemosweep.cli import options
from chemosweep.cli.messages import show
from chemosweep.cli.output import DATA, FIGURES, write_outputs
from chemosweep.cli.values import by_name
from chemosweep.model.model import Model


@click.command("resilience", short_help="Find the smallest shock that tips each attractor.")
@options.model
@options.numbers(
    "--scale", "The change of a state that counts as a distance of 1. May repeat. Default: 1."
)
@options.numbers("--upset", "The value of a parameter during an upset. May repeat.")
@options.threads
@options.output((*FIGURES, ".txt", *DATA))
def command(
    model: Model,
    scale: list[tuple[str, float]],
    upset: list[tuple[str, float]],
    threads: int | None,
    outputs: list[Path],
) -> None:
    """For each attractor of MODEL, find the smallest shock to the states that changes its fate.

    With --upset, also find how long the reactor can take other parameter values and still return.

    \b
    Examples:
      chemosweep resilience virus -o shocks.png
      chemosweep resilience haldane --upset Sin=30
    """
    found = resilience(
        model,
        by_name(scale, model.states, "state", "--scale"),
        by_name(upset, model.parameters, "parameter", "--upset"),
        threads=threads,
    )
    write_outputs(found, outputs)
    show(str(found))
