"""The MathML of SBML, translated to our expressions."""

import math
from collections.abc import Mapping
from functools import reduce
from itertools import pairwise
from typing import Any

from chemosweep.errors import ModelError
from chemosweep.io.models.sbml_document import library
from chemosweep.model import formula
from chemosweep.model.formula import Budget, Formula
from chemosweep.model.scope import TIME_NAMES

_MAX_DEPTH = 200
_DIRECT = {
    **{
        name: name
        for name in (
            "exp",
            "ln",
            "abs",
            "sin",
            "cos",
            "tan",
            "sinh",
            "cosh",
            "tanh",
            "floor",
            "ceil",
        )
    },
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan")},
    "ceiling": "ceil",
}
_RECIPROCAL = {
    "sec": "cos",
    "csc": "sin",
    "cot": "tan",
    "sech": "cosh",
    "csch": "sinh",
    "coth": "tanh",
}
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
_CONSTANTS = {"true": "1", "false": "0", "exponentiale": "exp(1)", "pi": "π"}


class Translator:
    def __init__(self, model: Any) -> None:
        self._libsbml = library()
        self._model = model
        self._budget = Budget()
        self.time = next((name for name in TIME_NAMES if model.getElementBySId(name) is None), None)

    def __call__(self, node: Any, local: Mapping[str, Formula], depth: int = 0) -> Formula:
        """`local` holds the names that hide the model's: local parameters, or arguments."""
        libsbml = self._libsbml
        if node is None:
            raise ModelError("the formula is missing")
        self._budget.spend()
        if depth > _MAX_DEPTH:
            raise ModelError("the formula is nested too deeply, or a function calls itself")
        kind = node.getType()
        if kind == libsbml.AST_NAME_TIME:
            if self.time is None:
                raise ModelError(
                    "time needs the name t or time, and the model uses both for other things"
                )
            return Formula(self.time)
        if kind == libsbml.AST_FUNCTION_DELAY:
            raise ModelError("a delay cannot be analysed")
        if kind == libsbml.AST_NAME:
            return local.get(node.getName(), Formula(node.getName()))
        if node.isNumber() or kind == libsbml.AST_NAME_AVOGADRO:
            value = node.getValue()
            if not math.isfinite(value):
                raise ModelError(f"the number {value} is not finite")
            return formula.number(value)
        operands = [self(node.getChild(i), local, depth + 1) for i in range(node.getNumChildren())]
        if kind == libsbml.AST_FUNCTION:
            return self._expand(node.getName(), operands, depth)
        return _apply(node.getCharacter() if node.isOperator() else node.getName(), operands)

    def _expand(self, name: str, operands: list[Formula], depth: int) -> Formula:
        function = self._model.getFunctionDefinition(name)
        if function is None or function.getNumArguments() != len(operands):
            raise ModelError(f"no function '{name}' of {len(operands)} arguments is defined")
        local = {function.getArgument(i).getName(): value for i, value in enumerate(operands)}
        return self(function.getBody(), local, depth + 1)


def _apply(name: str, operands: list[Formula]) -> Formula:
    one = Formula("1")
    match name, operands:
        case "+" | "or" | "xor", []:
            return Formula("0")
        case "*" | "and", []:
            return one
        case "-", [value]:
            return formula.negative(value)
        case ("+" | "*", _) | ("-" | "/" | "^", [_, _]):
            return reduce(lambda a, b: formula.binary(a, name, b), operands)
        case "power", [base, exponent]:
            return formula.binary(base, "^", exponent)
        case "root", [degree, value]:
            return formula.binary(value, "^", formula.binary(one, "/", degree))
        case "log", [base, value]:
            return formula.binary(formula.call("ln", value), "/", formula.call("ln", base))
        case "rem", [top, bottom]:
            return formula.remainder(top, bottom)
        case "quotient", [top, bottom]:  # rounded towards 0
            ratio = formula.binary(top, "/", bottom)
            positive = formula.compare(ratio, ">=", Formula("0"))
            return formula.conditional(
                positive, formula.call("floor", ratio), formula.call("ceil", ratio)
            )
        case "min" | "max", [_, *_]:
            return reduce(lambda a, b: formula.call(name, a, b), operands)
        case "and" | "or" | "xor", _:
            return reduce(lambda a, b: formula.logical(a, name, b), operands)
        case "not", [value]:
            return formula.negation(value)
        case "implies", [premise, conclusion]:
            return formula.logical(formula.negation(premise), "or", conclusion)
        case "piecewise", [_, *_]:
            # With no <otherwise>, SBML leaves the value undefined where no piece applies.
            result = operands[-1] if len(operands) % 2 else Formula("sqrt(-1)")
            for value, test in reversed(list(zip(operands[::2], operands[1::2], strict=False))):
                result = formula.conditional(test, value, result)
            return result
        case _, [] if name in _CONSTANTS:
            return Formula(_CONSTANTS[name])
        case _, [value] if name in _DIRECT:
            return formula.call(_DIRECT[name], value)
        case _, [value] if name in _RECIPROCAL:
            return formula.binary(one, "/", formula.call(_RECIPROCAL[name], value))
        case _, [_, _, *_] if name in _RELATIONS:
            return _apply(
                "and", [formula.compare(a, _RELATIONS[name], b) for a, b in pairwise(operands)]
            )
    raise ModelError(f"MathML '{name}' of {len(operands)} arguments cannot be analysed")
