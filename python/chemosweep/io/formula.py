"""Building text in the package's expression language, with no more parentheses than it needs."""

from typing import NamedTuple

from chemosweep.errors import ModelError
from chemosweep.model.parser import MAX_LENGTH

SUM, PRODUCT, POWER, ATOM = range(4)
_MAX_STEPS = 200_000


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


def number(value: float) -> Formula:
    text = repr(float(value)).removesuffix(".0")
    return Formula(text, SUM if text.startswith("-") else ATOM)


def _checked(text: str, binding: int) -> Formula:
    if len(text) > MAX_LENGTH:
        raise ModelError(f"the expression expands beyond the limit of {MAX_LENGTH} characters")
    return Formula(text, binding)
