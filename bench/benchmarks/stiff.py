"""A stiff basin map on one thread, against numbalsoda's LSODA at its best chunk length."""

from functools import partial

import numpy as np

import chemosweep as cs
from bench.agreement import DISAGREEMENT_RATE
from bench.peers.lsoda import CHUNKS, classifier, nearest
from bench.report import Table, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import ATOL, RTOL, STIFF

CELLS = 256
TUNING_CELLS = 24


def run() -> Table:
    seconds, basins = best_cpu_time(_our_map)
    ours = seconds / CELLS**2 * 1e6

    classify, small = classifier(STIFF, RTOL, ATOL), STIFF.starts(TUNING_CELLS)
    classify(small[:1], CHUNKS[0])  # compiles
    on_small_map, chunk = min((best_cpu_time(partial(classify, small, c))[0], c) for c in CHUNKS)
    on_full_map, labels = best_cpu_time(partial(classify, STIFF.starts(CELLS), chunk), repeats=1)
    theirs = min(on_small_map / TUNING_CELLS**2, on_full_map / CELLS**2) * 1e6

    require(not basins.unresolved, f"starts without an answer, {basins.unresolved}")
    ends = [nearest(np.array(list(a.state.values())), STIFF.attractors) for a in basins.attractors]
    require(sorted(ends) == [0, 1], "the attractors are not those of the closed form")
    differing = int(np.sum(np.array(ends)[basins.attractor.ravel()] != labels))
    require(differing <= DISAGREEMENT_RATE * CELLS**2, f"{differing} starts differ")
    row: dict[str, str | float] = {
        "Workload": STIFF.title,
        "chemosweep": ours,
        "LSODA": theirs,
        "LSODA / chemosweep": theirs / ours,
        "LSODA's chunk": chunk,
        "Our steps per start": basins.steps / CELLS**2,
        "Our switches per start": basins.switches / CELLS**2,
        "Starts that differ": differing,
    }
    return Table(
        f"A {CELLS}² basin map on one thread at rtol {RTOL:g}, in µs of CPU time per start. "
        f"chemosweep's time is the best of {REPEATS}, and includes preparing the model and finding "
        "the attractors. LSODA is handed the attractors and its compilation is not counted. Its "
        f"chunk of time between tests for arrival is the fastest on a {TUNING_CELLS}² map, and its "
        "time is the better of those on the two maps.",
        [row],
    )


def _our_map() -> cs.Basins:
    model, axes = cs.Model(STIFF.equations, STIFF.definitions), STIFF.axes(CELLS)
    return cs.basins(
        model, axes, STIFF.other_states, rtol=RTOL, atol=ATOL, threads=1, progress=False
    )
