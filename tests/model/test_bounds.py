"""Bounds of the search, and signed states."""

import numpy as np
import pytest

import chemosweep as cs
from support.checks import assert_spectrum, assert_steady_states
from support.maps import cell_signatures

SIGNED = (None, None)
# The search reaches a little past a bound, so that a root on it can be proved.
MARGIN = 1e-5


@pytest.mark.parametrize("ends", [(-5, 5), SIGNED, (-np.inf, np.inf), ("-a", "a")])
def test_a_negative_end_makes_a_signed_state(ends):
    model = cs.Model({"x": "a*x - x^3"}, parameters={"a": 4}, bounds={"x": ends})
    assert model.species == ()
    found = cs.equilibria(model)
    assert_steady_states(found, [([-2], True), ([0], False), ([2], True)], atol=1e-14)
    assert found.signature == "interior:S interior:S interior:U"


def test_lorenz():
    equations = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}
    found = cs.equilibria(cs.Model(equations, bounds=dict.fromkeys("xyz", (-100, 100))))
    c = np.sqrt(72)
    expected = [((0, 0, 0), False), ((c, c, 27), False), ((-c, -c, 27), False)]
    matches = assert_steady_states(found, expected, atol=1e-12)
    assert [steady.n_unstable for steady in matches] == [1, 2, 2]
    assert_spectrum(matches[1].eigenvalues, np.roots([1, 41 / 3, 304 / 3, 1440]))


def test_a_signed_state_beside_a_species():
    model = cs.Model({"T": "-2 - T + x", "x": "x*(-T - x)"}, bounds={"T": SIGNED})
    assert model.species == ("x",)
    assert_steady_states(cs.equilibria(model), [((-2, 0), False), ((-1, 1), True)])


def test_the_cusp_of_a_signed_state():
    a, b = np.linspace(-1.03, 2, 90), np.linspace(-1.01, 1, 70)
    model = cs.Model({"x": "b + a*x - x^3"}, parameters={"a": 0, "b": 0}, bounds={"x": SIGNED})
    diagram = cs.operating_diagram(model, {"a": a, "b": b})
    three = 4 * a[:, None] ** 3 > 27 * b**2
    expected = np.where(three, "interior:S interior:S interior:U", "interior:S")
    np.testing.assert_array_equal(cell_signatures(diagram), expected)


def test_bounds_follow_the_parameters_and_include_their_ends():
    model = cs.Model({"x": "(1 - x)*(2 - x)*(3 - x)"}, {}, {"top": 2}, {"x": (0, "top")})
    found = cs.equilibria(model)
    assert_steady_states(found, [([1], True), ([2], False)])
    assert found.box["x"] == pytest.approx((0, 2), rel=MARGIN)
    diagram = cs.operating_diagram(model, {"top": [0.5, 1.5, 2.5, 3.5]})
    assert [len(signature.split()) for signature in cell_signatures(diagram)] == [0, 1, 2, 3]


def test_the_default_box_is_the_stated_one():
    model = cs.Model({"x": "a - x"}, parameters={"a": 9e14})
    assert cs.equilibria(model).box["x"] == pytest.approx((0, 1e15), rel=MARGIN)
    assert_steady_states(cs.equilibria(model), [([9e14], True)])
    for outside in (-1e-9, 2e15):
        assert len(cs.equilibria(model.with_parameters(a=outside))) == 0
