"""A model's expressions in a graph of their own: their values, and their text."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chemosweep import _core
from chemosweep.errors import ModelError
from chemosweep.model.graph import Op
from chemosweep.model.model import Model
from chemosweep.model.parser import MAX_LENGTH

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
# The form, how tightly it binds, and how tightly each operand must bind to go without brackets.
_FORMS = {
    Op.ADD: ("{} + {}", _SUM, (_SUM, _SUM)),
    Op.SUB: ("{} - {}", _SUM, (_SUM, _PRODUCT)),
    Op.MUL: ("{}*{}", _PRODUCT, (_PRODUCT, _PRODUCT)),
    Op.DIV: ("{}/{}", _PRODUCT, (_PRODUCT, _POWER)),
    Op.NEG: ("-{}", _SUM, (_PRODUCT,)),
    Op.SQUARE: ("{}^2", _POWER, (_ATOM,)),
    Op.POW: ("{}^{}", _POWER, (_ATOM, _ATOM)),
}


class Expressions:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.scope = model._structure.scope()
        self.graph = self.scope.graph
        self.names = (*model.states, *model.parameters)
        self.rates = {state: self.scope.parse(text) for state, text in model.equations.items()}

    @cached_property
    def regular_rates(self) -> dict[str, int]:
        """The rates as the solvers have them, with a value also where species are absent."""
        rates = self.model._structure.regular_forms(self.scope, list(self.rates.values()))
        return dict(zip(self.rates, rates, strict=True))

    def bits(self, names: Sequence[str]) -> int:
        return sum(1 << self.names.index(name) for name in names)

    def states_in(self, node: int) -> list[str]:
        read = self.graph.variables[node]
        return [state for index, state in enumerate(self.model.states) if read >> index & 1]

    def formulas(self, roots: Sequence[int]) -> _core.Formulas:
        return self.model._structure.formulas(self.scope, roots)

    def evaluate(self, roots: Sequence[int], at: Mapping[str, ArrayLike]) -> NDArray[np.float64]:
        """One array per root. States left out are 0, and parameters have the model's values."""
        columns = np.broadcast_arrays(
            *(at.get(name, self.model.parameters.get(name, 0.0)) for name in self.names)
        )
        points = np.stack(columns, axis=-1, dtype=np.float64).reshape(-1, len(columns))
        values = _core.evaluate(self.formulas(roots), points)
        return values.T.reshape(len(roots), *columns[0].shape)

    def text(self, root: int) -> str:
        """Text that parses to the same value, with the definitions written out."""
        written: dict[int, tuple[str, int]] = {}
        for index in self.graph.reachable([root]):
            op, operands, value = self.graph.nodes[index]
            if op is Op.VARIABLE:
                written[index] = self.names[int(value)], _ATOM
            elif op is Op.CONSTANT:
                binding = _SUM if value < 0 else _ATOM if value.denominator == 1 else _PRODUCT
                written[index] = str(value), binding
            else:
                call = f"{op.name.lower()}({', '.join(['{}'] * len(operands))})"
                form, binding, needs = _FORMS.get(op, (call, _ATOM, (_SUM,) * len(operands)))
                parts = [
                    text if binds >= need else f"({text})"
                    for (text, binds), need in zip(
                        map(written.__getitem__, operands), needs, strict=True
                    )
                ]
                written[index] = form.format(*parts), binding
            if len(written[index][0]) > MAX_LENGTH:
                raise ModelError("The expression is too long once its definitions are written out")
        return written[root][0]
