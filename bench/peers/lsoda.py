"""Basins with numbalsoda's LSODA, in a compiled loop over the starts.

It is handed the attractors. It has no events, so it integrates in chunks and tests for arrival
between them.
"""

from collections.abc import Callable

import numba
import numbalsoda
import numpy as np
from numpy.typing import NDArray

from bench.workloads import Floats, StiffWorkload

# As a share of each state's largest value on an attractor, or of 1 if that is less.
ARRIVAL_RADIUS = 1e-3
TIME_LIMIT = 5000.0
CHUNKS = (10.0, 20.0, 35.0, 50.0, 75.0, 100.0, 150.0, 250.0)


@numba.njit
def nearest(point: Floats, attractors: Floats) -> int:
    """The index of the attractor at which the point has arrived, or -1."""
    for number in range(len(attractors)):
        squares = 0.0
        for i in range(len(point)):
            scale = max(1.0, attractors[:, i].max())
            squares += ((point[i] - attractors[number, i]) / scale) ** 2
        if squares <= ARRIVAL_RADIUS**2:
            return number
    return -1


def classifier(
    case: StiffWorkload, rtol: float, atol: float
) -> Callable[[Floats, float], NDArray[np.int64]]:
    """classify(starts, chunk): for each start the index of its attractor, or -1."""
    rates, attractors = numba.njit(fastmath=True, error_model="numpy")(case.rates), case.attractors
    size = attractors.shape[1]

    @numba.cfunc(numbalsoda.lsoda_sig)
    def callback(_time: float, state: Floats, slopes: Floats, _data: Floats) -> None:
        values = rates(state)
        for i in range(size):
            slopes[i] = values[i]

    @numba.njit
    def follow(address: int, starts: Floats, chunk: float) -> NDArray[np.int64]:
        labels, times, data = np.full(len(starts), -1), np.array([0.0, chunk]), np.zeros(1)
        for k in range(len(starts)):
            state = starts[k].copy()
            for _ in range(int(TIME_LIMIT / chunk)):
                states, succeeded = numbalsoda.lsoda(address, state, times, data, rtol, atol)
                if not succeeded:
                    break
                state = states[-1]
                labels[k] = nearest(state, attractors)
                if labels[k] >= 0:
                    break
        return labels

    return lambda starts, chunk: follow(callback.address, starts, chunk)
