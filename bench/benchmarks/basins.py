"""Basin maps on one thread, against heyoka at its best setting."""

from functools import partial

from bench.agreement import differing_starts, fates
from bench.our_times import timed_basins
from bench.peer_times import TUNING_CELLS, tuned_heyoka
from bench.report import Row, Table, at_least
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import BASIN_CELLS, BASINS, RTOL, BasinWorkload

TARGET = 4
LOWER_TARGET = 2


def run() -> Table:
    return Table(
        f"A {BASIN_CELLS}² basin map on one thread at rtol {RTOL:g}, in µs of CPU time per start, "
        f"best of {REPEATS}. chemosweep's time includes preparing the model and finding the "
        "attractors. heyoka is handed the attractors and its compilation is not counted. Its "
        f"setting is the fastest on a {TUNING_CELLS}² map, and its time is the better of that and "
        "one run on the full map.",
        [_measure(case) for case in BASINS],
    )


def _measure(case: BasinWorkload) -> Row:
    ours, basins = timed_basins(case, BASIN_CELLS)
    on_small_map, best = tuned_heyoka(case)
    seconds, labels = best_cpu_time(partial(best.classify, case.starts(BASIN_CELLS)), repeats=1)
    theirs = min(on_small_map, seconds / BASIN_CELLS**2 * 1e6)
    return {
        "Workload": case.workload.title,
        "chemosweep": ours,
        "heyoka": theirs,
        "heyoka / chemosweep": theirs / ours,
        "Target": at_least(TARGET, theirs / ours),
        "Lower target": at_least(LOWER_TARGET, theirs / ours),
        "heyoka's setting": best.description,
        "Starts that differ": differing_starts(case, fates(case, basins), labels),
    }
