"""Whether an expression is identically zero, by exact evaluation at a random point of a finite field.

A rational function of degree d that is not zero vanishes at a random point with probability at most
d / PRIME (Schwartz-Zippel), below 1e-30 for any model within the limits. Other functions count as
opaque symbols, so an identity among them (sin^2 + cos^2 = 1) is missed but never invented.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from hashlib import blake2b

from chemosweep.model.evaluate import OPERATIONS
from chemosweep.model.graph import Graph, Op

PRIME = 2**521 - 1

_KNOWN = {
    (Op.EXP, 0): 1,
    (Op.COS, 0): 1,
    (Op.MOMENT, 0): 1,
    (Op.LOG, 1): 0,
    (Op.SQRT, 1): 1,
    **{(op, 0): 0 for op in (Op.SQRT, Op.ABS, Op.TANH, Op.SIN)},
}


@lru_cache(maxsize=4096)
def random_residue(*key: int) -> int:
    """A residue that depends on `key` alone, so that every run decides alike."""
    return int.from_bytes(blake2b(repr(key).encode()).digest())


def residues(graph: Graph, roots: Sequence[int], point: Callable[[int], int]) -> list[int]:
    """`roots` where variable i is point(i). Raises ZeroDivisionError at a pole."""
    values: dict[int, int] = {}
    for index in graph.reachable(roots):
        op, operands, value = graph.nodes[index]
        if op is Op.CONSTANT:
            values[index] = _divide(value.numerator, value.denominator)
        elif op is Op.VARIABLE:
            values[index] = point(int(value))
        elif op is Op.POW and values[operands[0]] == 0:
            # A power of an absent species is 0, unless the exponent is known to be negative.
            exponent = graph.nodes[operands[1]]
            if exponent.op is Op.NEG or (exponent.op is Op.CONSTANT and exponent.value < 0):
                raise ZeroDivisionError
            values[index] = 0
        else:
            values[index] = _apply(op, [values[operand] for operand in operands])
    return [values[root] for root in roots]


def vanishes(graph: Graph, root: int, zeros: int = 0) -> bool:
    """Whether `root` is zero for all values of the variables, once those in the bit set are 0."""
    try:
        return residues(graph, [root], lambda i: 0 if zeros >> i & 1 else random_residue(i)) == [0]
    except ZeroDivisionError:
        return _tends_to_zero(graph, root, zeros)


def as_fraction(residue: int) -> Fraction | None:
    """The short fraction with this residue, if there is one (Wang's rational reconstruction)."""
    limit = 10**30
    remainder, next_remainder, factor, next_factor = PRIME, residue, 0, 1
    while next_remainder > limit:
        quotient = remainder // next_remainder
        remainder, next_remainder = next_remainder, remainder - quotient * next_remainder
        factor, next_factor = next_factor, factor - quotient * next_factor
    return Fraction(next_remainder, next_factor) if abs(next_factor) <= limit else None


def _divide(a: int, b: int) -> int:
    if b % PRIME == 0:
        raise ZeroDivisionError
    return a * pow(b, -1, PRIME) % PRIME


def _apply(op: Op, values: list[int]) -> int:
    if op in (Op.ADD, Op.SUB, Op.MUL, Op.NEG, Op.SQUARE):
        return int(OPERATIONS[op](*values)) % PRIME
    if op is Op.DIV:
        return _divide(*values)
    if op is Op.LOG and values[0] == 0:
        raise ZeroDivisionError
    if op in (Op.MIN, Op.MAX, Op.SELECT) and values[-1] == values[-2]:
        return values[-1]
    known = _KNOWN.get((op, values[0]))
    return random_residue(op, *values) if known is None else known


def _tends_to_zero(graph: Graph, root: int, zeros: int) -> bool:
    """At 0/0 or 0*log(0) there is no value, so take the limit: x*log(x) vanishes, x*(1/x) does not."""
    sizes = []
    for small in (1e-50, 1e-100):
        values: dict[int, float] = {}
        for index in graph.reachable([root]):
            op, operands, value = graph.nodes[index]
            if op is Op.CONSTANT:
                values[index] = float(value)
            elif op is Op.VARIABLE:
                generic = 0.5 + random_residue(int(value)) % 1000 / 1000
                values[index] = generic * (small if zeros >> int(value) & 1 else 1)
            else:
                try:
                    values[index] = OPERATIONS[op](*(values[operand] for operand in operands))
                except (ArithmeticError, ValueError):
                    return False
        sizes.append(abs(values[root]))
    return sizes[1] <= 1e-5 * sizes[0] and sizes[0] < 1e-5
