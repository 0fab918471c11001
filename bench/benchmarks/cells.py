"""How the cost grows with the number of cells."""

from functools import partial

from bench.agreement import differing_starts, fates, same_diagram
from bench.report import Row, Table, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import BASINS

CASE = BASINS[0]
SIZES = (256, 512, 1024, 2048, 4096)
# Larger grids run long enough for one run to do.
LARGEST_REPEATED = 1024


def run() -> Table:
    return Table(
        f"{CASE.workload.title} on one thread, model preparation included, in seconds of CPU time. "
        f"Best of {REPEATS} up to {LARGEST_REPEATED}², and one run above. Each refined diagram is "
        "checked to equal the full one.",
        [_measure(cells) for cells in SIZES],
    )


def _measure(cells: int) -> Row:
    timed = partial(best_cpu_time, repeats=REPEATS if cells <= LARGEST_REPEATED else 1)
    diagram_seconds, diagram = timed(partial(CASE.workload.diagram, cells, 1))
    refined_seconds, refined = timed(partial(CASE.workload.diagram, cells, 1, refine=True))
    require(same_diagram(diagram, refined), f"the refined diagram differs at {cells}²")
    map_seconds, full_map = timed(partial(CASE.basins, cells, 1))
    refined_map_seconds, refined_map = timed(partial(CASE.basins, cells, 1, refine=True))
    return {
        "Grid": f"{cells}²",
        "Diagram": diagram_seconds,
        "Refined diagram": refined_seconds,
        "Basins": map_seconds,
        "Refined basins": refined_map_seconds,
        "Starts where refined differs": differing_starts(
            CASE, fates(CASE, full_map), fates(CASE, refined_map)
        ),
    }
