"""The invariant faces of a model: the sets of states that stay at zero once they all are."""

from collections.abc import Iterator, Sequence

from chemosweep.errors import ModelError
from chemosweep.model.factor import quotient
from chemosweep.model.graph import Graph
from chemosweep.model.identity import vanishes

MAX_SPECIES = 12


def members(bits: int) -> Iterator[int]:
    return (index for index in range(bits.bit_length()) if bits >> index & 1)


class Faces:
    """Sets of states are bit sets. A face is named by the states that are absent on it."""

    def __init__(self, graph: Graph, rates: Sequence[int], candidates: int) -> None:
        self._graph = graph
        self._rates = rates
        self._vanishing: dict[tuple[int, int], bool] = {}
        self._per_capita: dict[tuple[int, int], int | None] = {}
        self._largest = self._largest_within(candidates)

    def enumerate(self) -> list[int]:
        """Every invariant set. A union of two is a third, so each is the largest within some set."""
        if self._largest.bit_count() > MAX_SPECIES:
            raise ModelError(
                f"the model has {self._largest.bit_count()} species (states that can stay at 0); "
                f"the limit is {MAX_SPECIES}"
            )
        found, tried = {self._largest}, set()
        pending = [self._largest]
        while pending:
            absent = pending.pop()
            for state in members(absent):
                subset = absent & ~(1 << state)
                if subset not in tried:
                    tried.add(subset)
                    smaller = self._largest_within(subset)
                    if smaller not in found:
                        found.add(smaller)
                        pending.append(smaller)
        return sorted(found, reverse=True)

    def per_capita(self, state: int, absent: int = 0) -> int | None:
        """g with x' = x*g on the face, if there is one."""
        if not self._largest >> state & 1:
            return None
        if absent and (everywhere := self.per_capita(state)) is not None:
            return everywhere
        graph, rate = self._graph, self._rates[state]
        key = (state, absent & graph.variables[rate])
        if key not in self._per_capita:
            stays = self._stays_zero(state, absent | 1 << state)
            factor = quotient(graph, graph.at_zero(rate, absent), state) if stays else None
            self._per_capita[key] = factor
        return self._per_capita[key]

    def _largest_within(self, absent: int) -> int:
        while True:
            kept = sum(1 << state for state in members(absent) if self._stays_zero(state, absent))
            if kept == absent:
                return kept
            absent = kept

    def _stays_zero(self, state: int, absent: int) -> bool:
        if absent != 1 << state and self._stays_zero(state, 1 << state):
            return True
        key = (state, absent & self._graph.variables[self._rates[state]])
        if key not in self._vanishing:
            self._vanishing[key] = vanishes(self._graph, self._rates[state], absent)
        return self._vanishing[key]
