"""Timing by the best of several runs, since other work on the machine only ever adds time."""

import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

REPEATS = 2


def timed(work: Callable[[], Result], clock: Callable[[], float]) -> tuple[float, Result]:
    start = clock()
    result = work()
    return clock() - start, result


def best_cpu_time(work: Callable[[], Result], repeats: int = REPEATS) -> tuple[float, Result]:
    """Seconds on all threads of this process, and the result."""
    return min((timed(work, time.process_time) for _ in range(repeats)), key=lambda run: run[0])


def wall_time(work: Callable[[], Result]) -> tuple[float, Result]:
    return timed(work, time.perf_counter)


def in_turns(
    ours: Callable[[], object], theirs: Callable[[], object], rounds: int
) -> tuple[list[float], list[float]]:
    """The CPU times of each. Taking turns exposes both to the same changes in the machine's pace."""
    times = [[timed(work, time.process_time)[0] for work in (ours, theirs)] for _ in range(rounds)]
    return [own for own, _ in times], [own for _, own in times]
