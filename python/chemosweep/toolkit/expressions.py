"""A model's expressions in a graph of their own: their values, and their text."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chemosweep import _core
from chemosweep.errors import ModelError
from chemosweep.model.formula import text_of
from chemosweep.model.internal import structure_of
from chemosweep.model.model import Model


class Expressions:
    def __init__(self, model: Model) -> None:
        if model.algebraic:
            raise ModelError(
                f"The toolkit needs every unknown written out, and {next(iter(model.algebraic))} is algebraic"
            )
        self.model = model
        structure_of(model).require_autonomous()
        self.scope = structure_of(model).scope()
        self.graph = self.scope.graph
        self.names = (*model.states, *model.parameters)
        self.rates = {state: self.scope.parse(text) for state, text in model.equations.items()}

    @cached_property
    def regular_rates(self) -> dict[str, int]:
        """The rates as the solvers have them, with a value also where species are absent."""
        rates = structure_of(self.model).regular_forms(self.scope, list(self.rates.values()))
        return dict(zip(self.rates, rates, strict=True))

    def bits(self, names: Sequence[str]) -> int:
        return sum(1 << self.names.index(name) for name in names)

    def states_in(self, node: int) -> list[str]:
        read = self.graph.variables[node]
        return [state for index, state in enumerate(self.model.states) if read >> index & 1]

    def formulas(self, roots: Sequence[int]) -> _core.Formulas:
        return structure_of(self.model).formulas(self.scope, roots)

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
        return text_of(self.graph, root, self.names)
