"""The peers' times, compiled and measured once per process and shared by the tables."""

from functools import cache, partial

from bench.peers.closed_form import ClosedForm
from bench.peers.newton import newton_solver
from bench.peers.steady_states import Codes
from bench.timing import best_cpu_time
from bench.workloads import DIAGRAM_CELLS, Floats, Workload, flat_grid

# The peers treat each cell alone, so a thinned grid gives their cost and keeps them in the cache.
PEER_STRIDE = 16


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


def _thinned_grid(workload: Workload) -> list[Floats]:
    return flat_grid(*(values[::PEER_STRIDE] for values in workload.axes(DIAGRAM_CELLS).values()))
