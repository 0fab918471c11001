"""An expression as one fraction whose top is multiplied out, so that like terms cancel.

Intervals cannot see that (K + S) - S is K. After expansion, the derivative of a usual growth law
has terms of one sign, and a single evaluation proves it on any box.
"""

from collections import Counter
from fractions import Fraction
from functools import partial, reduce

from chemosweep.model.graph import Graph, Op

# A term is the sorted tuple of the nodes that it multiplies.
_Polynomial = dict[tuple[int, ...], Fraction]
_Factor = frozenset[tuple[tuple[int, ...], Fraction]]
_Ratio = tuple[_Polynomial, Counter[_Factor]]

_MAX_TERMS = 5000
_MAX_DEGREE = 100


def expanded(graph: Graph, root: int) -> int:
    """A node equal to `root` wherever that is defined; `root` itself if it grows too large."""
    ratios: dict[int, _Ratio] = {}
    try:
        for index in graph.reachable([root]):
            ratios[index] = _ratio(graph, index, ratios)
    except (OverflowError, ZeroDivisionError):
        return root
    top, bottom = ratios[root]
    factors = []
    for factor in bottom.elements():
        (term, weight), *others = factor
        shared = Counter(term)
        if not others and all(shared <= Counter(each) for each in top):
            top = {
                tuple((Counter(each) - shared).elements()): value / weight
                for each, value in top.items()
            }
        else:
            factors.append(_node(graph, dict(factor)))
    divisor = reduce(partial(graph.apply, Op.MUL), factors, graph.one)
    return graph.apply(Op.DIV, _node(graph, top), divisor)


def _ratio(graph: Graph, index: int, ratios: dict[int, _Ratio]) -> _Ratio:
    op, operands, value = graph.nodes[index]
    if op is Op.CONSTANT:
        return ({(): Fraction(value)} if value else {}), Counter()
    if op not in (Op.ADD, Op.SUB, Op.NEG, Op.MUL, Op.SQUARE, Op.DIV):
        return {(index,): Fraction(1)}, Counter()
    (a, under_a), (b, under_b) = ratios[operands[0]], ratios[operands[-1]]
    if under_a.total() + under_b.total() > _MAX_DEGREE:
        raise OverflowError
    if op is Op.NEG:
        return {term: -weight for term, weight in a.items()}, under_a
    if op in (Op.MUL, Op.SQUARE):
        return _product(a, b), under_a + under_b
    if op is Op.DIV:
        if not b:
            raise ZeroDivisionError
        return _scaled(a, under_b - under_a), under_a - under_b + _factors(b)
    common = under_a | under_b
    total = dict(_scaled(a, common - under_a))
    for term, weight in _scaled(b, common - under_b).items():
        total[term] = total.get(term, Fraction(0)) + (weight if op is Op.ADD else -weight)
    return {term: weight for term, weight in total.items() if weight}, common


def _factors(polynomial: _Polynomial) -> Counter[_Factor]:
    """A single term falls into its parts, so that each can cancel alone."""
    if len(polynomial) > 1:
        return Counter([frozenset(polynomial.items())])
    ((term, weight),) = polynomial.items()
    parts: list[_Polynomial] = [{(node,): Fraction(1)} for node in term]
    parts.append({(): weight})
    return Counter(frozenset(part.items()) for part in parts)


def _scaled(polynomial: _Polynomial, factors: Counter[_Factor]) -> _Polynomial:
    return reduce(_product, (dict(factor) for factor in factors.elements()), polynomial)


def _product(a: _Polynomial, b: _Polynomial) -> _Polynomial:
    if len(a) * len(b) > _MAX_TERMS:
        raise OverflowError
    total: _Polynomial = {}
    for left, first in a.items():
        for right, second in b.items():
            term, weight = tuple(sorted(left + right)), first * second
            if len(term) > _MAX_DEGREE or max(abs(weight.numerator), weight.denominator) > 1e150:
                raise OverflowError
            total[term] = total.get(term, Fraction(0)) + weight
    return {term: weight for term, weight in total.items() if weight}


def _node(graph: Graph, polynomial: _Polynomial) -> int:
    sides: dict[bool, list[int]] = {True: [], False: []}
    for term, weight in sorted(polynomial.items()):
        product = reduce(partial(graph.apply, Op.MUL), term, graph.constant(abs(weight)))
        sides[weight > 0].append(product)
    return graph.apply(Op.SUB, _sum(graph, sides[True]), _sum(graph, sides[False]))


def _sum(graph: Graph, terms: list[int]) -> int:
    """By halves, since a graph limits the length of a chain."""
    if len(terms) < 2:
        return terms[0] if terms else graph.zero
    half = len(terms) // 2
    return graph.apply(Op.ADD, _sum(graph, terms[:half]), _sum(graph, terms[half:]))
