"""A diagram by Newton's method that is warm-started along each row, in numba.

Each face carries the roots of the cell before, forwards and then backwards, and every 16th cell
also gets cold starts. Stability is a compiled Routh-Hurwitz test.
"""

from collections.abc import Callable

import numba
import numpy as np
import sympy
from numpy.typing import NDArray
from scipy.stats import qmc

from bench.peers.newton import FACES, STARTS_PER_FACE, Face, newton_step
from bench.peers.symbolic import DILUTION, STATES, compiled, fast, jacobian_of
from bench.workloads import Floats, Workload

COLD_STRIDE, SLOTS, TOLERANCE = 16, 4, 1e-5
Counts = NDArray[np.int8]
State = tuple[float, float, float, float]
_jit = numba.njit(fastmath={"contract", "arcp", "reassoc"}, error_model="numpy")


def warm_diagram(workload: Workload) -> Callable[[Floats, Floats], Counts]:
    """From the two axes to the stable states of each cell, besides washout. Its first call compiles it."""
    size = len(workload.states)
    jacobian = compiled((*STATES, DILUTION), jacobian_of(workload) * 1.0)
    matrix = sympy.Matrix(size, size, sympy.symbols(f"j:{size * size}"))
    coefficients = [*map(sympy.horner, matrix.charpoly().all_coeffs()[1:]), 1.0][:4]
    polynomial = compiled(matrix, coefficients)

    @fast
    def is_stable(S: float, x1: float, x2: float, v: float, D: float) -> bool:
        a, b, c, e = polynomial(*jacobian(S, x1, x2, v, D))
        return bool(
            a > 0 and c > 0 and (a * b > c if size == 3 else e > 0 and (a * b - c) * c > a * a * e)
        )

    starts = np.maximum(qmc.Halton(4, seed=0).random(STARTS_PER_FACE) ** 3, 1e-4)
    sweeps = [
        (_face_sweep(workload, face, is_stable), starts[: None if sum(face) > 2 else 4] * face)
        for face in FACES[size]
    ]

    def diagram(feeds: Floats, dilutions: Floats) -> Counts:
        stable = np.zeros((len(dilutions), len(feeds)), np.int8)
        for sweep, fractions in sweeps:
            sweep(feeds, dilutions, fractions, stable)
        return stable.T

    return diagram


def _face_sweep(
    workload: Workload, face: Face, is_stable: Callable[..., bool]
) -> Callable[..., None]:
    linearise, cramer = newton_step(workload, face)

    @_jit
    def add(
        roots: Floats, counts: Counts, cell: int, guess: State, Sin: float, D: float, tries: int
    ) -> None:
        S, x1, x2, v = guess
        times_clipped = 0
        for _ in range(tries):
            dS, dx1, dx2, dv, determinant = cramer(*linearise(S, x1, x2, v, Sin, D))
            if not abs(determinant) > 1e-200 or times_clipped > 6:
                return
            scale = 1 / determinant
            dS, dx1, dx2, dv = dS * scale, dx1 * scale, dx2 * scale, dv * scale
            times_clipped += dS > S or dx1 > x1 or dx2 > x2 or dv > v
            S, x1 = max(S - dS, 0.1 * S), max(x1 - dx1, 0.1 * x1)
            x2, v = max(x2 - dx2, 0.1 * x2), max(v - dv, 0.1 * v)
            if (
                abs(dS) <= TOLERANCE * S
                and abs(dx1) <= TOLERANCE * x1
                and abs(dx2) <= TOLERANCE * x2
                and abs(dv) <= TOLERANCE * v
            ):
                for k in range(counts[cell]):
                    known = _root(roots, cell, k)
                    if abs(known[0] - S) + abs(known[1] - x1) + abs(known[2] - x2) < 1e-6:
                        return
                if counts[cell] < SLOTS:
                    roots[cell, counts[cell]] = S, x1, x2, v
                    counts[cell] += 1
                return

    @_jit
    def sweep(feeds: Floats, dilutions: Floats, starts: Floats, stable: Counts) -> None:
        size = len(feeds)
        roots, counts = np.empty((size, SLOTS, 4)), np.zeros(size, np.int8)
        for row, D in enumerate(dilutions):
            counts[:] = 0
            for cell, Sin in enumerate(feeds):
                for k in range(counts[cell - 1] if cell else 0):
                    add(roots, counts, cell, _root(roots, cell - 1, k), Sin, D, 12)
                for k in range(len(starts) if cell % COLD_STRIDE == 0 or cell == size - 1 else 0):
                    a, b, c, e = starts[k, 0], starts[k, 1], starts[k, 2], starts[k, 3]
                    add(roots, counts, cell, (a * Sin, b * Sin, c * Sin, e * Sin), Sin, D, 40)
            for cell in range(size - 2, -1, -1):
                for k in range(counts[cell + 1] if counts[cell + 1] > counts[cell] else 0):
                    add(roots, counts, cell, _root(roots, cell + 1, k), feeds[cell], D, 20)
            for cell in range(size):
                for k in range(counts[cell]):
                    stable[row, cell] += is_stable(*_root(roots, cell, k), D)

    return sweep


@_jit
def _root(roots: Floats, cell: int, slot: int) -> State:
    return roots[cell, slot, 0], roots[cell, slot, 1], roots[cell, slot, 2], roots[cell, slot, 3]
