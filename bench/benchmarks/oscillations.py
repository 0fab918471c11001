"""Diagrams with cycles, in units of a warm-started diagram of steady states."""

import numpy as np
from scipy.integrate import solve_ivp

import chemosweep as cs
from bench.peers.warm_newton import warm_diagram
from bench.report import Row, Table, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import A, B
from chemosweep.results.oscillations import Oscillations

CELLS, PEER_CELLS = 512, 1024
MOST_UNDECIDED = 1e-3
CHECKED_CYCLES = 12


def run() -> Table:
    peer, axes = warm_diagram(A), A.axes(PEER_CELLS)
    peer(*A.axes(2).values())
    unit, _ = best_cpu_time(lambda: peer(*axes.values()))
    model = cs.load(B.model)
    window = {name: np.linspace(span.low, span.high, CELLS) for name, span in model.window.items()}
    outcome_time, outcomes = best_cpu_time(
        lambda: cs.outcome_diagram(cs.load(B.model), window, threads=1)
    )
    steady = cs.operating_diagram(model, window, threads=1)
    motion_time, motion = best_cpu_time(lambda: steady.oscillations(threads=1))
    _check_cells(steady, outcomes)
    _check_periods(model, motion)
    return Table(
        f"The window of `{B.model}` on one thread, in seconds of CPU time, best of {REPEATS}. The unit "
        f"is a {PEER_CELLS}² diagram of workload A by warm-started Newton in numba, "
        f"which took {unit:.2f} s. "
        "Each cell with no stable steady state must hold a cycle, "
        f"and SciPy checks {CHECKED_CYCLES} periods.",
        [
            _row(f"`outcome_diagram`, {CELLS}²", outcome_time, unit, outcomes.region),
            _row("`oscillations()`, 48²", motion_time, unit, motion.kind),
        ],
    )


def _check_cells(steady: cs.OperatingDiagram, outcomes: cs.OutcomeDiagram) -> None:
    restless = np.array([":S" not in region.signature for region in steady.regions])
    cycling = np.array([any(kind == "cycle" for _, kind in r.attractors) for r in outcomes.regions])
    decided = (steady.region >= 0) & (outcomes.region >= 0)
    lacking = restless[steady.region[decided]] & ~cycling[outcomes.region[decided]]
    require(not lacking.any(), f"{lacking.sum()} cells have neither a stable state nor a cycle")


def _check_periods(model: cs.Model, motion: Oscillations) -> None:
    cells = np.argwhere(motion.kind == 1)
    for row, column in cells[:: len(cells) // CHECKED_CYCLES][:CHECKED_CYCLES]:
        feed, dilution = motion.axes["Sin"][row], motion.axes["D"][column]
        cycle = cs.attractors(model.with_parameters(Sin=feed, D=dilution))[-1]
        start = list(cycle.state.values())
        run = solve_ivp(
            lambda _, state, *place: B.rates(state, *place),
            (0, motion.period[row, column]),
            start,
            "DOP853",
            args=(feed, dilution),
            rtol=1e-11,
            atol=1e-30,
        )
        require(
            np.allclose(run.y[:, -1], start, 1e-3, 0),
            f"The cycle at Sin={feed}, D={dilution} does not close",
        )


def _row(task: str, seconds: float, unit: float, codes: np.ndarray) -> Row:
    undecided = float(np.mean(codes == cs.Status.UNDECIDED))
    require(undecided < MOST_UNDECIDED, f"{task}: {undecided:.2%} of the cells are undecided")
    return {
        "Task": task,
        "chemosweep": seconds,
        "In units": seconds / unit,
        "Undecided cells": int(np.sum(codes == cs.Status.UNDECIDED)),
    }
