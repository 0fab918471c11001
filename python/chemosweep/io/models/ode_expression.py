"""XPPAUT's expressions, translated to ours.

They ignore case, group powers from the left, and have user functions, which are expanded in place.
"""

from collections.abc import Mapping
from typing import NamedTuple, NoReturn

from chemosweep.errors import ModelError, suggest
from chemosweep.model import formula
from chemosweep.model.formula import Budget, Formula
from chemosweep.model.functions import COMPARISONS, FUNCTIONS, VARIADIC
from chemosweep.model.parser import (
    MAX_NESTING,
    TYPOGRAPHY,
    Token,
    canonical,
    refuse_common_slips,
    tokenize,
)

_REFUSED = {
    **dict.fromkeys(("delay", "del_shft"), "is a delay"),
    **dict.fromkeys(("ran", "normal", "poisson"), "is noise"),
    **dict.fromkeys(
        ("lgamma", "besselj", "bessely", "besseli", "shift", "sum"),
        "is a function that the solver lacks",
    ),
}


class NotAnalysable(ModelError):
    """Valid in XPPAUT, but outside the autonomous ODEs that we handle."""


class Function(NamedTuple):
    arguments: list[str]
    body: str
    line: int


class Names(NamedTuple):
    """What a file declares, by `folded` name."""

    spellings: dict[str, str]
    functions: dict[str, Function]
    budget: Budget


def folded(name: str) -> str:
    return canonical(name).lower()


def translate(text: str, names: Names) -> str:
    return _Translator(text, names, {}, 0).whole().text


class _Translator:
    def __init__(self, text: str, names: Names, local: Mapping[str, Formula], depth: int) -> None:
        self.tokens = [*tokenize(text), Token("end", ""), Token("end", "")]
        names.budget.spend(len(self.tokens))
        self.position = 0
        self.names, self.local, self.depth = names, local, depth

    def take(self, *texts: str) -> str | None:
        text = self.tokens[self.position].text.lower()
        if text not in texts:
            return None
        self.position += 1
        return text

    def expect(self, text: str) -> None:
        if self.take(text) is None:
            self.reject(text)

    def whole(self) -> Formula:
        value = self.sum()
        self.expect("")
        return value

    def sum(self) -> Formula:
        value, bare = self.product()
        while symbol := self.take("+", "-", "|"):
            right, other = self.product()
            if symbol == "|":
                value = formula.logical(value, "or", right)
            else:
                _require_parentheses(bare or other)
                value = formula.binary(value, symbol, right)
        return value

    def product(self) -> tuple[Formula, bool]:
        """The value, and whether it holds a comparison outside of parentheses."""
        value, bare = self.comparison()
        while symbol := self.take("*", "/", "&"):
            right, other = self.comparison()
            bare = bare or other
            if symbol == "&":
                value = formula.logical(value, "and", right)
            else:
                _require_parentheses(bare)
                value = formula.binary(value, symbol, right)
        return value, bare

    def comparison(self) -> tuple[Formula, bool]:
        negated = self.tokens[self.position].text == "-"
        left = self.signed()
        symbol = self.take(*COMPARISONS)
        if symbol is None:
            return left, False
        start = self.position
        right = self.signed()
        powered = right.binding == formula.POWER and self.tokens[start].text != "("
        _require_parentheses(negated or powered)
        return formula.compare(left, symbol, right), True

    def signed(self) -> Formula:
        minus = False
        while sign := self.take("+", "-"):
            minus ^= sign == "-"
        value = self.atom()
        while self.take("^", "**"):
            signed = self.tokens[self.position].text in ("+", "-")
            self.descend()
            value = formula.binary(value, "^", self.signed() if signed else self.atom())
            self.depth -= 1
        return formula.negative(value) if minus else value

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise ModelError(
                f"it is nested more than {MAX_NESTING} deep, or a function calls itself"
            )

    def atom(self) -> Formula:
        self.descend()
        kind, text = self.tokens[self.position]
        self.position += 1
        if text == "(":
            value = self.sum()
            self.expect(")")
        elif kind == "number":
            value = Formula(text)
        elif kind == "name":
            value = self.call(text) if self.take("(") else self.name(text)
        else:
            found = repr(text) if text else "the end"
            raise ModelError(f"found {found} where a number, a name or '(' must stand")
        kind, text = self.tokens[self.position]
        if kind == "superscript":
            self.position += 1
            value = formula.binary(value, "^", Formula(canonical(text).translate(TYPOGRAPHY)))
        self.depth -= 1
        return value

    def name(self, text: str) -> Formula:
        key = folded(text)
        if key in self.local:
            return self.local[key]
        if key in self.names.spellings:
            return Formula(self.names.spellings[key])
        if key in ("pi", "π"):
            return Formula("pi")
        if key == "t":
            return Formula("t")
        if key == "int" and self.take("{", "["):
            raise NotAnalysable("'int' is a Volterra integral, which cannot be analysed")
        raise ModelError(f"'{text}' is not defined. {suggest(text, self.names.spellings.values())}")

    def call(self, text: str) -> Formula:
        key = folded(text)
        function = self.names.functions.get(key)
        if function is None and key not in (*FUNCTIONS, *VARIADIC, "flr", "erfc", "if", "not"):
            if key in self.local or key in self.names.spellings:
                raise ModelError(
                    f"'{text}' is not a function. Is a '*' missing? Write {text}*(...)"
                )
            if key in _REFUSED:
                raise NotAnalysable(f"'{text}' {_REFUSED[key]}, and cannot be analysed")
            hint = suggest(text, [*self.names.functions, *FUNCTIONS, *VARIADIC])
            raise ModelError(f"unknown function '{text}'. {hint}")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        if function is not None:
            return self.expand(text, function, arguments)
        if key == "mod" and len(arguments) == 2:
            return _modulo(*arguments)
        if key == "erfc":
            return formula.binary(Formula("1"), "-", formula.call("erf", *arguments))
        if key not in ("if", "not"):
            return formula.call("floor" if key == "flr" else key, *arguments)
        if len(arguments) != 1:
            raise ModelError(f"{key}() takes one condition")
        if key == "not":
            return formula.negation(arguments[0])
        return formula.conditional(arguments[0], self.branch("then"), self.branch("else"))

    def branch(self, word: str) -> Formula:
        if not self.take(word):
            raise ModelError(f"'{word}' is missing. Write if(condition)then(a)else(b)")
        return self.atom()

    def expand(self, name: str, function: Function, arguments: list[Formula]) -> Formula:
        if len(arguments) != len(function.arguments):
            raise ModelError(
                f"{name}() takes {len(function.arguments)} arguments, not {len(arguments)}"
            )
        local = dict(zip(function.arguments, arguments, strict=True))
        try:
            return _Translator(function.body, self.names, local, self.depth).whole()
        except ModelError as error:
            if str(error).startswith("in the function"):
                raise
            raise type(error)(f"in the function {name} of line {function.line}: {error}") from None

    def reject(self, expected: str) -> NoReturn:
        before, found, after = self.tokens[self.position - 1 : self.position + 2]
        refuse_common_slips(before, found, after)
        if found.kind == "end":
            raise ModelError(f"a '{expected}' is missing")
        raise ModelError(f"unexpected {found.text!r} after '{before.text}'")


def _modulo(top: Formula, bottom: Formula) -> Formula:
    """XPPAUT adds the divisor to a negative remainder, which is our mod unless that is negative too."""
    if bottom.text[0].isdigit() and bottom.binding == formula.ATOM:
        return formula.call("mod", top, bottom)
    zero, rest = Formula("0"), formula.remainder(top, bottom)
    added = formula.conditional(
        formula.compare(rest, "<", zero), formula.binary(rest, "+", bottom), rest
    )
    return formula.conditional(
        formula.compare(bottom, "<", zero), added, formula.call("mod", top, bottom)
    )


def _require_parentheses(ambiguous: bool) -> None:
    if ambiguous:
        raise ModelError(
            "XPPAUT compares before it adds or multiplies, so x>a+b means (x>a)+b there. "
            "Add parentheses to say what is meant, as in x>(a+b)"
        )
