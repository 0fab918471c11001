"""Bounds for algebraic unknowns, for formats that give a guess instead."""

import math
from collections.abc import Mapping, Sequence

from chemosweep import _core
from chemosweep.model.internal import structure_of, values_of
from chemosweep.model.model import Model
from chemosweep.model.search_inputs import initial_point

Sides = tuple[float | None, float | None]


def solutions_at(model: Model, states: Sequence[float]) -> list[list[float]]:
    point = [*states[: len(model.states)], *[0.0] * len(model.algebraic)]
    return _core.algebraic_solutions(structure_of(model).system, values_of(model), point)[0]


def algebraic_bounds(model: Model, guesses: Mapping[str, float]) -> dict[str, Sides]:
    """Each unknown that takes both signs among the solutions at the start keeps the sign of its guess.

    That tells the two roots of a charge balance apart. An analysis reports any ambiguity that remains.
    """
    bounds: dict[str, Sides] = {}
    if model.algebraic:
        start = [1.0 if math.isnan(x) else x for x in initial_point(model)]
        for name, *values in zip(model.algebraic, *solutions_at(model, start), strict=True):
            if min(values, default=0) < 0 < max(values, default=0) and guesses[name] != 0:
                bounds[name] = (0.0, None) if guesses[name] > 0 else (None, 0.0)
    return bounds
