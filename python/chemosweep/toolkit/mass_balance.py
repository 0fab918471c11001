"""Weighted sums of states that tend to a constant, found by linear algebra on the equations."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from chemosweep.errors import ModelError
from chemosweep.model.graph import Graph, Op
from chemosweep.model.identity import prime_of, random_residue, residues
from chemosweep.toolkit.expansion import expanded
from chemosweep.toolkit.expressions import Expressions

# For each product of nodes that read states, its coefficient: a node of parameters alone.
_Terms = dict[tuple[int, ...], int]
_MAX_TERMS = 2000


class Balance(NamedTuple):
    """state + sum(weights[x]*x) tends to `limit`, while the `frozen` parameters keep their values."""

    weights: dict[str, int]
    limit: int
    frozen: list[str]


def mass_balance(expressions: Expressions, state: str) -> Balance | None:
    """A sum z that holds `state` and obeys z' = rate*(limit - z) with a positive rate."""
    graph, model = expressions.graph, expressions.model
    apply, zero = graph.apply, graph.zero
    order = [*(other for other in model.states if other != state), state]
    terms = [_terms(graph, expressions.rates[s], expressions.scope.state_bits) for s in order]
    rate = apply(Op.NEG, terms[-1].get((expressions.scope.resolve(state),), zero))
    if not expressions.evaluate([rate], {})[0] > 0:
        return None
    for name, own in zip(order, terms, strict=True):
        linear = (expressions.scope.resolve(name),)
        own[linear] = apply(Op.ADD, own.get(linear, zero), rate)
    # Every product must cancel. Reactions come first, as their coefficients are the plainest.
    products = sorted({key for own in terms for key in own if key}, key=lambda k: (-len(k), k))
    rows = [[own.get(product, zero) for own in terms] for product in products]
    weights = _solve(expressions, rows)
    residuals = [_dot(graph, row, weights) for row in rows]
    frozen = list(model.parameters)
    if not _vanish(expressions, residuals, frozen):
        return None
    for name in dict.fromkeys([*model.window, *model.parameters]):
        fewer = [other for other in frozen if other != name]
        if _vanish(expressions, residuals, fewer):
            frozen = fewer
    supply = _dot(graph, [own.get((), zero) for own in terms], weights)
    limit = expanded(graph, apply(Op.DIV, supply, rate))
    return Balance(dict(zip(order[:-1], weights[:-1], strict=True)), limit, frozen)


def _solve(expressions: Expressions, rows: Sequence[Sequence[int]]) -> list[int]:
    """Gauss-Jordan elimination with the last weight at 1 and the free ones at 0."""
    graph, parameters = expressions.graph, expressions.model.parameters
    pivots: dict[int, list[int]] = {}

    def cleared(row: list[int], column: int, pivot: list[int]) -> list[int]:
        return [
            expanded(graph, graph.apply(Op.SUB, entry, graph.apply(Op.MUL, row[column], lead)))
            for entry, lead in zip(row, pivot, strict=True)
        ]

    for given in rows:
        row = list(given)
        for column, pivot in pivots.items():
            row = cleared(row, column, pivot)
        for column, lead in enumerate(row[:-1]):
            if not _vanish(expressions, [lead], parameters):
                row = [expanded(graph, graph.apply(Op.DIV, entry, lead)) for entry in row]
                row[column] = graph.one
                pivots = {key: cleared(pivot, column, row) for key, pivot in pivots.items()}
                pivots[column] = row
                break
    weights = [graph.zero] * (len(rows[0]) - 1) + [graph.one]
    for column, pivot in pivots.items():
        weights[column] = expanded(graph, graph.apply(Op.NEG, pivot[-1]))
    return weights


def _vanish(expressions: Expressions, roots: Sequence[int], fixed: Collection[str]) -> bool:
    """Whether all are 0 with these parameters at their decimal values, whatever the others are."""
    prime = prime_of(expressions.graph)

    def point(index: int) -> int:
        name = expressions.names[index]
        if name not in fixed:
            return random_residue(index)
        value = Fraction(repr(expressions.model.parameters[name]))
        return value.numerator * pow(value.denominator, -1, prime) % prime

    try:
        return not any(residues(expressions.graph, roots, point))
    except ZeroDivisionError:
        return False


def _dot(graph: Graph, left: Sequence[int], right: Sequence[int]) -> int:
    products = map(partial(graph.apply, Op.MUL), left, right)
    return reduce(partial(graph.apply, Op.ADD), products, graph.zero)


def _terms(graph: Graph, root: int, states: int) -> _Terms:
    apply, zero, one = graph.apply, graph.zero, graph.one
    found: dict[int, _Terms] = {}
    for index in graph.reachable([root]):
        op, operands, _ = graph.nodes[index]
        total: _Terms = {}
        if not graph.variables[index] & states:
            total = {(): index}
        elif op in (Op.ADD, Op.SUB, Op.NEG):
            total = {} if op is Op.NEG else dict(found[operands[0]])
            for key, value in found[operands[-1]].items():
                total[key] = apply(Op.ADD if op is Op.ADD else Op.SUB, total.get(key, zero), value)
        elif op in (Op.MUL, Op.SQUARE, Op.DIV):
            left, right = found[operands[0]], found[operands[-1]]
            if op is Op.DIV:
                right = _reciprocal(graph, operands[1], states)
            if len(left) * len(right) > _MAX_TERMS:
                raise ModelError("The equations have too many terms to look for a mass balance")
            for first, a in left.items():
                for second, b in right.items():
                    key = tuple(sorted(first + second))
                    total[key] = apply(Op.ADD, total.get(key, zero), apply(Op.MUL, a, b))
            if any(len(key) > _MAX_TERMS for key in total):
                total = {(index,): one}
        else:
            total = {(index,): one}
        found[index] = total
    return found[root]


def _reciprocal(graph: Graph, node: int, states: int) -> _Terms:
    """Factor by factor, so that a yield is seen in a divisor such as y*(K + S)."""
    coefficient, factors, pending = graph.one, list[int](), [node]
    while pending:
        part = pending.pop()
        if not graph.variables[part] & states:
            coefficient = graph.apply(Op.DIV, coefficient, part)
        elif graph.nodes[part].op is Op.MUL and len(factors) + len(pending) < 32:
            pending += graph.nodes[part].operands
        else:
            factors.append(graph.apply(Op.DIV, graph.one, part))
    return {tuple(sorted(factors)): coefficient}
