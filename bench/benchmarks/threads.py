"""Two threads against one."""

from functools import partial

import numpy as np

from bench.report import Table, at_least, require
from bench.timing import wall_time
from bench.workloads import DIAGRAMS, Workload

CELLS = 2048
TARGET = 1.7
ROUNDS = 5


def run() -> Table:
    return Table(
        f"A {CELLS}² diagram, model preparation included, in seconds of wall clock, best of "
        f"{ROUNDS}. The arrays are checked to be equal.",
        [_measure(workload) for workload in DIAGRAMS],
    )


def _measure(workload: Workload) -> dict[str, str | float]:
    one = two = np.inf
    # Taking turns exposes both to the same drift in the machine's speed.
    for _ in range(ROUNDS):
        serial_seconds, serial = wall_time(partial(workload.diagram, CELLS, threads=1))
        threaded_seconds, threaded = wall_time(partial(workload.diagram, CELLS, threads=2))
        require(
            np.array_equal(serial.region, threaded.region) and serial.regions == threaded.regions,
            f"{workload.title}: the diagram depends on the thread count",
        )
        one, two = min(one, serial_seconds), min(two, threaded_seconds)
    return {
        "Workload": workload.title,
        "One thread": one,
        "Two threads": two,
        "Speed-up": one / two,
        "Target": at_least(TARGET, one / two),
    }
