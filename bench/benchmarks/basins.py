"""Basin maps on one thread, against heyoka at its best setting."""

import time
from collections.abc import Iterator
from functools import partial

from bench.agreement import differing_starts, fates
from bench.heyoka_times import TUNING_CELLS, tuned_heyoka
from bench.report import Row, Table, spread
from bench.timing import timed
from bench.workloads import BASIN_CELLS, BASINS, RTOL, BasinWorkload
from chemosweep import _core

# On a shared machine the best of many short runs is far below the time of any long one. So the two
# take turns of about equal length.
ROUNDS = 9
MAPS_PER_TURN = 16


def run() -> Table:
    return Table(
        f"A {BASIN_CELLS}² basin map on one thread at rtol {RTOL:g}, in µs of CPU time per start: the range "
        f"over {ROUNDS} runs taken in turns. chemosweep's time includes preparing the "
        "model and finding the attractors. heyoka is handed the attractors and its compilation is "
        f"not counted. It runs {MAPS_PER_TURN} maps of {TUNING_CELLS}² in a turn, which stay in the "
        "cache, at the fastest setting found with any instruction set. The ratio sets its best single map "
        "against our best run.",
        [row for case in BASINS for row in _measure(case)],
    )


def _measure(case: BasinWorkload) -> Iterator[Row]:
    while_tuning, best = tuned_heyoka(case)
    small_map = partial(best.classify, case.starts(TUNING_CELLS))
    labels = best.classify(case.starts(BASIN_CELLS))
    widest = _core.instruction_set()
    our_times: dict[str, list[float]] = {
        k: [] for k in _core.instruction_sets() if k in (widest, "avx2")
    }
    their_times, differing = [while_tuning], {}
    for _ in range(ROUNDS):
        for kernels, times in our_times.items():
            _core.use_instruction_set(kernels)
            seconds, basins = timed(partial(case.basins, BASIN_CELLS, 1), time.process_time)
            times.append(seconds / BASIN_CELLS**2 * 1e6)
            differing[kernels] = differing_starts(case, fates(case, basins), labels)
        _core.use_instruction_set(widest)
        their_times += (
            timed(small_map, time.process_time)[0] / TUNING_CELLS**2 * 1e6
            for _ in range(MAPS_PER_TURN)
        )
    for kernels, times in our_times.items():
        yield {
            "Workload": case.workload.title,
            "Kernels": f"`{kernels}`",
            "chemosweep": spread(times),
            "heyoka": spread(their_times),
            "Ratio": min(their_times) / min(times),
            "heyoka's setting": best.description,
            "Starts that differ": differing[kernels],
        }
