"""The core refuses what it cannot use, whoever hands it over."""

from math import inf, nan

import numpy as np
import pytest

from chemosweep import _core
from chemosweep.model.graph import Op


def node(op, *operands, value=0.0):
    return int(op), list(operands), value, True


# x' = a - x, for x from 0 to 9.
NODES = [
    node(Op.VARIABLE, value=0),
    node(Op.VARIABLE, value=1),
    node(Op.SUB, 1, 0),
    node(Op.CONSTANT, value=0),
    node(Op.CONSTANT, value=9),
]
PARTS = {"rates": [2], "lower": [3], "upper": [4], "species": 0, "vanishing": [[]]}
GRAPH = _core.Graph(2, NODES)
SYSTEM = _core.System(GRAPH, **PARTS)
FLOWS = _core.Flows(SYSTEM)
FORMULA = _core.Formulas(GRAPH, [1])
MISFIT = _core.Formulas(_core.Graph(7, NODES), [1])
SETTINGS = _core.IntegrationSettings(1e-6, 1e-9, 0, "auto")
AXIS = np.array([1.0, 2.0, 3.0])

BAD_NODES = {
    "unknown operation": node(99),
    "negative operation": node(-1),
    "too few operands": node(Op.ADD, 0),
    "too many operands": node(Op.NEG, 0, 0, 0, 0),
    "its own operand": node(Op.NEG, len(NODES)),
    "negative operand": node(Op.NEG, -1),
    "NaN": node(Op.CONSTANT, value=nan),
    "infinity": node(Op.CONSTANT, value=inf),
    "unknown variable": node(Op.VARIABLE, value=2),
    "negative variable": node(Op.VARIABLE, value=-1),
}


@pytest.mark.parametrize("bad", BAD_NODES.values(), ids=BAD_NODES)
def test_a_malformed_graph(bad):
    with pytest.raises(ValueError, match=r"operation|node|constant|variable"):
        _core.Graph(2, [*NODES, bad])


@pytest.mark.parametrize(
    "change",
    [
        {"rates": []},
        {"rates": [2] * 40},
        {"rates": [99]},
        {"vanishing": []},
        {"vanishing": [[(1, 99)]]},
        {"lower": [-1]},
        {"upper": [4, 4]},
        {"species": 2},
        {"totals": [([1, 1], 1, [1.0])]},
        {"totals": [([1], 1, [])]},
        {"algebraic": 1},
        {"algebraic": -1},
    ],
)
def test_a_malformed_system(change):
    with pytest.raises(ValueError, match=r"inconsistent|before it is defined"):
        _core.System(GRAPH, **PARTS | change)


def cells(dtype, size=3):
    return np.zeros(size, dtype)


# For each function: arguments that work, in order, and wrong values for them.
MODEL = {"parameters": [1.0]}
RUN = {"threads": 1, "progress": None}
CALLS = {
    "equilibria": (
        {"flows": FLOWS, **MODEL, "start": [1.0], "exhaustive": True},
        {"start": [[], [1.0] * 9]},
    ),
    "limit_cycles": ({"flows": FLOWS, **MODEL}, {}),
    "diagram": (
        {"system": SYSTEM, **MODEL, "axes": [(0, AXIS)], "block": [(0, 3)], "searches": []}
        | {"refine": False, "region": cells("i2"), "proved": cells(bool), **RUN},
        {
            "block": [[], [(0, 4)], [(-1, 2)], [(3, 0)], [(1, 1)], [(0, 3), (0, 1)]],
            "searches": [[-1], [3]],
            "region": [cells("i2", 2), cells("f8"), np.broadcast_to(cells("i2"), 3)],
            "proved": [cells(bool, 2)],
        },
    ),
    "steady_values": (
        {"system": SYSTEM, **MODEL, "axes": [(0, AXIS)], "formula": FORMULA, "layers": [(1, 0)]}
        | {"values": cells("f8"), **RUN},
        {"formula": [MISFIT], "layers": [[], [(1, 0), (1, 1)]], "values": [cells("f8", 2)]},
    ),
    "simulate": (
        {"flows": FLOWS, **MODEL, "start": [1.0], "times": AXIS, "settings": SETTINGS}
        | {"states": cells("f8")},
        {"start": [[], [1.0] * 40], "times": [AXIS[:0]], "states": [cells("f8", 2)]},
    ),
    "basins": (
        {"flows": FLOWS, **MODEL, "axes": [(0, AXIS)], "starts": FORMULA, "settings": SETTINGS}
        | {"refine": False, "fate": cells("i2"), "time": cells("f4"), **RUN},
        {"starts": [MISFIT], "fate": [cells("i2", 2)], "time": [cells("f4", 2)]},
    ),
    "sample_fates": (
        {"flows": FLOWS, **MODEL, "sites": [(1, AXIS)], "starts": FORMULA, "samples": AXIS / 4}
        | {"settings": SETTINGS, **RUN},
        {"sites": [[(0, AXIS)], [(2, AXIS)]], "starts": [MISFIT], "samples": [AXIS[:0]]},
    ),
    "identify_fates": (
        {"system": SYSTEM, **MODEL, "sites": [], "starts": FORMULA, "rows": np.zeros((0, 9))},
        {"rows": [np.zeros(9), np.zeros((1, 8)), np.full((1, 9), nan), np.full((1, 9), 7.0)]},
    ),
    "branches": (
        {"flows": FLOWS, **MODEL, "range": (0, 1, 2), "start": [1.0], "cycles": False},
        {"range": [(1, 1, 2), (-1, 1, 2), (0, 2, 1), (0, nan, 1), (0, 1, inf)]},
    ),
    "evaluate": (
        {"formulas": FORMULA, "points": np.zeros((3, 2))},
        {"points": [np.zeros(2), np.zeros((2, 3))]},
    ),
    "enclose": (
        {"formulas": FORMULA, "box": [(0, 1), (0, 1)]},
        {"box": [[(0, 1)], [(0, 1), (1, 0)], [(0, 1), (nan, 1)]]},
    ),
}
ALWAYS_WRONG = {
    "parameters": [[], [1.0, 2.0]],
    "axes": [[], [(5, AXIS)], [(-1, AXIS)], [(0, AXIS[:0])], [(0, AXIS)] * 2, [(0, AXIS[:2])]],
    "system": [None],
    "flows": [None],
}


@pytest.mark.parametrize("name", CALLS)
def test_arguments_that_do_not_fit(name):
    function, (good, wrong) = getattr(_core, name), CALLS[name]
    function(*good.values())
    for argument in good:
        for value in (ALWAYS_WRONG | wrong).get(argument, []):
            with pytest.raises((ValueError, TypeError)):
                function(*(good | {argument: value}).values())
    function(*good.values())


@pytest.mark.parametrize(
    "settings",
    [
        (0, 0, 0, "auto"),
        (nan, 0, 0, "auto"),
        (0.1, -1, 0, "auto"),
        (0.1, 0, nan, "auto"),
        (0.1, 0, 0, "euler"),
    ],
)
def test_settings_out_of_range(settings):
    with pytest.raises(ValueError, match="out of range"):
        _core.IntegrationSettings(*settings)
