"""Operating diagrams on one thread, against multi-start Newton and the closed form."""

import numpy as np

import chemosweep as cs
from bench.our_times import timed_diagram
from bench.peer_times import PEER_STRIDE, closed_form, closed_form_time, timed_newton
from bench.peers.newton import STARTS_PER_FACE
from bench.peers.steady_states import NO_SIGNATURE, Codes, diagram_codes
from bench.report import Table, require
from bench.timing import REPEATS
from bench.workloads import DIAGRAM_CELLS, DIAGRAMS, Workload

# Newton from fixed starts can miss a root beside a fold.
NEWTON_MISS_RATE = 1e-3


def run() -> Table:
    return Table(
        f"A {DIAGRAM_CELLS}² diagram on one thread, model preparation included, in µs of CPU time per "
        f"cell, best of {REPEATS}. The peers are timed on every {PEER_STRIDE}th row and column, "
        f"without their compilation; Newton has {STARTS_PER_FACE} starts per face. Every cell "
        "that is not on a bifurcation is checked against the closed form.",
        [_measure(workload) for workload in DIAGRAMS],
    )


def _measure(workload: Workload) -> dict[str, str | float]:
    ours, diagram = timed_diagram(workload, DIAGRAM_CELLS)
    newton, by_newton = timed_newton(workload)
    floor, count = closed_form_time(workload), len(by_newton)

    codes = diagram_codes(diagram)
    _check_every_cell(workload, diagram, codes)
    differing = _differing(codes[::PEER_STRIDE, ::PEER_STRIDE].ravel(), by_newton)
    require(
        differing <= NEWTON_MISS_RATE * count,
        f"{workload.title}: Newton differs in {differing} of {count} cells",
    )
    return {
        "Workload": workload.title,
        "chemosweep": ours,
        "numba Newton": newton,
        "Newton / chemosweep": newton / ours,
        "Closed form": floor,
        "chemosweep / closed form": ours / floor,
        "Cells on a bifurcation": int(np.sum(codes == NO_SIGNATURE)),
        "Cells where Newton differs": differing,
    }


def _check_every_cell(workload: Workload, diagram: cs.OperatingDiagram, codes: Codes) -> None:
    causes = set(diagram.unresolved) - {cs.Status.ON_BIFURCATION}
    require(not causes, f"{workload.title}: cells without an answer, {diagram.unresolved}")
    feeds, dilutions = diagram.axes.values()
    peer, wrong = closed_form(workload), 0
    for Sin, row in zip(feeds, codes, strict=True):
        found = peer.fill(np.full(len(row), Sin), dilutions, peer.allocate(len(row)))
        wrong += _differing(row, found.codes())
    require(wrong == 0, f"{workload.title}: the closed form differs in {wrong} cells")


def _differing(ours: Codes, theirs: Codes) -> int:
    return int(np.sum((ours != theirs) & (ours != NO_SIGNATURE)))
