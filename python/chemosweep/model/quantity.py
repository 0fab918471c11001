"""A user's expression of a steady state, as a formula for the core."""

from chemosweep import _core
from chemosweep.errors import ModelError
from chemosweep.model.graph import Node, Op
from chemosweep.model.internal import structure_of, unknowns_of
from chemosweep.model.model import Model
from chemosweep.model.parser import canonical
from chemosweep.model.scope import Scope, blame
from chemosweep.model.structure import Structure

RECOVERY_TIME = "recovery_time"


def quantity_formula(model: Model, expression: str) -> _core.Formulas:
    """Its inputs are the states, the parameters and, only if it is used, the recovery time."""
    if not isinstance(expression, str):
        raise TypeError(f'The expression must be text, such as "{model.states[0]}"')
    names = [*unknowns_of(model), *model.parameters, *model.definitions]
    with blame("the expression to map"):
        if RECOVERY_TIME not in map(canonical, names):
            parameters = [*model.parameters, RECOVERY_TIME]
            extended = Structure(
                model.equations,
                model.definitions,
                parameters,
                {},
                {},
                model.algebraic,
                model.period,
            )
            scope = extended.scope()
            root, variables = scope.parse(expression), scope.graph.variables
            # It costs the core a spectrum in every cell.
            if variables[root] & variables[scope.resolve(RECOVERY_TIME)]:
                return extended.formulas(
                    scope, [_time_first(scope, root) if extended.timed else root]
                )
        scope = structure_of(model).scope()
        root = scope.parse(expression)
        _require_known_switches(model, scope, root)
        return structure_of(model).formulas(scope, [root])


def _require_known_switches(model: Model, scope: Scope, root: int) -> None:
    """A mean is taken piece by piece between the switches of the equations, and would blur any other jump."""
    if model.period is None:
        return
    graph = scope.graph

    def jumps(roots: list[int]) -> set[int]:
        tests = {
            node.operands[0] if node.op is Op.SELECT else index
            for index in graph.reachable(roots)
            if (node := graph.nodes[index]).op in (Op.SELECT, Op.FLOOR, Op.CEIL, Op.MOD)
        }
        return {test for test in tests if graph.variables[test] >> scope.time_index & 1}

    if jumps([root]) - jumps([scope.parse(text) for text in model.equations.values()]):
        raise ModelError(
            "it jumps at a time at which the equations do not. Give the model a state that "
            "accumulates it instead, and a pulse that resets that state"
        )


def _time_first(scope: Scope, root: int) -> int:
    """The core has time among the parameters, and so before the recovery time."""
    time = scope.time_index
    exchanged = {time: time - 1, time - 1: time}

    def exchange(node: Node) -> int | None:
        if node.op is Op.VARIABLE and node.value in exchanged:
            return scope.graph.variable(exchanged[int(node.value)])
        return None

    return scope.graph.rewrite([root], exchange)[root]
