"""Two threads against one."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import chemosweep as cs
from bench.agreement import same_diagram
from bench.report import Row, Table, require
from bench.timing import wall_time
from bench.workloads import (
    BASIN_CELLS,
    BASINS,
    DIAGRAM_CELLS,
    DIAGRAMS,
    REFINED_BASIN_CELLS,
    REFINED_DIAGRAM_CELLS,
)

# The best of several runs would favour one thread, which needs only one CPU to be left in peace.
ROUNDS = 7


def run() -> Table:
    diagrams = [(workload.title, workload.diagram) for workload in DIAGRAMS]
    basins = [(case.workload.title, case.basins) for case in BASINS]
    works = (
        ("Diagram", diagrams, DIAGRAM_CELLS, False, same_diagram),
        ("Refined diagram", diagrams, REFINED_DIAGRAM_CELLS, True, same_diagram),
        ("Basins", basins, BASIN_CELLS, False, _same_map),
        ("Refined basins", basins, REFINED_BASIN_CELLS, True, _same_map),
    )
    return Table(
        f"Seconds of wall clock, model preparation included, the median of {ROUNDS} runs taken in "
        "turns. The arrays are checked to be equal. The ceiling is the speed-up of two separate "
        "one-thread calls made at once, which is all that the machine gave at the time.",
        [
            _measure(f"{name}, {cells}²", title, partial(sweep, cells, refine=refine), same)
            for name, sweeps, cells, refine, same in works
            for title, sweep in sweeps
        ],
    )


def _same_map(first: cs.Basins, second: cs.Basins) -> bool:
    return np.array_equal(first.attractor, second.attractor)


def _side_by_side(sweep: Callable[..., Any]) -> float:
    with ThreadPoolExecutor(2) as pool:
        seconds, _ = wall_time(lambda: list(pool.map(lambda n: sweep(threads=n), (1, 1))))
    return seconds


def _measure(
    work: str, title: str, sweep: Callable[..., Any], same: Callable[[Any, Any], bool]
) -> Row:
    times = []
    # Taking turns exposes both to the same drift in the machine's speed.
    for _ in range(ROUNDS):
        serial_seconds, serial = wall_time(partial(sweep, threads=1))
        threaded_seconds, threaded = wall_time(partial(sweep, threads=2))
        require(same(serial, threaded), f"{work}, {title}: the thread count changes the result")
        times.append((serial_seconds, threaded_seconds, _side_by_side(sweep)))
    one, two, pair = np.median(times, axis=0).tolist()
    return {
        "Work": work,
        "Workload": title,
        "One thread": one,
        "Two threads": two,
        "Speed-up": one / two,
        "Ceiling": 2 * one / pair,
    }
