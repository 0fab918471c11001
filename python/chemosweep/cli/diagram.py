"""`chemosweep diagram`."""

from pathlib import Path
from typing import Any

import click

from chemosweep.analysis.diagram import DEFAULT_CELLS, operating_diagram
from chemosweep.cli import cluster, options
from chemosweep.cli.diagram_report import DiagramReport, has_curves
from chemosweep.cli.map_report import MapReport
from chemosweep.cli.messages import show
from chemosweep.cli.output import DATA, FIGURES, TABLES, check_output, check_slice, write_outputs
from chemosweep.cli.values import AxisRequest, build_axes, by_name
from chemosweep.model.model import Model
from chemosweep.model.quantity import quantity_formula


@click.command("diagram", short_help="Map the steady states and their stability over parameters.")
@options.model
@options.axis(
    "A parameter to sweep, with N points; up to three, the first horizontal. "
    "Default: the model's window."
)
@options.at
@click.option(
    "--no-curves",
    is_flag=True,
    help="Skip the bifurcation curves, and so the regions too thin for the grid.",
)
@click.option(
    "--oscillations",
    is_flag=True,
    help="Also look for cycles and other lasting motion, on a coarser grid.",
)
@click.option(
    "--prove",
    is_flag=True,
    help="Prove each cell by interval arithmetic. The figure hatches those left unproved.",
)
@click.option(
    "--map",
    "expression",
    metavar="EXPR",
    help="Draw this expression at the stable steady states, and print its best point. It may use "
    "states, parameters, definitions and recovery_time.",
)
@click.option("--branch", metavar="LABEL", help="With --map, only this stable steady state.")
@click.option("--smallest", is_flag=True, help="With --map, the best value is the smallest.")
@options.refine
@options.threads
@cluster.options
@options.output(FIGURES + TABLES + DATA)
def command(
    model: Model,
    axes: list[tuple[str, AxisRequest]],
    at: list[tuple[str, float]],
    no_curves: bool,
    oscillations: bool,
    prove: bool,
    expression: str | None,
    branch: str | None,
    smallest: bool,
    refine: bool,
    threads: int | None,
    client: Any,
    store: Path | None,
    outputs: list[Path],
) -> None:
    """Find every steady state of MODEL, and its stability, at each point of a grid of parameters.

    Prints the table of regions, with those too thin for the grid. The figure and the table can
    also be written to files.

    \b
    Examples:
      chemosweep diagram virus -o virus.png
      chemosweep diagram virus --prove
      chemosweep diagram haldane --map "D*X" -o productivity.png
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
    if expression is not None:
        _check_map(model, expression, oscillations, outputs)
    elif branch is not None or smallest:
        raise ValueError("--branch and --smallest need --map EXPR")
    diagram = operating_diagram(
        model, grid, prove=prove, refine=refine, threads=threads, client=client, store=store
    )
    if expression is not None:
        mapped = MapReport(diagram.map(expression, threads), branch, smallest)
        text = str(mapped)  # fails on a wrong branch before any file is replaced
        write_outputs(mapped, outputs, at=fixed)
        show(f"{diagram}\n\n{text}")
        return
    report = DiagramReport(
        diagram,
        curves=not no_curves and has_curves(diagram),
        oscillations=diagram.oscillations(threads=threads) if oscillations else None,
    )
    write_outputs(report, outputs, at=fixed)
    show(str(report))


def _check_map(model: Model, expression: str, oscillations: bool, outputs: list[Path]) -> None:
    """Refuse a mistake before the sweep."""
    if oscillations:
        raise ValueError("--map is about steady states, so it cannot go with --oscillations")
    quantity_formula(model, expression)
    for path in outputs:
        check_output(str(path), (*FIGURES, ".txt", *DATA))
