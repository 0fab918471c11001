"""The functions of the expression language, composed from the operations of the graph."""

from collections.abc import Callable

from chemosweep import _core
from chemosweep.model.graph import Graph, Op

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
VARIADIC = {"min": Op.MIN, "max": Op.MAX}


def choose(graph: Graph, left: int, comparison: str, right: int, yes: int, no: int) -> int:
    """`yes` where the comparison holds, and `no` elsewhere."""
    if comparison in ("<=", ">"):
        left, right = right, left
    gap = graph.apply(Op.SUB, left, right)
    if comparison in ("==", "!="):
        gap = graph.apply(Op.NEG, graph.apply(Op.ABS, gap))
    if comparison in ("<", ">", "!="):
        yes, no = no, yes
    known = graph.value_of(gap)
    if known is not None:
        return yes if known >= 0 else no
    return yes if yes == no else graph.apply(Op.SELECT, gap, yes, no)


def _direct(op: Op) -> Callable[..., int]:
    return lambda graph, *operands: graph.apply(op, *operands)


def _hyperbolic(op: Op) -> Callable[..., int]:
    def build(graph: Graph, x: int) -> int:
        both = graph.apply(op, graph.apply(Op.EXP, x), graph.apply(Op.EXP, graph.apply(Op.NEG, x)))
        return graph.apply(Op.DIV, both, graph.constant(2))

    return build


def _heav(graph: Graph, x: int) -> int:
    return choose(graph, x, ">=", graph.zero, graph.one, graph.zero)


def _sign(graph: Graph, x: int) -> int:
    return graph.apply(Op.SUB, _heav(graph, x), _heav(graph, graph.apply(Op.NEG, x)))


def _log10(graph: Graph, x: int) -> int:
    return graph.apply(Op.DIV, graph.apply(Op.LOG, x), graph.apply(Op.LOG, graph.constant(10)))


def _tan(graph: Graph, x: int) -> int:
    return graph.apply(Op.DIV, graph.apply(Op.SIN, x), graph.apply(Op.COS, x))


# The number of arguments, and what makes the node from the graph and those arguments.
FUNCTIONS: dict[str, tuple[int, Callable[..., int]]] = {
    **{name: (count, _direct(Op[name.upper()])) for name, count in _core.functions.items()},
    "ln": (1, _direct(Op.LOG)),
    "log10": (1, _log10),
    "tan": (1, _tan),
    "sinh": (1, _hyperbolic(Op.SUB)),
    "cosh": (1, _hyperbolic(Op.ADD)),
    "heav": (1, _heav),
    "sign": (1, _sign),
}
