"""Expressions as one shared graph, with exact rational constants."""

import sys
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from chemosweep._core import Op as Op
from chemosweep.errors import ModelError

MAX_NODES = 200_000
MAX_DEPTH = 400
OUT_OF_RANGE = "a constant is beyond the range of floating point (1e-308 to 1e308)"
# Constants are folded exactly while they stay this short; longer ones are left to the core.
_MAX_CONSTANT_BITS = 8192
# Larger whole powers go through pow() instead of repeated squaring.
_MAX_EXPANDED_POWER = 64
_LARGEST, _SMALLEST = Fraction(sys.float_info.max), Fraction(sys.float_info.min)


class Node(NamedTuple):
    op: Op
    operands: tuple[int, ...] = ()
    value: Fraction | int = 0  # the constant, or the variable's index


class Graph:
    """Nodes in evaluation order. Equal expressions are one node, named by its index."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.variables: list[int] = []  # per node, a bit for each variable that it reads
        # For the test of identities: its modulus, the exponents that it may take to be positive, so
        # that their powers of 0 are 0, and those of them on which it has relied.
        self.prime: int | None = None
        self.taken_as_positive: set[int] = set()
        self.premises: set[int] = set()
        self._depths: list[int] = []
        self._index: dict[Node, int] = {}
        self.zero = self.constant(0)
        self.one = self.constant(1)

    def constant(self, value: Fraction | int) -> int:
        # A short fraction is plainly within range, and the exact comparison is slow.
        short = (abs(value.numerator) | value.denominator).bit_length() < 1000
        if not short and not _SMALLEST <= abs(Fraction(value)) <= _LARGEST:
            raise ModelError(OUT_OF_RANGE)
        return self._intern(Node(Op.CONSTANT, (), Fraction(value)), 0)

    def variable(self, index: int) -> int:
        return self._intern(Node(Op.VARIABLE, (), index), 1 << index)

    def value_of(self, node: int) -> Fraction | None:
        op, _, value = self.nodes[node]
        return Fraction(value) if op is Op.CONSTANT else None

    def apply(self, op: Op, *operands: int) -> int:
        simpler = self._fold(op, operands)
        if simpler is None:
            simpler = self._simplify(op, operands[0], operands[-1])
        if simpler is not None:
            return simpler
        if op in (Op.ADD, Op.MUL):
            operands = tuple(sorted(operands))
        variables = 0
        for operand in operands:
            variables |= self.variables[operand]
        return self._intern(Node(op, operands), variables)

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The nodes that `roots` are computed from, in evaluation order."""
        seen = set(roots)
        pending = list(seen)
        while pending:
            for operand in self.nodes[pending.pop()].operands:
                if operand not in seen:
                    seen.add(operand)
                    pending.append(operand)
        return sorted(seen)

    def rewrite(
        self,
        roots: Iterable[int],
        rule: Callable[[Node], int | None],
        target: "Graph | None" = None,
    ) -> dict[int, int]:
        """Rebuild from the leaves up. `rule` sees each node with its new operands and may replace it."""
        target = target or self
        new: dict[int, int] = {}
        for index in self.reachable(roots):
            op, operands, value = self.nodes[index]
            operands = tuple(map(new.__getitem__, operands))
            replacement = rule(Node(op, operands, value))
            if replacement is not None:
                new[index] = replacement
            elif op is Op.CONSTANT:
                new[index] = target.constant(value)
            elif op is Op.VARIABLE:
                new[index] = target.variable(int(value))
            else:
                new[index] = target.apply(op, *operands)
        return new

    def at_zero(self, root: int, variables: int) -> int:
        """`root` with the variables in the bit set put to 0."""
        return self.all_at_zero([root], variables)[0]

    def all_at_zero(self, roots: Sequence[int], variables: int) -> list[int]:
        if not any(self.variables[root] & variables for root in roots):
            return list(roots)

        def vanish(node: Node) -> int | None:
            return (
                self.zero if node.op is Op.VARIABLE and variables >> int(node.value) & 1 else None
            )

        moved = self.rewrite(roots, vanish)
        return [moved[root] for root in roots]

    def _intern(self, node: Node, variables: int) -> int:
        index = self._index.get(node)
        if index is None:
            depth = 1 + max(map(self._depths.__getitem__, node.operands), default=0)
            if depth > MAX_DEPTH or len(self.nodes) >= MAX_NODES:
                raise ModelError(
                    f"the equations are too large: the limits are {MAX_NODES} operations in all "
                    f"and {MAX_DEPTH} in a chain"
                )
            index = self._index[node] = len(self.nodes)
            self.nodes.append(node)
            self.variables.append(variables)
            self._depths.append(depth)
        return index

    def _fold(self, op: Op, operands: tuple[int, ...]) -> int | None:
        if op not in EXACT or self.variables[operands[0]] or self.variables[operands[-1]]:
            return None
        if any(self.nodes[operand].op is not Op.CONSTANT for operand in operands):
            return None
        if op is Op.DIV and operands[1] == self.zero:
            return None
        value = EXACT[op](*(self.nodes[operand].value for operand in operands))
        bits = value.numerator.bit_length() + value.denominator.bit_length()
        return self.constant(value) if bits <= _MAX_CONSTANT_BITS else None

    def _simplify(self, op: Op, a: int, b: int) -> int | None:
        """Identities that hold wherever both sides are defined."""
        zero, one = self.zero, self.one
        if op is Op.ADD and zero in (a, b):
            return a if b == zero else b
        if op is Op.SUB and (a == b or zero in (a, b)):
            return zero if a == b else a if b == zero else self.apply(Op.NEG, b)
        if op is Op.MUL and (zero in (a, b) or one in (a, b) or a == b):
            if zero in (a, b):
                return zero
            return b if a == one else a if b == one else self.apply(Op.SQUARE, a)
        if op is Op.DIV and (a == zero or b == one):
            return a
        if op is Op.POW:
            return self._expand_power(a, self.value_of(b))
        return None

    def _expand_power(self, base: int, exponent: Fraction | None) -> int | None:
        if exponent == Fraction(1, 2):
            return self.apply(Op.SQRT, base)
        if exponent is None or exponent.denominator != 1 or abs(exponent) > _MAX_EXPANDED_POWER:
            return None
        power = self.one
        for bit in f"{abs(exponent.numerator):b}":
            power = self.apply(Op.SQUARE, power)
            if bit == "1":
                power = self.apply(Op.MUL, power, base)
        return power if exponent >= 0 else self.apply(Op.DIV, self.one, power)


# On whole numbers and fractions.
EXACT: dict[Op, Callable[..., Fraction]] = {
    Op.ADD: lambda a, b: a + b,
    Op.SUB: lambda a, b: a - b,
    Op.MUL: lambda a, b: a * b,
    Op.DIV: lambda a, b: a / b,
    Op.NEG: lambda a: -a,
    Op.SQUARE: lambda a: a * a,
    Op.ABS: abs,
    Op.MIN: min,
    Op.MAX: max,
}
