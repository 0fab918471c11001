"""`chemosweep equilibria`."""

import json
import math
from pathlib import Path

import click

from chemosweep.analysis.equilibria import equilibria
from chemosweep.cli import options
from chemosweep.cli.messages import show
from chemosweep.cli.output import DATA, FIGURES, write_outputs
from chemosweep.model.model import Model
from chemosweep.results.equilibria import Equilibria


@click.command("equilibria", short_help="List every steady state at one operating point.")
@options.model
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every eigenvalue.")
@options.output(FIGURES + DATA)
def command(model: Model, as_json: bool, outputs: list[Path]) -> None:
    """List every steady state of MODEL, with its stability. No starting guess is needed.

    The figure shows the eigenvalues in the complex plane.

    \b
    Examples:
      chemosweep equilibria virus --set Sin=1.9 --set D=0.088
      chemosweep equilibria predator_prey --preset fig5c --json
    """
    found = equilibria(model)
    write_outputs(found, outputs)
    show(json.dumps(_document(found), indent=2) if as_json else str(found))


def _document(found: Equilibria) -> dict[str, object]:
    return {
        "model": found.model.name,
        "parameters": dict(found.model.parameters),
        "signature": found.signature,
        "proved": found.proved,
        "box": found.box,
        "status": found.status.name.lower(),
        "equilibria": [
            {
                "label": steady.label,
                "state": {name: _number(value) for name, value in steady.state.items()},
                "stable": steady.stable,
                "n_unstable": steady.n_unstable,
                "eigenvalues": [[_number(z.real), _number(z.imag)] for z in steady.eigenvalues],
            }
            for steady in found
        ],
    }


def _number(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if math.isfinite(value) else None
