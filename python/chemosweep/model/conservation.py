"""Conserved sums: finding those a model has, and solving the declared ones for some of the states."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from chemosweep.errors import ModelError
from chemosweep.model.factor import quotient
from chemosweep.model.graph import Graph, Op
from chemosweep.model.identity import as_fraction, prime_of, random_residue, residues, vanishes


class Total(NamedTuple):
    """sum(weights[i] * state i) = value, as nodes that hold parameters only."""

    weights: tuple[int, ...]
    value: int


def declare_total(graph: Graph, expression: int, parameter: int, rates: Sequence[int]) -> Total:
    states = (1 << len(rates)) - 1
    weights = []
    for state in range(len(rates)):
        weight = quotient(graph, expression, state)
        if weight is None or graph.variables[weight] & states:
            raise ModelError("it must be a weighted sum of states")
        weights.append(weight)
    if all(weight == graph.zero for weight in weights):
        raise ModelError("it holds no state")
    if not vanishes(graph, _dot(graph, weights, rates)):
        raise ModelError("the equations do not conserve this sum")
    return Total(tuple(weights), graph.apply(Op.SUB, parameter, graph.at_zero(expression, states)))


def eliminate(graph: Graph, totals: Sequence[Total], order: Sequence[int]) -> dict[int, int] | None:
    """One state per total as an expression of the other states in `order`; the rest are absent.

    Earlier states are eliminated first. None if the totals cannot all be met independently.
    """
    rows = [[*(total.weights[state] for state in order), total.value] for total in totals]
    pivots = []
    for row in rows:
        column = next((c for c in range(len(order)) if not vanishes(graph, row[c])), None)
        if column is None:
            return None
        pivots.append(column)
        row[:] = [graph.apply(Op.DIV, entry, row[column]) for entry in row]
        row[column] = graph.one
        for other in rows:
            if other is not row:
                scaled = [graph.apply(Op.MUL, other[column], entry) for entry in row]
                other[:] = map(partial(graph.apply, Op.SUB), other, scaled)
    free = [c for c in range(len(order)) if c not in pivots]
    variables = [graph.variable(order[c]) for c in free]
    return {
        order[column]: graph.apply(Op.SUB, row[-1], _dot(graph, [row[c] for c in free], variables))
        for column, row in zip(pivots, rows, strict=True)
    }


def undeclared_sum(
    graph: Graph, rates: Sequence[int], names: Sequence[str], eliminated: Sequence[int]
) -> str | None:
    """A sum of the remaining states that is constant for all parameter values, in words."""
    kept = [state for state in range(len(rates)) if state not in eliminated]

    def point(sample: int, variable: int) -> int:
        return random_residue(variable, sample if variable < len(rates) else 0)

    try:
        samples = [
            residues(graph, [rates[s] for s in kept], partial(point, k)) for k in range(len(kept))
        ]
    except ZeroDivisionError:
        return None
    prime = prime_of(graph)
    weights = _null_vector(samples, prime)
    if weights is None:
        return None
    first = pow(next(weight for weight in weights if weight), -1, prime)
    text = ""
    for state, residue in zip(kept, weights, strict=True):
        if residue:
            weight = as_fraction(residue * first % prime, prime)
            factor = (
                "(a weight)*" if weight is None else "" if abs(weight) == 1 else f"{abs(weight)}*"
            )
            text += f" {'-' if weight is not None and weight < 0 else '+'} {factor}{names[state]}"
    return text[3:]


def mismatch(graph: Graph, total: Total, states: Sequence[int]) -> int:
    """By what share of its terms these values of the states miss the total."""
    apply = graph.apply
    sizes = [[apply(Op.ABS, node) for node in nodes] for nodes in (total.weights, states)]
    scale = apply(Op.MAX, _dot(graph, *sizes), graph.constant(Fraction(1, 10**100)))
    return apply(Op.DIV, apply(Op.SUB, _dot(graph, total.weights, states), total.value), scale)


def _dot(graph: Graph, left: Sequence[int], right: Sequence[int]) -> int:
    products = map(partial(graph.apply, Op.MUL), left, right)
    return reduce(partial(graph.apply, Op.ADD), products, graph.zero)


def _null_vector(rows: list[list[int]], prime: int) -> list[int] | None:
    """Gauss-Jordan elimination modulo prime, up to the first column that depends on those before."""
    for column in range(len(rows)):
        pivot = next((r for r in range(column, len(rows)) if rows[r][column]), None)
        if pivot is None:
            head = [-rows[r][column] % prime for r in range(column)]
            return [*head, 1, *[0] * (len(rows) - column - 1)]
        rows[column], rows[pivot] = rows[pivot], rows[column]
        inverse = pow(rows[column][column], -1, prime)
        lead = rows[column] = [entry * inverse % prime for entry in rows[column]]
        for r, row in enumerate(rows):
            if r != column:
                rows[r] = [(a - row[column] * b) % prime for a, b in zip(row, lead, strict=True)]
    return None
