"""Every public call refuses absurd input before it does any work."""

from math import inf, nan

import numpy as np
import pytest

import chemosweep as cs
from support.models import chemostat

MODEL = chemostat()
SWEEPS = {
    "diagram": lambda axes: cs.operating_diagram(MODEL, axes),
    "proof": lambda axes: cs.operating_diagram(MODEL, axes, prove=True),
    "basins": lambda axes: cs.basins(MODEL, axes, {"S": 1, "x": 1}),
    "basin_stability": lambda axes: cs.basin_stability(MODEL, axes, {"x": (0, 1)}, start={"S": 1}),
}
AXIS_CALLS = SWEEPS | {
    "explore": lambda axes: cs.explore(MODEL, axes | {"Sin": [1, 2, 3]}),
    "simulate": lambda axes: cs.simulate(MODEL, {"S": 1, "x": 1}, axes["D"]),
}
BAD_AXES = {
    "NaN": ([0, nan, 1], "finite"),
    "infinite": ([0, 1, inf], "finite"),
    "overflowing": ([0, 1, 10**400], "finite"),
    "empty": ([], "not empty"),
    "unordered": ([0, 2, 1], "strictly"),
    "repeated": ([0, 1, 1], "strictly"),
    "a table": (np.eye(3), "one-dimensional"),
    "complex": ([0, 1j, 2], "numbers"),
    "too long for memory": (np.broadcast_to(0.0, 10**13), "too large"),
    "a range too long for memory": (range(10**13), "too large"),
}


@pytest.mark.parametrize("call", AXIS_CALLS)
@pytest.mark.parametrize(("values", "message"), BAD_AXES.values(), ids=BAD_AXES)
def test_a_bad_axis(call, values, message):
    with pytest.raises(ValueError, match=message):
        AXIS_CALLS[call]({"D": values})


@pytest.mark.parametrize("call", SWEEPS)
def test_a_grid_too_large_for_memory(call):
    with pytest.raises(ValueError, match=r"too large.*GB"):
        SWEEPS[call](dict.fromkeys(["D", "Sin"], np.arange(3e6)))


@pytest.mark.parametrize("ends", [(0, nan), (0, inf), (0, 10**400), (), (1, 1), (-1e308, 1e308)])
def test_a_bad_range(ends):
    with pytest.raises(ValueError, match="range of D"):
        cs.bifurcation_diagram(MODEL, {"D": ends})
    with pytest.raises(ValueError, match="range of D"):
        cs.bifurcation_curves(MODEL, {"Sin": (0, 1), "D": ends})


PLACES = {
    "equation": lambda text: cs.Model({"x": text}, parameters={"D": 1}),
    "definition": lambda text: cs.Model({"x": "g - x"}, {"g": text}, {"D": 1}),
    "bound": lambda text: cs.Model({"x": "D - x"}, None, {"D": 1}, {"x": (0, text)}),
    "start": lambda text: cs.simulate(MODEL, {"S": text, "x": 1}, t_max=1),
    "basin start": lambda text: cs.basins(MODEL, {"x": [1]}, {"S": text}),
    "box": lambda text: cs.basin_stability(MODEL, None, {"S": (0, text), "x": (0, 1)}, samples=4),
    "map": lambda text: cs.operating_diagram(MODEL, {"D": [0.5]}).map(text),
}
ABSURD = {
    "literal": "1e999",
    "long exponent": "1e99999999999",
    "many digits": "9" * 5000,
    "product": "1e300*1e300",
    "tower": "9^9^9^9",
    "exponential": "exp(1000)",
    "brackets": "(" * 5000 + "D" + ")" * 5000,
    "calls": "exp(" * 2000 + "D" + ")" * 2000,
    "powers": "D^" * 5000 + "D",
    "length": "D + " * 100_000 + "D",
    "NaN": nan,
    "infinity": -inf,
    "integer": 10**400,
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("text", ABSURD.values(), ids=ABSURD)
def test_an_absurd_expression(place, text):
    only_text = place == "map" and not isinstance(text, str)
    with pytest.raises(TypeError if only_text else cs.ModelError) as refusal:
        PLACES[place](text)
    assert len(str(refusal.value)) < 500


@pytest.mark.parametrize("value", [nan, inf, 10**400], ids=["NaN", "infinite", "overflowing"])
def test_a_number_that_is_not_finite(value):
    with pytest.raises(cs.ModelError, match="Parameter D"):
        MODEL.with_parameters(D=value)
    for option in ("rtol", "atol", "t_max"):
        with pytest.raises(ValueError, match=option):
            cs.basins(MODEL, {"x": [1]}, {"S": 1}, **{option: value})
    with pytest.raises(ValueError, match="t_max"):
        cs.simulate(MODEL, {"S": 1, "x": 1}, value)


def test_a_steep_switch_may_overflow_on_a_face():
    model = cs.Model({"x": "x*(1 - x + 0.1/(1 + exp(1000 - x)))"})
    assert cs.simulate(model, {"x": 0.5}, t_max=50)["x"][-1] == pytest.approx(1)


def test_asking_for_more_cells_of_oscillations_than_there_are():
    diagram = cs.operating_diagram(MODEL, {"D": [0.4, 0.5]})
    assert diagram.oscillations(10**13).period.shape == (2,)


@pytest.mark.parametrize(
    "question", [cs.equilibria, cs.operating_diagram, cs.bifurcation_curves, cs.limit_cycles]
)
def test_the_name_of_a_model_in_place_of_the_model(question):
    with pytest.raises(TypeError, match=r"use cs.load\('haldane'\)"):
        question("haldane")
