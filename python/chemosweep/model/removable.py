"""Cancels a state from a ratio that is 0/0 where it vanishes, such as (1 - exp(-k*x))/(k*x).

As written, such a ratio has no value on the face x = 0, and is rounding noise beside it.
"""

from collections.abc import Sequence

from chemosweep.model.faces import members
from chemosweep.model.factor import quotient
from chemosweep.model.graph import Graph, Node, Op
from chemosweep.model.identity import vanishes

_SMOOTH = (Op.EXP, Op.LOG, Op.TANH)
_MOST_FACTORS = 32  # shared definitions can double a product at each level


def without_removable_zeros(graph: Graph, roots: Sequence[int], states: int) -> list[int]:
    """`roots`, equal wherever they had a value. `states` is a bit set of those that can be 0."""
    operations = {graph.nodes[index].op for index in graph.reachable(roots)}
    if Op.DIV not in operations or operations.isdisjoint(_SMOOTH):
        return list(roots)

    def rule(node: Node) -> int | None:
        if node.op not in (Op.MUL, Op.DIV):
            return None
        return _cancelled(graph, graph.apply(node.op, *node.operands), states)

    moved = graph.rewrite(roots, rule)
    return [moved[root] for root in roots]


def _cancelled(graph: Graph, product: int, states: int) -> int:
    above, below = _factors(graph, product)
    changed = False
    for state in members(graph.variables[product] & states):
        divisor = _vanishing(graph, below, state)
        if divisor is None:
            continue
        smooth = [factor for factor in above if _is_smooth_in(graph, factor, state)]
        dividend = _vanishing(graph, smooth, state)
        if dividend is None:
            continue
        for side, (factor, part) in ((above, dividend), (below, divisor)):
            side[side.index(factor)] = part
        changed = True
    if not changed:
        return product
    result = graph.one
    for op, factors in ((Op.MUL, above), (Op.DIV, below)):
        for factor in factors:
            result = graph.apply(op, result, factor)
    return result


def _factors(graph: Graph, product: int) -> tuple[list[int], list[int]]:
    """Those above the line, and those below."""
    sides: tuple[list[int], list[int]] = ([], [])
    pending = [(product, False)]
    while pending:
        node, below = pending.pop()
        op, operands, _ = graph.nodes[node]
        if op in (Op.MUL, Op.DIV) and len(pending) + sum(map(len, sides)) < _MOST_FACTORS:
            pending += [(operands[0], below), (operands[1], below != (op is Op.DIV))]
        else:
            sides[below].append(node)
    return sides


def _vanishing(graph: Graph, factors: Sequence[int], state: int) -> tuple[int, int] | None:
    """The first factor that is a multiple of the state, and its quotient."""
    for factor in factors:
        if graph.variables[factor] >> state & 1 and vanishes(graph, factor, 1 << state):
            part = quotient(graph, factor, state)
            if part is not None:
                return factor, part
    return None


def _is_smooth_in(graph: Graph, factor: int, state: int) -> bool:
    return any(
        graph.nodes[index].op in _SMOOTH and graph.variables[index] >> state & 1
        for index in graph.reachable([factor])
    )
