"""An outcome map with SciPy's LSODA, compiled rates and Jacobian, and warm starts.

Each cell starts where its neighbour ended, with every species raised to a small inoculum. It takes
no eigenvalue, and finds one state for each sweep that it is told to make.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numba
import numpy as np
from scipy.integrate import odeint

import chemosweep as cs
from bench.workloads import Floats
from chemosweep.model.calculus import derivative
from chemosweep.model.graph import Graph, Op
from chemosweep.model.internal import structure_of

RTOL, ATOL, INOCULUM = 1e-4, 1e-10, 1e-4
HORIZONS = (1e4, 1e5, 1e6)  # in residence times

_FORMS = {
    Op.ADD: "{} + {}",
    Op.SUB: "{} - {}",
    Op.MUL: "{} * {}",
    Op.DIV: "{} / {}",
    Op.NEG: "-{}",
    Op.SQUARE: "{0} * {0}",
    Op.POW: "{} ** {}",
    Op.EXP: "np.exp({})",
    Op.LOG: "np.log({})",
    Op.SQRT: "np.sqrt({})",
    Op.ABS: "abs({})",
    Op.MIN: "min({}, {})",
    Op.MAX: "max({}, {})",
    Op.SELECT: "{1} if {0} > 0 else {2}",
}


def _compiled(
    graph: Graph, outputs: Mapping[str, int], states: int, out: Floats
) -> Callable[..., Floats]:
    """f(y, t, p), which fills and returns `out`. The source holds numbers and indices only."""
    lines = ["def kernel(y, p, out):"]
    for index in graph.reachable(outputs.values()):
        op, operands, value = graph.nodes[index]
        if op == Op.VARIABLE:
            text = f"y[{value}]" if value < states else f"p[{value - states}]"
        elif op == Op.CONSTANT:
            text = repr(float(value))
        else:
            text = _FORMS[op].format(*(f"v{operand}" for operand in operands))
        lines.append(f"    v{index} = {text}")
    lines += [f"    out[{place}] = v{node}" for place, node in outputs.items()]
    names: dict[str, Any] = {"np": np}
    exec("\n".join(lines), names)
    vector = numba.float64[::1]
    kernel = numba.njit((vector, vector, numba.typeof(out)), error_model="numpy")(names["kernel"])
    # The entry point spares the dispatch on types, which costs as much as the arithmetic.
    entry = kernel.overloads[kernel.signatures[0]].entry_point

    def call(y: Floats, _time: float, p: Floats) -> Floats:
        entry(y, p, out)
        return out

    return call


class WarmLsoda:
    def __init__(self, model: cs.Model) -> None:
        self._model, n = model, len(model.states)
        scope = structure_of(model).scope()
        graph, rates = scope.graph, [scope.parse(text) for text in model.equations.values()]
        slopes = {
            f"{i}, {j}": derivative(graph, rate, j)
            for i, rate in enumerate(rates)
            for j in range(n)
            if graph.variables[rate] >> j & 1
        }
        self._rates = _compiled(
            graph, {str(i): rate for i, rate in enumerate(rates)}, n, np.zeros(n)
        )
        self._jacobian = _compiled(graph, slopes, n, np.zeros((n, n)))
        self._species = np.isin(model.states, model.species)

    def sweep(self, axes: Mapping[str, Floats], start: Sequence[float], backwards: bool) -> Floats:
        """The end state of each cell, or NaN. Each row runs along the first axis."""
        (first, columns), (second, rows) = axes.items()
        ends = np.full((len(columns), len(rows), len(start)), np.nan)
        order = range(len(columns))[:: -1 if backwards else 1]
        for row, height in enumerate(rows):
            state = ends[order[0], row - 1]
            for column in order:
                values = {**self._model.parameters, first: columns[column], second: height}
                warm = state if np.isfinite(state).all() else np.array(start, float)
                state = ends[column, row] = self._settle(
                    warm, np.array([*values.values()]), values["D"]
                )
        return ends

    def _settle(self, state: Floats, p: Floats, dilution: float) -> Floats:
        state = np.where(self._species, np.maximum(state, INOCULUM), state)
        # LSODA starts with its non-stiff method, which fails beside a steady state on a longer step.
        first_step = 1 / np.abs(self._jacobian(state, 0, p)).max()
        for horizon in HORIZONS:
            times = np.array([0, 0.5, 1]) * horizon / dilution
            path, info = odeint(
                self._rates,
                state,
                times,
                (p,),
                self._jacobian,
                rtol=RTOL,
                atol=ATOL,
                h0=first_step,
                mxstep=2000,
                full_output=True,
            )
            if info["message"] != "Integration successful.":
                break
            if np.allclose(path[1], path[2], rtol=1e-3, atol=1e-9):
                return np.array(path[2])
            state = np.where(self._species, np.maximum(path[2], 1e-9), path[2])
        return np.full_like(state, np.nan)
