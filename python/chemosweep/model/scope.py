"""The names of a model, and the graph nodes they stand for."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from chemosweep.errors import ModelError, suggest
from chemosweep.model.graph import Graph
from chemosweep.model.parser import PI, canonical, is_name, parse, tokenize


@contextmanager
def blame(place: str) -> Iterator[None]:
    """Say where a fault lies."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"In {place}: {error}") from None


class Scope:
    """A fresh graph whose variables are the states, then the parameters."""

    def __init__(
        self, states: Sequence[str], parameters: Sequence[str], definitions: Mapping[str, str]
    ) -> None:
        self.graph = Graph()
        self.state_bits = (1 << len(states)) - 1
        self._names = [*states, *parameters, *definitions]
        _check_names({"state": states, "parameter": parameters, "definition": list(definitions)})
        self._nodes = {
            canonical(name): self.graph.variable(index)
            for index, name in enumerate([*states, *parameters])
        }
        for name in _evaluation_order(definitions):
            with blame(f"the definition of {name}"):
                self._nodes[canonical(name)] = self.parse(definitions[name])

    def parse(self, expression: str | float) -> int:
        if isinstance(expression, str):
            return parse(expression, self.graph, self.resolve)
        return self.graph.constant(Fraction(expression))

    def resolve(self, name: str) -> int:
        node = self._nodes.get(canonical(name))
        if node is not None:
            return node
        if name in ("pi", "π"):
            return self.graph.constant(PI)
        if name in ("t", "time"):
            raise ModelError(f"'{name}' is not defined, and the equations cannot depend on time")
        hint = suggest(name, self._names)
        raise ModelError(f"'{name}' is not a state, a parameter or a definition. {hint}")


def _check_names(groups: Mapping[str, Sequence[str]]) -> None:
    roles: dict[str, str] = {}
    for role, names in groups.items():
        for name in names:
            if not is_name(name):
                raise ModelError(
                    f"{name!r} cannot name a {role}: use letters, digits and _, with no digit first"
                )
            if canonical(name) in roles:
                raise ModelError(f"'{name}' names both a {roles[canonical(name)]} and a {role}")
            roles[canonical(name)] = role


def _evaluation_order(definitions: Mapping[str, str]) -> list[str]:
    spelled = {canonical(name): name for name in definitions}
    uses = {}
    for name, text in definitions.items():
        with blame(f"the definition of {name}"):
            tokens = tokenize(text)
        following = [token.text for token in tokens[1:]] + [""]
        used = (
            canonical(t.text) for t, after in zip(tokens, following, strict=False) if after != "("
        )
        uses[name] = [spelled[word] for word in used if word in spelled]
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        raise ModelError(f"The definitions form a loop: {' -> '.join(error.args[1])}") from None
