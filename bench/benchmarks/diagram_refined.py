"""Operating diagrams with `refine=True` on one thread, against the closed form."""

from bench.agreement import same_diagram
from bench.peer_times import closed_form_time
from bench.report import Row, Table, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import DIAGRAMS, REFINED_DIAGRAM_CELLS, Workload


def run() -> Table:
    return Table(
        f"A {REFINED_DIAGRAM_CELLS}² diagram with `refine=True` on one thread, model preparation "
        f"included, in µs of CPU time per cell, best of {REPEATS}. The closed form is timed on a "
        "thinned grid, without its compilation. Every cell is checked to equal the full diagram.",
        [_measure(workload) for workload in DIAGRAMS],
    )


def _measure(workload: Workload) -> Row:
    cells = REFINED_DIAGRAM_CELLS
    seconds, refined = best_cpu_time(lambda: workload.diagram(cells, threads=1, refine=True))
    ours, theirs = seconds / cells**2 * 1e6, closed_form_time(workload)
    require(
        same_diagram(refined, workload.diagram(cells, threads=None)),
        f"{workload.title}: the refined diagram differs from the full one",
    )
    return {
        "Workload": workload.title,
        "chemosweep, refined": ours,
        "Closed form": theirs,
        "Closed form / chemosweep": theirs / ours,
    }
