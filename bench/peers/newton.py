"""Multi-start Newton in numba, face by face: the fastest general method that gets no cell wrong.

The residual, its Jacobian and Cramer's rule are generated and compiled for each face.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import sympy
from numpy.typing import NDArray
from scipy.stats import qmc

from bench.peers.steady_states import SteadyStates
from bench.peers.symbolic import DILUTION, FEED, STATES, compiled, jacobian_of, rates_of
from bench.workloads import Floats, Workload

STARTS_PER_FACE = 16
SLOTS = 10

Face = tuple[int, int, int, int]
# By the number of states. The peer is spared washout and the faces that hold no steady state.
FACES: dict[int, list[Face]] = {
    3: [(1, 1, 0, 0), (1, 1, 1, 0)],
    4: [(1, 1, 0, 0), (1, 0, 1, 0), (1, 1, 1, 0), (1, 1, 0, 1), (1, 1, 1, 1)],
}


def newton_solver(workload: Workload) -> Callable[[Floats, Floats], SteadyStates]:
    """A function of Sin and D, one entry per cell. Its first call compiles it."""
    size = len(workload.states)
    jacobian = sympy.lambdify((*STATES, FEED, DILUTION), list(jacobian_of(workload)), cse=True)
    # Fractions of Sin, denser near zero. A face with one species needs only a quarter of them.
    starts = np.maximum(qmc.Halton(4, seed=0).random(STARTS_PER_FACE) ** 3, 1e-4)
    searches = [
        (_face_search(workload, face), starts if sum(face) > 2 else starts[: len(starts) // 4])
        for face in FACES[size]
    ]

    def solve(feeds: Floats, dilutions: Floats) -> SteadyStates:
        states, counts = np.zeros((len(feeds), SLOTS, 4)), np.ones(len(feeds), np.int64)
        states[:, 0, 0] = feeds
        for search, fractions in searches:
            search(feeds, dilutions, fractions, states, counts)
        filled = np.arange(SLOTS) < counts[:, None]
        cells, marks = np.nonzero(filled)[0], filled.astype(np.int8)
        entries = jacobian(*states[filled].T, feeds[cells], dilutions[cells])
        matrices = np.stack(np.broadcast_arrays(*entries), -1).reshape(-1, size, size)
        marks[filled] += np.linalg.eigvals(matrices).real.max(axis=1) < 0
        return SteadyStates(states, marks)

    return solve


def newton_step(workload: Workload, face: Face) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """The Jacobian and the residual, and from those the numerators of the step and the determinant."""
    rates, present = rates_of(workload), [index for index in range(4) if face[index]]
    absent = {STATES[index]: 0 for index in range(4) if not face[index]}
    # Per-capita rates have no roots on lower faces.
    residual = sympy.Matrix([rates[0], *(rates[i] / STATES[i] for i in present[1:])]).subs(absent)
    slopes = residual.jacobian([STATES[index] for index in present]) * 1.0
    linearise = compiled((*STATES, FEED, DILUTION), (*slopes, *residual))

    size = len(present)
    matrix = sympy.Matrix(size, size, sympy.symbols(f"a:{size * size}"))
    right = sympy.Matrix(sympy.symbols(f"r:{size}"))
    numerators = dict(zip(present, matrix.adjugate() * right, strict=True))
    cramer = compiled(
        (*matrix, *right), (*(numerators.get(i, 0.0) for i in range(4)), matrix.det())
    )
    return linearise, cramer


def _face_search(workload: Workload, face: Face) -> Callable[..., None]:
    linearise, cramer = newton_step(workload, face)

    # Full fastmath would assume away the NaN that ends a hopeless start.
    @numba.njit(fastmath={"contract", "arcp", "reassoc"}, error_model="numpy")
    def search(
        feeds: Floats, dilutions: Floats, starts: Floats, states: Floats, counts: NDArray[np.int64]
    ) -> None:
        for cell in range(len(feeds)):
            Sin, first_slot = feeds[cell], counts[cell]
            for start in starts:
                S, x1 = start[0] * Sin, start[1] * Sin * face[1]
                x2, v = start[2] * Sin * face[2], start[3] * Sin * face[3]
                times_clipped = 0
                for _ in range(40):
                    dS, dx1, dx2, dv, determinant = cramer(
                        *linearise(S, x1, x2, v, Sin, dilutions[cell])
                    )
                    if not abs(determinant) > 1e-200:
                        break
                    scale = 1 / determinant
                    dS, dx1, dx2, dv = dS * scale, dx1 * scale, dx2 * scale, dv * scale
                    times_clipped += dS > S or dx1 > x1 or dx2 > x2 or dv > v
                    S, x1 = max(S - dS, 0.1 * S), max(x1 - dx1, 0.1 * x1)
                    x2, v = max(x2 - dx2, 0.1 * x2), max(v - dv, 0.1 * v)
                    if times_clipped > 6:  # It keeps leaving the orthant.
                        break
                    if abs(dS) + abs(dx1) + abs(dx2) + abs(dv) < 1e-9:
                        is_new = counts[cell] < SLOTS
                        for slot in range(first_slot, counts[cell]):
                            is_new &= (
                                abs(states[cell, slot, 0] - S)
                                + abs(states[cell, slot, 1] - x1)
                                + abs(states[cell, slot, 2] - x2)
                            ) > 1e-6
                        if is_new:
                            states[cell, counts[cell]] = S, x1, x2, v
                            counts[cell] += 1
                        break

    return search
