"""Operating diagrams on one thread, against multi-start Newton and the closed form."""

import numpy as np

import chemosweep as cs
from bench.peers.closed_form import ClosedForm
from bench.peers.newton import STARTS_PER_FACE, newton_solver
from bench.peers.steady_states import NO_SIGNATURE, Codes, diagram_codes
from bench.report import Table, at_least, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import DIAGRAMS, Workload, flat_grid

CELLS = 2048
TARGET = 15
# The peers treat each cell alone, so a thinned grid gives their cost and keeps them in the cache.
PEER_STRIDE = 16
# Newton from fixed starts can miss a root beside a fold.
NEWTON_MISS_RATE = 1e-3


def run() -> Table:
    return Table(
        f"A {CELLS}² diagram on one thread, model preparation included, in µs of CPU time per "
        f"cell, best of {REPEATS}. The peers are timed on every {PEER_STRIDE}th row and column, "
        f"without their compilation; Newton has {STARTS_PER_FACE} starts per face. Every cell "
        "that is not on a bifurcation is checked against the closed form.",
        [_measure(workload) for workload in DIAGRAMS],
    )


def _measure(workload: Workload) -> dict[str, str | float]:
    seconds, diagram = best_cpu_time(lambda: workload.diagram(CELLS, threads=1))
    ours = seconds / CELLS**2 * 1e6

    cells = flat_grid(*(values[::PEER_STRIDE] for values in diagram.axes.values()))
    count = len(cells[0])
    solve, closed_form = newton_solver(workload), ClosedForm(workload)
    buffers = closed_form.allocate(count)
    # The first calls compile.
    solve(*cells)
    closed_form.fill(*cells, buffers)
    newton_seconds, by_newton = best_cpu_time(lambda: solve(*cells))
    floor_seconds, _ = best_cpu_time(lambda: closed_form.fill(*cells, buffers))
    newton, floor = newton_seconds / count * 1e6, floor_seconds / count * 1e6

    codes = diagram_codes(diagram)
    _check_every_cell(workload, diagram, codes, closed_form)
    differing = _differing(codes[::PEER_STRIDE, ::PEER_STRIDE].ravel(), by_newton.codes())
    require(
        differing <= NEWTON_MISS_RATE * count,
        f"{workload.title}: Newton differs in {differing} of {count} cells",
    )
    return {
        "Workload": workload.title,
        "chemosweep": ours,
        "numba Newton": newton,
        "Newton / chemosweep": newton / ours,
        "Target": at_least(TARGET, newton / ours),
        "Closed form": floor,
        "chemosweep / closed form": ours / floor,
        "Cells on a bifurcation": int(np.sum(codes == NO_SIGNATURE)),
        "Cells where Newton differs": differing,
    }


def _check_every_cell(
    workload: Workload, diagram: cs.OperatingDiagram, codes: Codes, closed_form: ClosedForm
) -> None:
    causes = set(diagram.unresolved) - {cs.Status.ON_BIFURCATION}
    require(not causes, f"{workload.title}: cells without an answer, {diagram.unresolved}")
    feeds, dilutions = diagram.axes.values()
    wrong = 0
    for Sin, row in zip(feeds, codes, strict=True):
        found = closed_form.fill(np.full(CELLS, Sin), dilutions, closed_form.allocate(CELLS))
        wrong += _differing(row, found.codes())
    require(wrong == 0, f"{workload.title}: the closed form differs in {wrong} cells")


def _differing(ours: Codes, theirs: Codes) -> int:
    return int(np.sum((ours != theirs) & (ours != NO_SIGNATURE)))
