"""The growth and removal rates of a built-in model, for curves that the papers define by them."""

from typing import Any

from numpy.typing import ArrayLike

import chemosweep as cs


def growth(model: cs.Model, species: int, **state: ArrayLike) -> Any:
    """`f1` or `f2` at a state, in which a species that is left out is absent."""
    values = {**model.parameters, **dict.fromkeys(model.species, 0.0), **state}
    # The growth laws of the built-in models are plain arithmetic, so Python can evaluate them.
    return eval(model.definitions[f"f{species}"], {"__builtins__": {}}, values)


def removal(model: cs.Model, species: int) -> float:
    """`alpha*D + a`, which is `D` in a model without mortality."""
    values = model.parameters
    return values.get(f"alpha{species}", 1) * values["D"] + values.get(f"a{species}", 0)
