"""Basin maps on one thread, against heyoka at its best setting."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

import chemosweep as cs
from bench.peers.heyoka_batch import Setting, nearest, settings
from bench.report import Table, at_least, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import BASINS, BasinWorkload, Floats

CELLS = 512
TUNING_CELLS = 64
RTOL, ATOL = 1e-6, 1e-9
TARGET = 2
# Two integrators at this tolerance may part ways on a start that is next to the separatrix.
DISAGREEMENT_RATE = 1e-4


def run() -> Table:
    return Table(
        f"A {CELLS}² basin map on one thread at rtol {RTOL:g}, in µs of CPU time per start, best "
        f"of {REPEATS}. chemosweep's time includes preparing the model and finding the attractors. "
        "heyoka is handed the attractors and its compilation is not counted. Its setting is the "
        f"fastest on a {TUNING_CELLS}² map, and its time is the better of those on the two maps.",
        [_measure(case) for case in BASINS],
    )


def _measure(case: BasinWorkload) -> dict[str, str | float]:
    seconds, basins = best_cpu_time(partial(_our_map, case))
    ours = seconds / CELLS**2 * 1e6

    small = case.starts(TUNING_CELLS)
    trials = [(_time_peer(setting, small)[0], setting) for setting in settings(case, RTOL)]
    on_small_map, best = min(trials, key=lambda trial: trial[0])
    on_full_map, labels = _time_peer(best, case.starts(CELLS))
    theirs = min(on_small_map, on_full_map)

    title = case.workload.title
    require(not basins.unresolved, f"{title}: starts without an answer, {basins.unresolved}")
    ends = np.array([list(attractor.state.values()) for attractor in basins.attractors])
    differing = int(np.sum(nearest(ends, best.attractors)[basins.attractor.ravel()] != labels))
    require(differing <= DISAGREEMENT_RATE * CELLS**2, f"{title}: {differing} starts differ")
    return {
        "Workload": title,
        "chemosweep": ours,
        "heyoka": theirs,
        "heyoka / chemosweep": theirs / ours,
        "Target": at_least(TARGET, theirs / ours),
        "heyoka's setting": best.description,
        "Starts that differ": differing,
    }


def _our_map(case: BasinWorkload) -> cs.Basins:
    model = cs.load(case.workload.model).with_parameters(Sin=case.Sin, D=case.D)
    axes = case.axes(CELLS)
    return cs.basins(
        model, axes, case.other_states, rtol=RTOL, atol=ATOL, threads=1, progress=False
    )


def _time_peer(setting: Setting, starts: Floats) -> tuple[float, NDArray[np.int64]]:
    seconds, labels = best_cpu_time(partial(setting.classify, starts))
    return seconds / len(starts) * 1e6, labels
