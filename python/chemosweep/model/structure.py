"""Everything about a model that does not depend on parameter values, and its form for the core."""

import threading
from collections.abc import Mapping, Sequence
from functools import cached_property, partial

from chemosweep import _core
from chemosweep.errors import ModelError, suggest
from chemosweep.model.calculus import exported
from chemosweep.model.conditioning import conditioned
from chemosweep.model.conservation import Total, declare_total, eliminate, undeclared_sum
from chemosweep.model.evaluate import evaluate
from chemosweep.model.faces import Faces, members
from chemosweep.model.graph import Graph, Op
from chemosweep.model.guards import without_idle_guards
from chemosweep.model.removable import without_removable_zeros
from chemosweep.model.scope import Scope, blame

Bound = float | str

# Where the search ends in a state that has no bound of its own.
STATE_LIMIT = 1e15


class Structure:
    def __init__(
        self,
        equations: Mapping[str, str],
        definitions: Mapping[str, str],
        parameters: Sequence[str],
        bounds: Mapping[str, tuple[Bound, Bound]],
        totals: Mapping[str, str],
        positive_exponents: bool = True,
    ) -> None:
        self._remake = partial(Structure, equations, definitions, parameters, bounds, totals)
        self.states = tuple(equations)
        self.parameters = tuple(parameters)
        self._definitions = definitions
        # What is built on first use adds nodes to the one graph, which threads must do in turn.
        self._growing = threading.Lock()
        self._scope = scope = Scope(self.states, parameters, definitions)
        self._rates = []
        for state, text in equations.items():
            with blame(f"the equation for {state}"):
                self._rates.append(scope.parse(text))
        ends = [bounds.get(state, (0.0, STATE_LIMIT)) for state in self.states]
        self._lower = [self._bound(s, end[0]) for s, end in zip(self.states, ends, strict=True)]
        self._upper = [self._bound(s, end[1]) for s, end in zip(self.states, ends, strict=True)]
        self._totals = [self._total(name, text) for name, text in totals.items()]

        from_zero = sum(1 << i for i, node in enumerate(self._lower) if node == scope.graph.zero)
        # Conserved sums are sought in the rates as written, where their terms still cancel.
        self._written_rates = self._rates
        self._from_zero, self._positive_exponents = from_zero, positive_exponents
        self._rates = self.regular_forms(scope, self._rates)
        self._faces = Faces(scope.graph, self._rates, from_zero)
        self._eliminations = self._feasible_faces()
        self.species_bits = 0
        for absent in self._eliminations:
            self.species_bits |= absent

    def at(self, values: Sequence[float]) -> "Structure":
        """The structure that holds for these parameters: x^n vanishes with x only if n is positive."""
        graph, variables = self._scope.graph, [*[0.0] * len(self.states), *values]
        if all(evaluate(graph, exponent, variables) > 0 for exponent in graph.taken_as_positive):
            return self
        return self._for_any_exponent

    def regular_forms(self, scope: Scope, rates: Sequence[int]) -> list[int]:
        """The model's rates in `scope`, rewritten to have a value where species are absent."""
        graph, states = scope.graph, scope.state_bits
        trusted = graph.taken_as_positive if self._positive_exponents else set()
        trusted |= _exponents(graph, rates, states)
        guardless = without_idle_guards(graph, rates, self._from_zero)
        regular = without_removable_zeros(graph, guardless, self._from_zero, states)
        trusted |= _exponents(graph, regular, states)
        return regular

    def label(self, present: int) -> str:
        """The label of a steady state in which the states of this bit set are not held at 0."""
        if not self.species_bits:
            return "interior"
        return "+".join(self.states[i] for i in members(present & self.species_bits)) or "washout"

    def require_isolated(self) -> None:
        """Refuse a question about steady states while a conserved sum makes them a continuum."""
        if self._undeclared_sum is not None:
            raise ModelError(
                f"{self._undeclared_sum} never changes, so the steady states are not isolated. Tie "
                f'the sum to a parameter: totals={{"total": "{self._undeclared_sum}"}}, with a value '
                "for total among the parameters (in a model file, the table [totals])"
            )

    @cached_property
    def system(self) -> _core.System:
        graph, count = self._scope.graph, len(self.states)
        with self._growing:
            per_capita = [self._faces.per_capita(state) for state in range(count)]
            faces = [self._face(absent) for absent in self._eliminations]
        roots = [
            *self._rates,
            *self._lower,
            *self._upper,
            *(g for g in per_capita if g is not None),
        ]
        premises = sorted(graph.premises)
        roots += premises
        for _, _, _, equations in faces:
            roots += equations
        core_graph, place = self._emit(graph, roots)
        return _core.System(
            core_graph,
            [place[node] for node in self._rates],
            [-1 if node is None else place[node] for node in per_capita],
            [place[node] for node in self._lower],
            [place[node] for node in self._upper],
            [(*face[:3], [place[node] for node in face[3]]) for face in faces],
            [place[node] for node in premises],
        )

    @cached_property
    def flows(self) -> _core.Flows:
        return _core.Flows(self.system)

    def scope(self) -> Scope:
        """The model's names in a graph of their own, for expressions that a user adds."""
        return Scope(self.states, self.parameters, self._definitions)

    def totals_in(self, scope: Scope) -> list[Total]:
        roots = [node for total in self._totals for node in (*total.weights, total.value)]
        moved = self._scope.graph.rewrite(roots, lambda _: None, scope.graph)
        return [
            Total(tuple(moved[w] for w in weights), moved[value]) for weights, value in self._totals
        ]

    def formulas(self, scope: Scope, roots: Sequence[int]) -> _core.Formulas:
        core_graph, moved = self._emit(scope.graph, roots)
        return _core.Formulas(core_graph, [moved[root] for root in roots])

    def _emit(self, graph: Graph, roots: Sequence[int]) -> tuple[_core.Graph, dict[int, int]]:
        target, place = conditioned(graph, roots, self._scope.state_bits)
        return exported(target, len(self.states) + len(self.parameters)), place

    @cached_property
    def _for_any_exponent(self) -> "Structure":
        return self._remake(positive_exponents=False)

    def _bound(self, state: str, end: Bound) -> int:
        with blame(f"the bounds of {state}"):
            node = self._scope.parse(end)
            if self._scope.graph.variables[node] & self._scope.state_bits:
                raise ModelError("a bound can depend on parameters, but not on states")
        return node

    def _total(self, name: str, text: str) -> Total:
        with blame(f"the total {name}"):
            if name not in self.parameters:
                hint = suggest(name, self.parameters)
                raise ModelError(f"'{name}' needs a value under parameters. {hint}")
            scope = self._scope
            return declare_total(scope.graph, scope.parse(text), scope.resolve(name), self._rates)

    def _feasible_faces(self) -> dict[int, dict[int, int]]:
        """For each face on which the totals can be met, the states that they determine there."""
        if not self._totals:
            return {absent: {} for absent in self._faces.enumerate()}
        # A species keeps its own equation where it can, and with it its accuracy when rare.
        order = sorted(range(len(self.states)), key=lambda s: self._faces.per_capita(s) is not None)
        feasible = {}
        for absent in self._faces.enumerate():
            present = [state for state in order if not absent >> state & 1]
            solved = eliminate(self._scope.graph, self._totals, present)
            if solved is not None:
                feasible[absent] = solved
        if 0 not in feasible:
            raise ModelError("One of the totals follows from the others: leave it out")
        return feasible

    def _face(self, absent: int) -> tuple[int, int, int, list[int]]:
        """Bit sets of the present, factored and eliminated states, and an equation per present one."""
        graph, solved = self._scope.graph, self._eliminations[absent]
        present = self._scope.state_bits & ~absent
        factored, equations = 0, []
        for state in members(present):
            if state in solved:
                equations.append(graph.apply(Op.SUB, solved[state], graph.variable(state)))
            elif (rate := self._faces.per_capita(state, absent)) is not None:
                factored |= 1 << state
                equations.append(rate)
            else:
                equations.append(self._rates[state])
        return present, factored, sum(1 << state for state in solved), equations

    @cached_property
    def _undeclared_sum(self) -> str | None:
        eliminated = list(self._eliminations[0])
        with self._growing:
            return undeclared_sum(self._scope.graph, self._written_rates, self.states, eliminated)


def _exponents(graph: Graph, roots: Sequence[int], states: int) -> set[int]:
    """Those that depend on parameters alone, over a base that reads a state."""
    nodes = map(graph.nodes.__getitem__, graph.reachable(roots))
    return {
        exponent
        for base, exponent in (node.operands for node in nodes if node.op is Op.POW)
        if graph.variables[base] & states
        and not graph.variables[exponent] & states
        and graph.value_of(exponent) is None
    }
