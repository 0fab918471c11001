"""The peers' times, compiled and measured once per process and shared by the tables."""

from functools import cache, partial

import numpy as np

from bench.peers.closed_form import ClosedForm
from bench.peers.heyoka_batch import Setting, settings
from bench.peers.newton import newton_solver
from bench.peers.steady_states import Codes
from bench.timing import best_cpu_time
from bench.workloads import DIAGRAM_CELLS, RTOL, BasinWorkload, Floats, Workload, flat_grid

# The peers treat each cell alone, so a thinned grid gives their cost and keeps them in the cache.
PEER_STRIDE = 16
TUNING_CELLS = 64
# The runs that choose a setting are short and noisy, so the leaders are timed again, in turns.
FINALISTS = 10
FINAL_ROUNDS = 7


@cache
def closed_form(workload: Workload) -> ClosedForm:
    return ClosedForm(workload)


@cache
def closed_form_time(workload: Workload) -> float:
    """Microseconds per cell."""
    cells, peer = _thinned_grid(workload), closed_form(workload)
    fill = partial(peer.fill, *cells, peer.allocate(len(cells[0])))
    fill()  # compiles
    return best_cpu_time(fill)[0] / len(cells[0]) * 1e6


@cache
def timed_newton(workload: Workload) -> tuple[float, Codes]:
    """Microseconds per cell, and the answers on the thinned grid."""
    cells, solve = _thinned_grid(workload), newton_solver(workload)
    solve(*(values[:2] for values in cells))  # compiles
    seconds, found = best_cpu_time(lambda: solve(*cells))
    return seconds / len(cells[0]) * 1e6, found.codes()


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


def _thinned_grid(workload: Workload) -> list[Floats]:
    return flat_grid(*(values[::PEER_STRIDE] for values in workload.axes(DIAGRAM_CELLS).values()))
