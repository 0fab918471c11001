"""The outcomes of two competitors under a square wave of dilution, by simulation in numba.

Dormand and Prince's pair restarts at each switch, with the step size that it had. Each cell starts where its
neighbour ended, with both species raised to an inoculum, and runs until a period changes nothing.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from bench.workloads import Floats

RTOL, ATOL = 1e-6, 1e-9
INOCULUM, EXTINCT, SETTLED, MOST_PERIODS = 1e-3, 1e-6, 1e-4, 20_000

Triple = tuple[float, float, float]
compiled = numba.njit(fastmath=True, error_model="numpy", inline="always")


@compiled
def _rates(y: Triple, flow: float, constants: tuple[float, ...]) -> Triple:
    m1, k1, m2, k2, feed = constants
    mu1, mu2 = m1 * y[0] / (k1 + y[0]), m2 * y[0] / (k2 + y[0])
    return flow * (feed - y[0]) - mu1 * y[1] - mu2 * y[2], (mu1 - flow) * y[1], (mu2 - flow) * y[2]


@compiled
def _plus(y: Triple, factor: float, k: Triple) -> Triple:
    return y[0] + factor * k[0], y[1] + factor * k[1], y[2] + factor * k[2]


@numba.njit(fastmath=True, error_model="numpy")
def _stretch(
    y: Triple, h: float, length: float, flow: float, constants: tuple[float, ...]
) -> tuple[Triple, float]:
    """The end, and the size of the second step, which suits the start of the next such stretch."""
    k1, left, early = _rates(y, flow, constants), length, 0.0
    while left > 0:
        d = min(h, left)
        k2 = _rates(_plus(y, d / 5, k1), flow, constants)
        k3 = _rates(_plus(_plus(y, d * 3 / 40, k1), d * 9 / 40, k2), flow, constants)
        z = _plus(_plus(_plus(y, d * 44 / 45, k1), d * -56 / 15, k2), d * 32 / 9, k3)
        k4 = _rates(z, flow, constants)
        z = _plus(_plus(y, d * (19372 / 6561), k1), d * (-25360 / 2187), k2)
        k5 = _rates(_plus(_plus(z, d * (64448 / 6561), k3), d * (-212 / 729), k4), flow, constants)
        z = _plus(
            _plus(_plus(y, d * (9017 / 3168), k1), d * (-355 / 33), k2), d * (46732 / 5247), k3
        )
        k6 = _rates(_plus(_plus(z, d * (49 / 176), k4), d * (-5103 / 18656), k5), flow, constants)
        z = _plus(_plus(_plus(y, d * (35 / 384), k1), d * (500 / 1113), k3), d * (125 / 192), k4)
        z = _plus(_plus(z, d * (-2187 / 6784), k5), d * (11 / 84), k6)
        k7 = _rates(z, flow, constants)
        e = _plus(_plus(_plus((0.0, 0.0, 0.0), 71 / 57600, k1), -71 / 16695, k3), 71 / 1920, k4)
        e = _plus(_plus(_plus(e, -17253 / 339200, k5), 22 / 525, k6), -1 / 40, k7)
        error = 1e-10
        for i in range(3):
            error += (d * e[i] / (ATOL + RTOL * abs(y[i]))) ** 2 / 3
        h = d * min(6.0, max(0.2, 0.9 * error**-0.1))
        if error <= 1:
            y, k1, left, early = z, k7, left - d, early or h
    return y, early


@numba.njit(fastmath=True, error_model="numpy")
def warm_outcomes(
    dilutions: Floats, amplitudes: Floats, period: float, constants: tuple[float, ...]
) -> NDArray[np.int8]:
    """For each cell the species that stay, as bits, or -1 if it does not settle."""
    outcomes = np.full((len(dilutions), len(amplitudes)), -1, np.int8)
    y, first, second = (constants[4], 1.0, 1.0), 0.1, 0.1
    for row, dilution in enumerate(dilutions):
        for k in range(len(amplitudes)):
            column = k if row % 2 == 0 else len(amplitudes) - 1 - k
            swing = amplitudes[column] * dilution
            y = y[0], max(y[1], INOCULUM), max(y[2], INOCULUM)
            for _ in range(MOST_PERIODS):
                before = y
                y, first = _stretch(y, first, period / 2, dilution + swing, constants)
                y, second = _stretch(y, second, period / 2, dilution - swing, constants)
                present, settled = 0, True
                for i in (1, 2):
                    if y[i] > EXTINCT or y[i] > before[i]:
                        present += i
                        settled &= abs(y[i] - before[i]) < SETTLED * y[i]
                if settled:
                    outcomes[row, column] = present
                    break
    return outcomes
