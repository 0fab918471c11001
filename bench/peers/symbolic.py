"""From SymPy expressions to compiled functions."""

from collections.abc import Callable, Iterable
from typing import Any

import numba
import sympy

from bench.workloads import Workload

# Compiled code always takes four states, so that one loop serves every workload.
STATES = sympy.symbols("S x1 x2 v")
FEED, DILUTION = sympy.symbols("Sin D")

fast = numba.njit(fastmath=True, error_model="numpy")


def rates_of(workload: Workload) -> sympy.Matrix:
    return sympy.Matrix(workload.rates(STATES[: len(workload.states)], FEED, DILUTION))


def jacobian_of(workload: Workload) -> sympy.Matrix:
    return rates_of(workload).jacobian(STATES[: len(workload.states)])


def compiled(arguments: Iterable[Any], results: Iterable[Any]) -> Callable[..., tuple[float, ...]]:
    return fast(sympy.lambdify(tuple(arguments), tuple(results), "math", cse=True))
