"""Basin maps and basin stability do not depend on the number of threads."""

import numpy as np
import pytest

import chemosweep as cs
from support.models import rings, sharp_haldane

STARTS = np.linspace(0.01, 3, 100)
# Each is large enough to be cut into several tasks.
MAPS = {
    "steady states": (cs.load("virus"), {"x1": STARTS, "x2": STARTS}, {"S": 0.5, "v": 1}),
    "stiff": (sharp_haldane(), {"S": 3 * STARTS, "x": STARTS}, {}),
    "cycles": (rings("(1 - q)*(4 - q)*(9 - q)/36"), {"x": STARTS, "y": STARTS}, {}),
    "mixed axes": (
        cs.load("predator_prey"),
        {"Sin": np.linspace(1, 6, 20), "D": np.linspace(0.1, 0.6, 20), "x2": STARTS[::25]},
        {"S": "Sin", "x1": 1},
    ),
}


def described(result):
    attractors = [(a.label, a.kind, a.state, a.period, a.parameters) for a in result.attractors]
    return attractors, result.steps, result.switches


@pytest.mark.parametrize("arguments", MAPS.values(), ids=MAPS)
def test_basins(arguments):
    first, *others = (cs.basins(*arguments, time=True, threads=threads) for threads in (1, 2, 5))
    assert len(first.attractors) > 1
    for other in others:
        np.testing.assert_array_equal(other.attractor, first.attractor)
        np.testing.assert_array_equal(other.time, first.time)
        assert described(other) == described(first)


def test_basin_stability():
    model, axes = cs.load("virus"), {"D": np.linspace(0.08, 0.7, 30)}
    box = dict.fromkeys(model.states, (0, 2))
    first, other = (cs.basin_stability(model, axes, box, samples=300, threads=n) for n in (1, 3))
    np.testing.assert_array_equal(other.probability, first.probability)
    assert described(other) == described(first)
