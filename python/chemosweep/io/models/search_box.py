"""Which states may be negative, for formats that do not say."""

import math
import random
from collections.abc import Sequence

from chemosweep.io.models.algebraic_bounds import solutions_at
from chemosweep.model.evaluate import evaluate
from chemosweep.model.internal import structure_of, unknowns_of, values_of
from chemosweep.model.model import Model

_SAMPLES = 48


def signed_bounds(model: Model, presets: Sequence[Model] = ()) -> dict[str, tuple[None, None]]:
    """Unlimited bounds for each state, except the concentrations of a population model.

    Those are the largest set of states that start at 0 or above and that the flow does not carry
    below 0, provided that one of them is a species. The flow is sampled at the file's own values.
    """
    flow = _Flow(model)
    kept = {
        index
        for index, state in enumerate(model.states)
        if not any(flow.start(case, state) < 0 for case in (model, *presets))
        and not flow.is_mirrored(index)
    }
    while leaving := {i for i in kept if any(rate < 0 for rate in flow.at_zero(i, kept))}:
        kept -= leaving
    if not any(flow.is_species(index, kept) for index in kept):
        kept = set()
    return {state: (None, None) for index, state in enumerate(model.states) if index not in kept}


class _Flow:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._solved: dict[tuple[float, ...], list[float]] = {}
        self._scope = structure_of(model).scope()
        self._rates = [self._scope.parse(text) for text in model.equations.values()]
        uniform = random.Random(0).uniform
        # A forced state may be pushed below 0 at some times only.
        self._times = [10 ** random.Random(k).uniform(-1, 3) for k in range(_SAMPLES)]
        self._points = [
            [math.copysign(10 ** uniform(-span, span), uniform(-1, 1)) for _ in self._rates]
            for span in (1, 4) * (_SAMPLES // 2)
        ]

    def start(self, model: Model, state: str) -> float:
        node = self._scope.parse(model.initial.get(state, 0.0))
        return evaluate(self._scope.graph, node, [0.0] * len(unknowns_of(model)) + values_of(model))

    def at_zero(self, state: int, positive: set[int]) -> list[float]:
        """Rates of a state where it is 0, with the states of `positive` above 0."""
        return [
            self._rate(
                state,
                [
                    0.0 if i == state else abs(x) if i in positive else x
                    for i, x in enumerate(point)
                ],
                time,
            )
            for point, time in zip(self._points, self._times, strict=True)
        ]

    def is_species(self, state: int, positive: set[int]) -> bool:
        return {rate for rate in self.at_zero(state, positive) if not math.isnan(rate)} == {0}

    def is_mirrored(self, state: int) -> bool:
        """Whether x -> -x is a symmetry that pairs steady states, as in a pitchfork."""
        nonlinear = False
        for point in self._points[:12:2]:
            mirror, double = (
                [x * k if i == state else x for i, x in enumerate(point)] for k in (-1, 2)
            )
            for index in range(len(self._rates)):
                expected = self._rate(index, point) * (-1 if index == state else 1)
                if not math.isclose(self._rate(index, mirror), expected):
                    return False
            nonlinear |= not math.isclose(self._rate(state, double), 2 * self._rate(state, point))
        return nonlinear

    def _rate(self, state: int, point: list[float], time: float = 1.0) -> float:
        values = values_of(self._model, time)
        return evaluate(
            self._scope.graph, self._rates[state], point + self._unknowns(point) + values
        )

    def _unknowns(self, point: list[float]) -> list[float]:
        """The algebraic ones, which are NaN where they are not unique."""
        count, key = len(self._model.algebraic), tuple(point)
        if count and key not in self._solved:
            found = solutions_at(self._model, point)
            self._solved[key] = found[0] if len(found) == 1 else [math.nan] * count
        return self._solved.get(key, [])
