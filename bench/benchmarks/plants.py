"""Outcome diagrams of a digester and a community on one thread, against warm-started LSODA."""

import warnings
from pathlib import Path

import numpy as np

import chemosweep as cs
from bench.peers.warm_lsoda import WarmLsoda
from bench.report import Row, Table, require
from bench.timing import REPEATS, best_cpu_time
from chemosweep.options.axes import spaced

MODELS = Path(__file__).parents[2] / "tests" / "data" / "plants"
CELLS, PEER_CELLS = 256, 24
# Each model, the state by which the answers are compared, and the peer's number of sweeps.
CASES = (("adm1_ode", "S_ac", 2), ("community20", "R1", 1))
# The peer stops at three digits, and settles slowly beside a boundary.
PRECISION, LEAST_AGREEMENT = 0.02, 0.99


def run() -> Table:
    return Table(
        f"A {CELLS}² outcome diagram on one thread, with every cell solved, in µs of CPU time per "
        f"cell, best of {REPEATS}. chemosweep's time includes reading the model and the search for "
        f"attractors. The peer runs on a {PEER_CELLS}² grid, its compilation is not counted, and it "
        "is handed the soured state. Each of its end states is looked for among chemosweep's.",
        [_measure(*case) for case in CASES],
    )


def _diagram(name: str, cells: int) -> cs.OutcomeDiagram:
    model = cs.load(MODELS / f"{name}.toml")
    axes = {key: spaced(span, cells) for key, span in model.window.items()}
    return cs.outcome_diagram(model, axes, threads=1, progress=False)


def _measure(name: str, state: str, sweeps: int) -> Row:
    seconds, diagram = best_cpu_time(lambda: _diagram(name, CELLS))
    require(not diagram.unresolved, f"{name}: cells without an answer, {diagram.unresolved}")

    small, model = _diagram(name, PEER_CELLS), diagram.model
    starts = sorted((a.state for a in cs.attractors(model)), key=lambda x: x[state])[:sweeps]
    peer = WarmLsoda(model)
    with warnings.catch_warnings(action="ignore"):
        peer_seconds, ends = best_cpu_time(
            lambda: [peer.sweep(small.axes, [*x.values()], k > 0) for k, x in enumerate(starts)]
        )
    reached = np.array(ends)[:, None, :, :, model.states.index(state)]
    listed = small.map(state, progress=False).values
    settled = np.isfinite(reached[:, 0])
    agreement = np.isclose(reached, listed, rtol=PRECISION).any(axis=1)[settled].mean()
    require(agreement >= LEAST_AGREEMENT, f"{name}: only {agreement:.1%} of the end states agree")
    ours, theirs = seconds / CELLS**2 * 1e6, peer_seconds / PEER_CELLS**2 * 1e6
    return {
        "Model": name,
        "States": len(model.states),
        "chemosweep": ours,
        "LSODA": theirs,
        "LSODA / chemosweep": theirs / ours,
        "LSODA's runs that settle, %": 100 * float(settled.mean()),
        "Of those, agreeing, %": 100 * float(agreement),
    }
