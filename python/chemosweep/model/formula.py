"""Building text in the package's expression language, with no more parentheses than it needs."""

from collections.abc import Sequence
from typing import NamedTuple

from chemosweep.errors import ModelError
from chemosweep.model.graph import Graph, Op
from chemosweep.model.parser import MAX_LENGTH

SUM, PRODUCT, POWER, ATOM = range(4)
_MAX_STEPS = 200_000
_SYMBOLS = {Op.ADD: "+", Op.SUB: "-", Op.MUL: "*", Op.DIV: "/", Op.POW: "^"}


class Formula(NamedTuple):
    text: str
    binding: int = ATOM
    condition: str | None = None  # for a truth value, the comparison that it stands for

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


class Budget:
    """Functions that call one another can take exponential time to expand, even to short text."""

    def __init__(self) -> None:
        self._left = _MAX_STEPS

    def spend(self, steps: int = 1) -> None:
        self._left -= steps
        if self._left < 0:
            raise ModelError(f"the file expands to more than the limit of {_MAX_STEPS} terms")


def binary(left: Formula, symbol: str, right: Formula) -> Formula:
    if symbol in "+-":
        return _checked(f"{left.text} {symbol} {right.within(PRODUCT)}", SUM)
    if symbol in "*/":
        return _checked(f"{left.within(PRODUCT)}{symbol}{right.within(POWER)}", PRODUCT)
    return _checked(f"{left.within(ATOM)}^{right.within(ATOM)}", POWER)


def negative(value: Formula) -> Formula:
    return _checked(f"-{value.within(PRODUCT)}", SUM)


def call(name: str, *arguments: Formula) -> Formula:
    return _checked(f"{name}({', '.join(argument.text for argument in arguments)})", ATOM)


def compare(left: Formula, symbol: str, right: Formula) -> Formula:
    condition = f"{left.text} {symbol} {right.text}"
    return _checked(f"if({condition}, 1, 0)", ATOM)._replace(condition=condition)


def conditional(test: Formula, yes: Formula, no: Formula) -> Formula:
    return call("if", Formula(test.condition or test.text), yes, no)


def logical(left: Formula, word: str, right: Formula) -> Formula:
    true, false = Formula("1"), Formula("0")
    second = conditional(right, true, false)
    if word == "and":
        return conditional(left, second, false)
    return conditional(left, true if word == "or" else conditional(right, false, true), second)


def negation(value: Formula) -> Formula:
    return conditional(value, Formula("0"), Formula("1"))


def remainder(top: Formula, bottom: Formula) -> Formula:
    """Unlike mod, it has the sign of the dividend."""
    return binary(call("sign", top), "*", call("mod", call("abs", top), call("abs", bottom)))


def number(value: float) -> Formula:
    text = repr(float(value)).removesuffix(".0")
    return Formula(text, SUM if text.startswith("-") else ATOM)


def text_of(graph: Graph, root: int, names: Sequence[str]) -> str:
    """Text that parses to the value of `root`, given the name of each variable."""
    written: dict[int, Formula] = {}
    for index in graph.reachable([root]):
        op, operands, value = graph.nodes[index]
        parts = [written[operand] for operand in operands]
        if op is Op.VARIABLE:
            written[index] = Formula(names[int(value)])
        elif op is Op.CONSTANT:
            binding = SUM if value < 0 else ATOM if value.denominator == 1 else PRODUCT
            written[index] = Formula(str(value), binding)
        else:
            written[index] = _operation(op, parts)
    return written[root].text


def _operation(op: Op, parts: Sequence[Formula]) -> Formula:
    if op in _SYMBOLS:
        return binary(parts[0], _SYMBOLS[op], parts[1])
    if op is Op.SQUARE:
        return binary(parts[0], "^", number(2))
    if op is Op.SELECT:
        return conditional(compare(parts[0], ">=", number(0)), *parts[1:])
    return negative(parts[0]) if op is Op.NEG else call(op.name.lower(), *parts)


def _checked(text: str, binding: int) -> Formula:
    if len(text) > MAX_LENGTH:
        raise ModelError(f"the expression expands beyond the limit of {MAX_LENGTH} characters")
    return Formula(text, binding)
