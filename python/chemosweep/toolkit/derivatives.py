"""Partial derivatives as nodes of a graph, so that further expressions can be built on them."""

from fractions import Fraction
from functools import partial

from chemosweep.model.graph import Graph, Op


def derivative(graph: Graph, root: int, variable: int) -> int:
    slopes: dict[int, int] = {}
    for index in graph.reachable([root]):
        if not graph.variables[index] >> variable & 1:
            slopes[index] = graph.zero
        elif graph.nodes[index].op is Op.VARIABLE:
            slopes[index] = graph.one
        else:
            slopes[index] = _chain_rule(graph, index, slopes)
    return slopes[root]


def _chain_rule(graph: Graph, node: int, slopes: dict[int, int]) -> int:
    apply = graph.apply
    add, subtract, times, over = (partial(apply, op) for op in (Op.ADD, Op.SUB, Op.MUL, Op.DIV))
    op, operands, _ = graph.nodes[node]
    a, b = operands[0], operands[-1]
    da, db = slopes[a], slopes[b]
    match op:
        case Op.ADD | Op.SUB | Op.NEG:
            return apply(op, *(slopes[operand] for operand in operands))
        case Op.MUL | Op.SQUARE:
            return add(times(da, b), times(a, db))
        case Op.DIV if db == graph.zero:
            return over(da, b)
        case Op.DIV:
            return over(subtract(times(da, b), times(a, db)), times(b, b))
        case Op.POW:
            by_base = times(times(b, apply(Op.POW, a, subtract(b, graph.one))), da)
            return add(by_base, times(times(node, apply(Op.LOG, a)), db))
        case Op.EXP:
            return times(node, da)
        case Op.LOG:
            return over(da, a)
        case Op.SQRT:
            return over(times(graph.constant(Fraction(1, 2)), da), node)
        case Op.TANH:
            return times(subtract(graph.one, times(node, node)), da)
        case Op.SIN:
            return times(apply(Op.COS, a), da)
        case Op.COS:
            return apply(Op.NEG, times(apply(Op.SIN, a), da))
        case Op.ABS:
            return apply(Op.SELECT, a, da, apply(Op.NEG, da))
        case Op.MIN:
            return apply(Op.SELECT, subtract(b, a), da, db)
        case Op.MAX:
            return apply(Op.SELECT, subtract(a, b), da, db)
        case Op.SELECT:
            return apply(Op.SELECT, a, slopes[operands[1]], db)
    raise NotImplementedError(op)
