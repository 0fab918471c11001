"""Formulas derived for one model and compiled, with the Routh-Hurwitz test.

No general method has this knowledge, so this is a yardstick and a judge more than a rival.
"""

import math
from collections.abc import Callable

import numba
import numpy as np
import sympy
from numpy.typing import NDArray

from bench.peers.steady_states import UNSTABLE, SteadyStates
from bench.peers.symbolic import DILUTION, STATES, compiled, fast, jacobian_of
from bench.workloads import Floats, PredatorPrey, Workload

Marks = NDArray[np.int8]
Filler = Callable[[Floats, Floats, Floats, Marks], None]
StabilityTest = Callable[[float, float, float, float, float], bool]


class ClosedForm:
    """Allocation is apart from `fill`, so that it can stay out of a timing."""

    def __init__(self, workload: Workload) -> None:
        is_stable, constants = _routh_hurwitz(workload), workload.constants
        self._slots = 5 if constants else 7
        self._fill = _predator_prey(constants, is_stable) if constants else _virus(is_stable)

    def allocate(self, cells: int) -> SteadyStates:
        shape = (cells, self._slots)
        return SteadyStates(np.zeros((*shape, 4)), np.zeros(shape, np.int8))

    def fill(self, feeds: Floats, dilutions: Floats, found: SteadyStates) -> SteadyStates:
        self._fill(feeds, dilutions, *found)
        return found


def _routh_hurwitz(workload: Workload) -> StabilityTest:
    size = len(workload.states)
    jacobian = compiled((*STATES, DILUTION), jacobian_of(workload) * 1.0)
    matrix = sympy.Matrix(size, size, sympy.symbols(f"j:{size * size}"))
    coefficients = [sympy.horner(c) for c in matrix.charpoly().all_coeffs()[1:]]
    characteristic = compiled(matrix, coefficients + [1.0] * (4 - size))

    @fast
    def is_stable(S: float, x1: float, x2: float, v: float, D: float) -> bool:
        a, b, c, d = characteristic(*jacobian(S, x1, x2, v, D))
        if size == 3:
            return a > 0 and c > 0 and a * b > c
        return a > 0 and c > 0 and d > 0 and (a * b - c) * c > a * a * d

    return is_stable


@numba.njit(inline="always")
def _store(
    states: Floats, marks: Marks, cell: int, slot: int, state: tuple[float, ...], stable: bool
) -> None:
    states[cell, slot, 0], states[cell, slot, 1] = state[0], state[1]
    states[cell, slot, 2], states[cell, slot, 3] = state[2], state[3]
    marks[cell, slot] = UNSTABLE + stable


@fast
def _cubic_roots(a: float, b: float, c: float) -> tuple[float, float, float]:
    """The real roots of S^3 + a*S^2 + b*S + c, with -1 for a complex one."""
    Q, R = (a * a - 3 * b) / 9, (2 * a**3 - 9 * a * b + 27 * c) / 54
    if Q**3 > R * R:
        radius = math.sqrt(Q)
        cosine = math.cos(math.acos(R / radius**3) / 3)
        sine = math.sqrt(3 - 3 * cosine * cosine)
        return (
            radius * (cosine + sine) - a / 3,
            radius * (cosine - sine) - a / 3,
            -2 * radius * cosine - a / 3,
        )
    A = -math.copysign(np.cbrt(abs(R) + math.sqrt(R * R - Q**3)), R)
    return A + Q / A - a / 3, -1.0, -1.0


def _predator_prey(constants: PredatorPrey, is_stable: StabilityTest) -> Filler:
    m1, K1, L1, m2, K2, L2, a1, a2 = constants

    @fast
    def coexistence_cubic(Sin: float, D: float) -> tuple[float, float, float]:
        """The substrate balance, once f1 = D + a1 has given x2 and f2 = D + a2 has given x1."""
        removal1, removal2 = D + a1, D + a2
        u1, u0, w1, w0 = m2 - removal2, -removal2 * K2, m1 - removal1, -removal1 * K1
        p, q = removal1 * removal2 * L2, removal2 * L1 / removal1
        square = D * (Sin * u1 - u0 - u1 * K1) - p - q * w1 * u1
        linear = D * (Sin * (u0 + u1 * K1) - u0 * K1) - p * (K1 + K2) - q * (w1 * u0 + w0 * u1)
        constant = D * Sin * u0 * K1 - p * K1 * K2 - q * w0 * u0
        scale = -1 / (D * u1)
        return scale * square, scale * linear, scale * constant

    @fast
    def fill(feeds: Floats, dilutions: Floats, states: Floats, marks: Marks) -> None:
        for cell in range(len(feeds)):
            Sin, D = feeds[cell], dilutions[cell]
            removal1, removal2 = D + a1, D + a2
            prey_grows = m1 * Sin > removal1 * (K1 + Sin)
            _store(states, marks, cell, 0, (Sin, 0.0, 0.0, 0.0), not prey_grows)
            if not prey_grows:
                continue
            S = K1 * removal1 / (m1 - removal1)
            x1 = D * (Sin - S) / removal1
            predator_starves = m2 * S * x1 < removal2 * (K2 + S) * (L2 + x1)
            _store(states, marks, cell, 1, (S, x1, 0.0, 0.0), predator_starves)
            for index, S in enumerate(_cubic_roots(*coexistence_cubic(Sin, D))):
                surplus1, surplus2 = m1 * S - removal1 * (K1 + S), m2 * S - removal2 * (K2 + S)
                if S > 0 and surplus1 > 0 and surplus2 > 0:
                    x1 = L2 * removal2 * (K2 + S) / surplus2
                    x2 = L1 * surplus1 / (removal1 * (K1 + S))
                    stable = is_stable(S, x1, x2, 0.0, D)
                    _store(states, marks, cell, 2 + index, (S, x1, x2, 0.0), stable)

    return fill


def _virus(is_stable: StabilityTest) -> Filler:
    @fast
    def fill(feeds: Floats, dilutions: Floats, states: Floats, marks: Marks) -> None:
        for cell in range(len(feeds)):
            Sin, D = feeds[cell], dilutions[cell]
            host_grows = Sin > D * (1 + Sin)
            _store(states, marks, cell, 0, (Sin, 0.0, 0.0, 0.0), not host_grows)
            if not host_grows:
                continue

            # Where the virus is present, it holds x1 at this level.
            host = D / 0.15
            S = D / (1 - D)
            _store(states, marks, cell, 1, (S, Sin - S, 0.0, 0.0), Sin - S < host)
            S *= 2
            if Sin > S:
                _store(
                    states, marks, cell, 2, (S, 0.0, Sin - S, 0.0), D * (1 + S) * (1 + Sin - S) > S
                )
                S = max(_cubic_roots(1 - Sin + 2 / D, 3 / D - 3 * Sin - 4, -2 * (Sin + 2)))
                x1, x2 = S / (2 + S) / D - 1, S / (1 + S) / D - 1
                if x1 > 0 and x2 > 0:
                    _store(states, marks, cell, 3, (S, x1, x2, 0.0), is_stable(S, x1, x2, 0.0, D))

            b = Sin - 1 - 1 / 0.15
            S = (b + math.sqrt(b * b + 4 * Sin)) / 2
            v = (S / (1 + S) - D) / 0.1
            if v > 0:
                _store(states, marks, cell, 4, (S, host, 0.0, v), is_stable(S, host, 0.0, v, D))

            needed = D * (1 + host)
            S = 2 * needed / (1 - needed)
            growth, b = S / (1 + S), Sin - S + 1
            discriminant = b * b - 4 * growth / 0.15
            if needed < 1 and discriminant > 0:
                for index in range(2):
                    inhibition = (b + (1 - 2 * index) * math.sqrt(discriminant)) / 2
                    x2, v = inhibition - 1, (growth / inhibition - D) / 0.1
                    if x2 > 0 and v > 0:
                        stable = is_stable(S, host, x2, v, D)
                        _store(states, marks, cell, 5 + index, (S, host, x2, v), stable)

    return fill
