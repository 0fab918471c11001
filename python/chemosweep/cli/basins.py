"""`chemosweep basins`."""

from collections.abc import Collection
from pathlib import Path

import click

from chemosweep.analysis.basins import basins
from chemosweep.cli import options
from chemosweep.cli.defaults import Defaults
from chemosweep.cli.messages import note_defaults, show
from chemosweep.cli.output import FIGURES, check_slice, write_outputs
from chemosweep.cli.values import AxisRequest, build_axes, by_name
from chemosweep.model.model import Model

# Starts along each axis, by the number of axes.
_DEFAULT_STARTS = {1: 2048, 2: 256, 3: 40}


@click.command("basins", short_help="Map which attractor each start ends at.")
@options.model
@options.axis(
    "A state or parameter to vary, with N points; up to three, the first horizontal. "
    "Default: two states, species first, over the range of their steady values."
)
@options.start(
    "The start of a state that is not an axis: a number, or an expression of the axes and "
    "parameters. May repeat. Default: the model's [initial], or else chosen from the steady states."
)
@options.at
@options.t_max("The time at which a start is given up as undecided.")
@options.rtol
@options.atol
@options.threads
@options.output(FIGURES)
def command(
    model: Model,
    axes: list[tuple[str, AxisRequest]],
    start: list[tuple[str, float | str]],
    at: list[tuple[str, float]],
    t_max: float | None,
    rtol: float | None,
    atol: float | None,
    threads: int | None,
    outputs: list[Path],
) -> None:
    """Follow the trajectory of MODEL from each start of a grid to its attractor.

    Prints the attractors and their shares. Axes and starts that were chosen for you are stated on
    standard error.

    \b
    Examples:
      chemosweep basins virus -o basins.png
      chemosweep basins virus --axis x1=0.001:2:512:log --axis x2=0:2:512 --start v=0.5 -o b.pdf
      chemosweep basins interference --axis x1=0:0.4 --axis x2=0:0.4 --start "S=Sin-x1-x2"
    """
    defaults = Defaults(model)
    given = by_name(start, model.states, "state", "--start")
    requests = by_name(axes, [*model.states, *model.parameters], "state or parameter", "--axis")
    grid = build_axes(requests or _default_axes(model, defaults, given), _DEFAULT_STARTS)
    fixed = check_slice(grid, at)
    chosen = defaults.start([*grid, *given])
    note_defaults("--start", chosen)
    settings = options.only_given(rtol=rtol, atol=atol, t_max=t_max)
    result = basins(model, grid, chosen | given, threads=threads, **settings)
    write_outputs(result, outputs, fixed)
    show(str(result))


def _default_axes(
    model: Model, defaults: Defaults, given: Collection[str]
) -> dict[str, AxisRequest]:
    states = sorted(defaults.free_states(given)[:2], key=model.states.index)
    if not states:
        raise ValueError("--start leaves no state to vary: leave one out, or give an --axis")
    points = _DEFAULT_STARTS[len(states)]
    extents = {state: defaults.extent(state, points) for state in states}
    note_defaults(
        "--axis", {state: f"{e.low:.12g}:{e.high:.12g}:{points}" for state, e in extents.items()}
    )
    return {state: AxisRequest(extent, points) for state, extent in extents.items()}
