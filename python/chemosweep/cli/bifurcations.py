"""`chemosweep bifurcations`."""

from pathlib import Path

import click

from chemosweep.analysis.bifurcation_curves import bifurcation_curves
from chemosweep.analysis.bifurcation_diagram import bifurcation_diagram
from chemosweep.cli import options
from chemosweep.cli.messages import show
from chemosweep.cli.output import DATA, FIGURES, write_outputs
from chemosweep.cli.values import AxisRequest, by_name
from chemosweep.model.internal import state_named
from chemosweep.model.model import Model


@click.command("bifurcations", short_help="Locate the bifurcations over one parameter or two.")
@options.model
@options.ranges
@click.option("--no-cycles", is_flag=True, help="With one range, follow only the steady states.")
@click.option("--cycles", is_flag=True, help="With two ranges, add the curves of cycles.")
@click.option(
    "--state", metavar="NAME", help="With one range, the state to draw. Default: the last species."
)
@options.output((*FIGURES, ".txt", *DATA))
def command(
    model: Model,
    ranges: list[tuple[str, AxisRequest]],
    no_cycles: bool,
    cycles: bool,
    state: str | None,
    outputs: list[Path],
) -> None:
    """Locate the bifurcations of MODEL, and print their table. No starting guess is needed.

    One range gives every branch of steady states and of cycles. Two give the bifurcation curves
    of the steady states, with their points of codimension two.

    \b
    Examples:
      chemosweep bifurcations predator_prey_mortality --range Sin=0:30 --state S -o branches.pdf
      chemosweep bifurcations virus --range Sin=0:5 --range D=0:0.2 --cycles -o curves.pdf
    """
    if cycles and no_cycles:
        raise ValueError("Give --cycles or --no-cycles, not both")
    requests = by_name(ranges, model.parameters, "parameter", "--range")
    extents = {name: request.extent for name, request in requests.items()} or model.window
    if not extents:
        raise ValueError("The model has no [window], so give a range: --range NAME=LO:HI")
    if len(extents) > 2:
        raise ValueError(f"Give one or two of --range NAME=LO:HI, not {len(extents)} ranges")
    ends = {name: (extent.low, extent.high) for name, extent in extents.items()}
    log = [extent.log for extent in extents.values()]
    if len(ends) == 1:
        drawn = None if state is None else state_named(model, state)
        line = bifurcation_diagram(model, ends, cycles=not no_cycles)
        write_outputs(line, outputs, log=log, state=drawn)
        show(str(line))
    elif state is not None:
        raise ValueError("--state needs a single --range: with two, both axes are parameters")
    else:
        plane = bifurcation_curves(model, ends, cycles=cycles)
        write_outputs(plane, outputs, log=log)
        show(str(plane))
