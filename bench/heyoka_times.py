"""heyoka's fastest setting, found once per process and shared by the tables."""

from functools import cache, partial

import numpy as np

from bench.peers.heyoka_batch import Setting, settings
from bench.timing import best_cpu_time
from bench.workloads import RTOL, BasinWorkload

TUNING_CELLS = 64
# The runs that choose a setting are short and noisy, so the leaders are timed again, in turns.
FINALISTS = 10
FINAL_ROUNDS = 7


@cache
def tuned_heyoka(case: BasinWorkload) -> tuple[float, Setting]:
    """Microseconds per start on a small map, and the fastest setting there."""
    starts = case.starts(TUNING_CELLS)

    def cost(setting: Setting, repeats: int) -> float:
        return best_cpu_time(partial(setting.classify, starts), repeats)[0] / len(starts) * 1e6

    leaders = sorted(settings(case, RTOL), key=partial(cost, repeats=2))[:FINALISTS]
    rounds = [[cost(setting, 1) for setting in leaders] for _ in range(FINAL_ROUNDS)]
    fastest = int(np.median(rounds, axis=0).argmin())
    return min(costs[fastest] for costs in rounds), leaders[fastest]
