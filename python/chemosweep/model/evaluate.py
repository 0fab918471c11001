"""Values of graph nodes in floating point, for use before a model has its compiled form."""

import math
import operator
from collections.abc import Callable, Sequence

from chemosweep.model.graph import Graph, Op

OPERATIONS: dict[Op, Callable[..., float]] = {
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.DIV: operator.truediv,
    Op.NEG: operator.neg,
    Op.SQUARE: lambda a: a * a,
    Op.POW: math.pow,
    Op.EXP: math.exp,
    Op.LOG: math.log,
    Op.SQRT: math.sqrt,
    Op.ABS: abs,
    Op.MIN: min,
    Op.MAX: max,
    Op.TANH: math.tanh,
    Op.SIN: math.sin,
    Op.COS: math.cos,
    Op.SELECT: lambda a, b, c: b if a >= 0 else c if a < 0 else math.nan,
    Op.SATURATE: lambda a, b, c: a / (b * a + c),
    Op.MOMENT: lambda a, _: math.expm1(a) / a if a else 1.0,
}


def evaluate(graph: Graph, root: int, variables: Sequence[float]) -> float:
    """The value of `root`, or NaN where it has none."""
    values: dict[int, float] = {}
    for index in graph.reachable([root]):
        op, operands, value = graph.nodes[index]
        if op in (Op.CONSTANT, Op.VARIABLE):
            values[index] = float(value) if op is Op.CONSTANT else variables[int(value)]
            continue
        try:
            values[index] = OPERATIONS[op](*(values[operand] for operand in operands))
        except (ArithmeticError, ValueError):
            values[index] = math.nan
    return values[root]
