"""Basins with heyoka's batch Taylor integrator, the fastest of the integrators we tried.

It is handed the attractors, and stops a trajectory within ARRIVAL_RADIUS of one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import heyoka
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import fsolve

from bench.workloads import BasinWorkload, Floats

ARRIVAL_RADIUS = 1e-3
TIME_LIMIT = 5000.0
# The lanes of a batch, and whether to force AVX-512, which heyoka avoids by default.
BATCHES = ((4, False), (8, False), (8, True), (16, False), (16, True), (32, True))
# The time between two tests for arrival.
INTERVALS = (20.0, 35.0, 50.0, 75.0, 100.0, 150.0)


@dataclass(frozen=True)
class Setting:
    integrator: Any
    attractors: Floats
    interval: float
    description: str

    def classify(self, starts: Floats) -> NDArray[np.int64]:
        """For each start the index of its attractor, or -1.

        Each round advances the unfinished trajectories batch by batch, then drops those that
        have arrived.
        """
        lanes, size = self.integrator.batch_size, starts.shape[1]
        state, advance, interval = (
            self.integrator.state,
            self.integrator.propagate_for,
            self.interval,
        )
        points, labels, pending = starts.copy(), np.full(len(starts), -1), np.arange(len(starts))
        for _ in range(int(TIME_LIMIT / interval)):
            padded = np.resize(pending, -(-len(pending) // lanes) * lanes)
            batches = points[padded].reshape(-1, lanes, size).transpose(0, 2, 1).copy()
            for batch in batches:
                state[:] = batch
                advance(interval)
                batch[:] = state
            points[pending] = batches.transpose(0, 2, 1).reshape(-1, size)[: len(pending)]
            labels[pending] = nearest(points[pending], self.attractors)
            pending = pending[labels[pending] < 0]
            if not len(pending):
                break
        return labels


def nearest(points: Floats, attractors: Floats) -> NDArray[np.int64]:
    """For each point the index of the attractor at which it has arrived, or -1."""
    squares = ((points[:, None] - attractors) ** 2).sum(axis=2)
    return np.where(squares.min(axis=1) <= ARRIVAL_RADIUS**2, squares.argmin(axis=1), -1)


def settings(case: BasinWorkload, tolerance: float) -> Iterator[Setting]:
    """Every setting worth trying, compiled. heyoka has one tolerance, on the norm of the state."""
    rates, point = case.workload.rates, (case.Sin, case.D)
    attractors = np.array([fsolve(rates, g, point, xtol=1e-12) for g in case.attractor_guesses])
    variables = heyoka.make_vars(*case.workload.states)
    system = list(zip(variables, rates(variables, *point), strict=True))
    heyoka.llvm_state.set_diskcache_enabled(False)
    for lanes, wide in BATCHES:
        integrator = heyoka.taylor_adaptive_batch(
            system,
            np.ones((len(variables), lanes)),
            tol=tolerance,
            fast_math=True,
            force_avx512=wide,
        )
        for interval in INTERVALS:
            description = f"batch {lanes}{', AVX-512' if wide else ''}, interval {interval:g}"
            yield Setting(integrator, attractors, interval, description)
