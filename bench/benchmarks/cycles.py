"""A branch of cycles and the curve of its fold, against AUTO-07p."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import chemosweep as cs
from bench.peers import auto_continuation
from bench.peers.auto_cycles import AutoCycles
from bench.report import Row, Table, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import PredatorPrey

MODEL, PRESET = "predator_prey_mortality", "fig2c"
FEED, DILUTIONS = 1500, (0.0012, 0.003)
# AUTO stalls nearer to the Bautin point, at Sin=3474.
WINDOW = {"Sin": (800, 3200), "D": (0.0003, 0.004)}
# AUTO has no scales of its own, so it is given Sin and D in these.
FEED_UNIT, DILUTION_UNIT = 100, 1e-4
TOLERANCE = 1e-4


def rates(state: Any, feed: Any, dilution: Any) -> tuple[Any, ...]:
    Sin, D = FEED_UNIT * feed, DILUTION_UNIT * dilution
    substrate, prey, predator = PredatorPrey(2.75, 2, 1.2, 2.95, 1.8, 1.5, 0.95, 0.7).rates(
        state, Sin, D
    )
    # The species leave at a thousandth and a tenth of the flow.
    return substrate, prey + 0.999 * D * state[1], predator + 0.9 * D * state[2]


def run() -> Table:
    caption = (
        f"Cycles of `{MODEL}`, preset `{PRESET}`, in ms of CPU time, best of {REPEATS}. AUTO-07p is handed "
        "the Hopf point, and then the fold, and its time is that of its executable. chemosweep's is that of "
        "the whole call, which also finds every steady state and searches for other cycles."
    )
    if not auto_continuation.is_installed():
        return Table(caption, [{"Peer": "AUTO-07p is not installed here"}])
    model = cs.load(MODEL, preset=PRESET).with_parameters(Sin=FEED, D=DILUTIONS[0])
    line_time, line = best_cpu_time(lambda: cs.bifurcation_diagram(model, {"D": DILUTIONS}))
    plane_time, plane = best_cpu_time(lambda: cs.bifurcation_curves(model, WINDOW, cycles=True))
    [fold] = [point.parameters["D"] for point in line.points if point.kind == "cycle_fold"]
    [curve] = [curve.parameters for curve in plane.curves if curve.kind == "cycle_fold"]
    [steady] = [
        list(found.state.values())
        for found in cs.equilibria(model)
        if found.stable and found.state["x2"]
    ]

    with tempfile.TemporaryDirectory() as folder:
        auto = AutoCycles(Path(folder), rates)
        branch_time, their_fold = auto.branch(
            steady, (FEED / FEED_UNIT, DILUTIONS[0] / DILUTION_UNIT), DILUTIONS[1] / DILUTION_UNIT
        )
        curve_time, points = auto.fold_curve({1: [end / FEED_UNIT for end in WINDOW["Sin"]]})
    feeds, dilutions = np.log(points * [FEED_UNIT, DILUTION_UNIT]).T
    require(
        np.ptp(feeds) > 0.99 * np.ptp(np.log(curve["Sin"])),
        "AUTO-07p did not follow the whole curve",
    )
    order = np.argsort(curve["Sin"])
    ours = np.interp(feeds, np.log(curve["Sin"][order]), np.log(curve["D"][order]))
    return Table(
        caption,
        [
            _row(
                f"Branch at Sin={FEED}",
                line_time,
                branch_time,
                abs(their_fold * DILUTION_UNIT / fold - 1),
            ),
            _row("Curve of folds", plane_time, curve_time, float(abs(ours - dilutions).max())),
        ],
    )


def _row(task: str, ours: float, theirs: float, difference: float) -> Row:
    require(difference < TOLERANCE, f"{task}: AUTO-07p differs by {difference:.2g}")
    return {
        "Task": task,
        "chemosweep": 1e3 * ours,
        "AUTO-07p": 1e3 * theirs,
        "AUTO-07p / chemosweep": theirs / ours,
        "Largest relative difference": difference,
    }
