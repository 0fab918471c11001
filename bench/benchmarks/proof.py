"""Proved diagrams: their speed against unproved Newton, their coverage and how their cost grows."""

from functools import cache

import numpy as np

import chemosweep as cs
from bench.peer_times import PEER_STRIDE, closed_form, timed_newton
from bench.peers.newton import STARTS_PER_FACE
from bench.peers.steady_states import diagram_codes
from bench.report import Row, Table, require
from bench.timing import best_cpu_time
from bench.workloads import DIAGRAMS, B, Workload

CELLS = 2048

COVERAGE_CELLS = 1024
MODELS = ("predator_prey", "predator_prey_mortality", "interference", "mutual_inhibition", "virus")

GROWTH_CELLS = (512, 1024, 2048, 4096)


def run() -> str:
    speed = Table(
        f"A proved {CELLS}² diagram on one thread, model preparation included, in µs of CPU time "
        f"per cell, best of 1. Newton proves nothing, has {STARTS_PER_FACE} starts per face, and "
        f"is timed on every {PEER_STRIDE}th row and column without its compilation. Every proved "
        "cell is checked against the closed form.",
        [_speed(workload) for workload in DIAGRAMS],
    )
    coverage = Table(
        f"Cells with D > 0 that are proved, at {COVERAGE_CELLS}² on each model's window.",
        [_coverage(name) for name in MODELS],
    )
    growth = Table(f"The cost of proving {B.title} on one thread, best of 1.", _growth(B))
    return "\n\n".join(map(str, (speed, coverage, growth)))


@cache
def _timed_proof(workload: Workload, cells: int) -> tuple[float, cs.OperatingDiagram]:
    def prove() -> cs.OperatingDiagram:
        model, axes = cs.load(workload.model), workload.axes(cells)
        return cs.operating_diagram(model, axes, prove=True, threads=1, progress=False)

    return best_cpu_time(prove, repeats=1)


def _speed(workload: Workload) -> Row:
    seconds, diagram = _timed_proof(workload, CELLS)
    assert diagram.proved is not None
    ours = seconds / CELLS**2 * 1e6
    newton, _ = timed_newton(workload)

    feeds, dilutions = diagram.axes.values()
    peer, wrong = closed_form(workload), 0
    for Sin, codes, proved in zip(feeds, diagram_codes(diagram), diagram.proved, strict=True):
        found = peer.fill(np.full(CELLS, Sin), dilutions, peer.allocate(CELLS))
        wrong += int(np.sum(proved & (codes != found.codes())))
    require(wrong == 0, f"{workload.title}: the closed form differs in {wrong} proved cells")
    return {
        "Workload": workload.title,
        "chemosweep, proved": ours,
        "numba Newton": newton,
        "Newton / chemosweep": newton / ours,
        "Cells not proved": int(np.sum(~diagram.proved)),
    }


def _coverage(name: str) -> Row:
    model = cs.load(name)
    axes = {key: np.linspace(s.low, s.high, COVERAGE_CELLS) for key, s in model.window.items()}
    diagram = cs.operating_diagram(model, axes, prove=True, progress=False)
    assert diagram.proved is not None
    flowing = diagram.proved.compress(axes["D"] > 0, axis=list(axes).index("D"))
    share = 100 * float(flowing.mean())
    return {
        "Model": f"`{name}`",
        "Proved, %": f"{share:.4f}",
        "Cells not proved": int(np.sum(~flowing)),
        "Cells corrected": diagram.corrected,
    }


def _growth(workload: Workload) -> list[Row]:
    times = [_timed_proof(workload, cells)[0] for cells in GROWTH_CELLS]
    return [
        {
            "Grid": f"{cells}²",
            "CPU seconds": seconds,
            "µs per cell": seconds / cells**2 * 1e6,
            "Times the row above": seconds / before if before else "",
        }
        for cells, seconds, before in zip(GROWTH_CELLS, times, [None, *times[:-1]], strict=True)
    ]
