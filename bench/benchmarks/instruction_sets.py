"""Diagrams and basin maps with each set of kernels that this CPU can run."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bench.agreement import differing_starts, fates, same_diagram
from bench.report import Row, Table, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import BASIN_CELLS, BASINS, DIAGRAM_CELLS, DIAGRAMS
from chemosweep import _core


def run() -> Table:
    rows = []
    for workload in DIAGRAMS:
        row, (first, *others) = _measure("Diagram", workload.title, workload.diagram, DIAGRAM_CELLS)
        require(
            all(same_diagram(first, other) for other in others),
            f"{workload.title}: the diagram depends on the instruction set",
        )
        rows.append({**row, "Cells that differ": 0})
    for case in BASINS:
        row, maps = _measure("Basins", case.workload.title, case.basins, BASIN_CELLS)
        differing = max(differing_starts(case, fates(case, maps[0]), fates(case, m)) for m in maps)
        rows.append({**row, "Cells that differ": differing})
    return Table(
        f"One thread, model preparation included, in µs of CPU time per cell, best of {REPEATS}.",
        rows,
    )


def _measure(work: str, title: str, sweep: Callable[..., Any], cells: int) -> tuple[Row, list[Any]]:
    row: Row = {"Work": f"{work}, {cells}²", "Workload": title}
    results, default = [], _core.instruction_set()
    try:
        for name in _core.instruction_sets():
            _core.use_instruction_set(name)
            seconds, result = best_cpu_time(partial(sweep, cells, threads=1))
            row[f"`{name}`"] = seconds / cells**2 * 1e6
            results.append(result)
    finally:
        _core.use_instruction_set(default)
    return row, results
