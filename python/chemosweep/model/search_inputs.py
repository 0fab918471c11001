"""What a search for attractors takes from a model besides its equations."""

import math

from chemosweep import _core
from chemosweep.model.evaluate import evaluate
from chemosweep.model.internal import structure_of, unknowns_of, values_of
from chemosweep.model.model import Model
from chemosweep.model.scope import blame


def initial_point(model: Model) -> list[float]:
    """The model's own start, with NaN for each unknown that has none."""
    given = [model.initial.get(name, math.nan) for name in unknowns_of(model)]
    point = [math.nan if isinstance(value, str) else value for value in given]
    texts = {index: value for index, value in enumerate(given) if isinstance(value, str)}
    if texts:
        scope = structure_of(model).scope()
        for index, text in texts.items():
            with blame(f"the start of {model.states[index]}"):
                point[index] = evaluate(scope.graph, scope.parse(text), [*point, *values_of(model)])
    return point


def condition_formulas(model: Model, *, named: bool = True) -> _core.Formulas:
    """One for each of the model's outcomes, which is positive where it holds; none unless `named`."""
    if not (named and model.outcomes):
        variables = len(unknowns_of(model)) + len(values_of(model))
        return _core.Formulas(_core.Graph(variables, []), [])
    scope = structure_of(model).scope()
    return structure_of(model).formulas(scope, scope.conditions(model.outcomes))
