"""Basin maps on one thread, against heyoka at its best setting."""

import time
from functools import partial

import numpy as np

from bench.agreement import differing_starts, fates
from bench.peer_times import TUNING_CELLS, tuned_heyoka
from bench.report import Row, Table, at_least
from bench.timing import timed
from bench.workloads import BASIN_CELLS, BASINS, RTOL, BasinWorkload

TARGET = 4
LOWER_TARGET = 2
# On a shared machine the best of many short runs is far below the time of any long one. So the two
# take turns of about equal length.
ROUNDS = 9
MAPS_PER_TURN = 16


def run() -> Table:
    return Table(
        f"A {BASIN_CELLS}² basin map on one thread at rtol {RTOL:g}, in µs of CPU time per start, "
        f"the median of {ROUNDS} runs taken in turns. chemosweep's time includes preparing the "
        "model and finding the attractors. heyoka is handed the attractors and its compilation is "
        f"not counted. It runs {MAPS_PER_TURN} maps of {TUNING_CELLS}² in a turn, which stay in the "
        "cache, at the fastest setting found. Its best is that of a single such map.",
        [_measure(case) for case in BASINS],
    )


def _measure(case: BasinWorkload) -> Row:
    while_tuning, best = tuned_heyoka(case)
    small_map = partial(best.classify, case.starts(TUNING_CELLS))
    our_times, their_times = [], []
    for _ in range(ROUNDS):
        seconds, basins = timed(partial(case.basins, BASIN_CELLS, 1), time.process_time)
        our_times.append(seconds / BASIN_CELLS**2 * 1e6)
        turn = [timed(small_map, time.process_time)[0] for _ in range(MAPS_PER_TURN)]
        their_times.append(np.array(turn) / TUNING_CELLS**2 * 1e6)
    ours, theirs = float(np.median(our_times)), float(np.median(np.mean(their_times, axis=1)))
    their_best = min(while_tuning, float(np.min(their_times)))
    labels = best.classify(case.starts(BASIN_CELLS))
    return {
        "Workload": case.workload.title,
        "chemosweep": ours,
        "heyoka": theirs,
        "heyoka / chemosweep": theirs / ours,
        "Target": at_least(TARGET, theirs / ours),
        "Lower target": at_least(LOWER_TARGET, theirs / ours),
        "Its best / our best": their_best / min(our_times),
        "heyoka's setting": best.description,
        "Starts that differ": differing_starts(case, fates(case, basins), labels),
    }
