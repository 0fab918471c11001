"""chemosweep's times on one thread, measured once per process and shared by the tables."""

from functools import cache

import chemosweep as cs
from bench.timing import best_cpu_time
from bench.workloads import Workload


@cache
def timed_diagram(workload: Workload, cells: int) -> tuple[float, cs.OperatingDiagram]:
    """Microseconds per cell, and the diagram."""
    seconds, diagram = best_cpu_time(lambda: workload.diagram(cells, threads=1))
    return seconds / cells**2 * 1e6, diagram
