"""Species and the faces on which they are absent, found by algebra."""

import numpy as np
import pytest
from scipy.optimize import brentq

import chemosweep as cs
from support.checks import assert_spectrum, assert_steady_states
from support.maps import cell_signatures


@pytest.mark.parametrize(
    "growth",
    [
        "(mu - D)*x",
        "mu*x - D*x",
        "-(D*x - x*mu)",
        "S*x/(1 + S) - x*D",
        "(S*x - D*x - D*S*x)/(1 + S)",
        "uptake - D*x",
        "mu*(x + 1) - mu - D*x",
        "((x + mu)^2 - (x - mu)^2)/4 - D*x",
        "D*(0 - x) + x/(1/S + 1)",
        "mu*abs(x) - D*max(x, 0)",
    ],
)
def test_however_the_equation_is_written(growth):
    model = cs.Model(
        {"S": "D*(Sin - S) - uptake", "x": growth},
        {"mu": "S/(1 + S)", "uptake": "mu*x"},
        {"Sin": 3, "D": 0.5},
    )
    assert model.species == ("x",)
    found = cs.equilibria(model)
    assert found.signature == "washout:U x:S"
    assert_steady_states(found, [((3, 0), False), ((1, 2), True)])


@pytest.mark.parametrize(
    ("rate", "function"),
    [
        ("2*tanh(x) - x", lambda x: 2 * np.tanh(x) - x),
        ("2*(1 - exp(-x)) - x", lambda x: 2 * (1 - np.exp(-x)) - x),
        ("2*log(1 + x) - x", lambda x: 2 * np.log1p(x) - x),
        ("2*sin(x) - x", lambda x: 2 * np.sin(x) - x),
    ],
)
def test_a_species_with_no_factor_to_divide_out(rate, function):
    model = cs.Model({"x": rate})
    assert model.species == ("x",)
    found = cs.equilibria(model)
    assert_steady_states(found, [([0], False), ([brentq(function, 0.5, 5)], True)])
    assert found.signature == "washout:U x:S"


@pytest.mark.parametrize("inflow", ["1e-30", "feed"])
def test_any_inflow_makes_a_state_no_species(inflow):
    model = cs.Model({"x": f"{inflow} + x*(1 - x)"}, parameters={"feed": 0.1})
    assert model.species == ()
    assert cs.equilibria(model).signature == "interior:S"


def test_the_order_of_a_signature_reads_the_face_as_a_binary_number():
    model = cs.Model({name: f"{name}*(1 - {name})" for name in "cab"})
    assert cs.equilibria(model).signature == "washout:U c:U a:U c+a:U b:U c+b:U a+b:U c+a+b:S"


def tanks_in_series():
    return cs.Model(
        {
            "S1": "D1*(Sin - S1) - mu1*x1",
            "x1": "(mu1 - D1)*x1",
            "S2": "D2*(S1 - S2) - mu2*x2",
            "x2": "D2*(x1 - x2) + mu2*x2",
        },
        {"mu1": "S1/(1 + S1)", "mu2": "S2/(1 + S2)"},
        {"Sin": 3, "D1": 0.5, "D2": 0.25},
    )


def test_the_second_tank_is_empty_only_if_the_first_is():
    model = tanks_in_series()
    assert model.species == ("x1", "x2")
    S2 = brentq(lambda S: 0.25 * (1 - S) - S / (1 + S) * (3 - S), 0, 1, xtol=1e-15)
    found = cs.equilibria(model)
    expected = [((3, 0, 3, 0), False), ((3, 0, 1 / 3, 8 / 3), False), ((1, 2, S2, 3 - S2), True)]
    assert_steady_states(found, expected)
    assert found.signature == "washout:U x2:U x1+x2:S"


def test_the_diagram_of_tanks_in_series():
    rates = np.linspace(0.03, 1.21, 40)
    diagram = cs.operating_diagram(tanks_in_series(), {"D1": rates, "D2": rates})
    first, second = np.meshgrid(rates < 0.75, rates < 0.75, indexing="ij")
    expected = np.select(
        [first & second, first, second],
        ["washout:U x2:U x1+x2:S", "washout:U x1+x2:S", "washout:U x2:S"],
        "washout:S",
    )
    np.testing.assert_array_equal(cell_signatures(diagram), expected)


def seir():
    return cs.Model(
        {"S": "d - beta*S*I - d*S", "E": "beta*S*I - (s + d)*E", "I": "s*E - (g + d)*I"},
        parameters={"beta": 3, "s": 0.4, "g": 0.9, "d": 0.1},
    )


def test_states_that_vanish_only_together():
    model = seir()
    assert model.species == ("E", "I")
    found = cs.equilibria(model)
    S = 0.5 / (3 * 0.4)
    E = 0.1 * (1 - S) / 0.5
    healthy, _ = assert_steady_states(found, [((1, 0, 0), False), ((S, E, 0.4 * E), True)])
    assert found.signature == "washout:U E+I:S"
    assert found.proved
    assert_spectrum(healthy.eigenvalues, [-0.1, *np.linalg.eigvals([[-0.5, 3], [0.4, -1]])])


def test_the_epidemic_threshold_is_where_r0_is_one():
    beta, g = np.linspace(0.1, 5, 70), np.linspace(0.05, 3, 50)
    diagram = cs.operating_diagram(seir(), {"beta": beta, "g": g})
    r0 = beta[:, None] * 0.4 / (0.5 * (g + 0.1))
    expected = np.where(r0 > 1, "washout:U E+I:S", "washout:S")
    np.testing.assert_array_equal(cell_signatures(diagram), expected)
