"""Conserved sums."""

import numpy as np
import pytest

import chemosweep as cs
from support.checks import assert_spectrum, assert_steady_states
from support.maps import cell_signatures

SIS = {"S": "-beta*S*I + I", "I": "beta*S*I - I"}


def epidemic(totals):
    return cs.Model(SIS, parameters={"beta": 2, "N": 1, "M": 2}, totals=totals)


@pytest.mark.parametrize("ask", [cs.equilibria, lambda m: cs.operating_diagram(m, {"N": [1, 2]})])
def test_an_undeclared_sum_is_named_with_the_remedy(ask):
    with pytest.raises(cs.ModelError, match=r"S \+ I.*totals"):
        ask(epidemic(None))


def test_an_undeclared_sum_is_named_with_its_weights():
    with pytest.raises(cs.ModelError, match=r"A \+ 2\*B"):
        cs.equilibria(cs.Model({"A": "2*B - 2*A^2", "B": "A^2 - B"}))


def test_a_declared_sum_removes_the_zero_eigenvalue():
    found = cs.equilibria(epidemic({"N": "S + I"}))
    healthy, endemic = assert_steady_states(found, [((1, 0), False), ((0.5, 0.5), True)])
    assert_spectrum(healthy.eigenvalues, [1])
    assert_spectrum(endemic.eigenvalues, [-1])
    assert found.proved


def test_two_sums():
    binding = {"A": "C - A*B", "B": "C - A*B", "C": "A*B - C"}
    model = cs.Model(binding, {}, {"AT": 3, "BT": 4}, totals={"AT": "A + C", "BT": "B + C"})
    (steady,) = assert_steady_states(cs.equilibria(model), [((1, 2, 2), True)])
    assert_spectrum(steady.eigenvalues, [-4])


def test_a_weight_that_is_a_parameter():
    batch = {"S": "(x - 2*S*x)/Y", "x": "2*S*x - x"}
    model = cs.Model(batch, parameters={"Y": 0.4, "T": 3}, totals={"T": "S + x/Y"})
    assert_steady_states(cs.equilibria(model), [((3, 0), False), ((0.5, 1), True)])


def test_the_total_as_an_axis_of_a_closed_food_chain():
    model = cs.Model(
        {"P": "P*(N - Z - 0.2)", "Z": "Z*(P - m)", "N": "0.2*P + m*Z - N*P"},
        parameters={"NT": 1, "m": 0.5},
        totals={"NT": "P + Z + N"},
    )
    total, m = np.linspace(0.013, 2, 60), np.linspace(0.1, 1, 45)
    diagram = cs.operating_diagram(model, {"NT": total, "m": m})
    spare = total[:, None] - 0.2 + 0 * m
    expected = np.select(
        [spare > m, spare > 0], ["washout:U P:U P+Z:S", "washout:U P:S"], "washout:S"
    )
    np.testing.assert_array_equal(cell_signatures(diagram), expected)


def test_a_start_is_completed_from_the_total():
    t = np.linspace(0, 10, 21)
    run = cs.simulate(epidemic({"N": "S + I"}), {"I": 0.1}, t=t)
    np.testing.assert_allclose(run["I"], 0.5 / (1 + 4 * np.exp(-t)), rtol=1e-6)
    np.testing.assert_allclose(run["S"] + run["I"], 1, rtol=1e-7)


def test_simulation_needs_no_declared_sum():
    run = cs.simulate(epidemic(None), {"S": 2, "I": 1}, t=[0, 50])
    assert run.final == pytest.approx({"S": 0.5, "I": 2.5})


@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ({"N": "S + 2*I"}, "total N.*do not conserve"),
        ({"N": "S*I"}, "total N.*weighted sum"),
        ({"N": "beta"}, "total N.*no state"),
        ({"NT": "S + I"}, "'NT' needs a value"),
        ({"N": "S + I", "M": "2*S + 2*I"}, "follows from the others"),
    ],
)
def test_a_wrong_total(totals, message):
    with pytest.raises(cs.ModelError, match=message):
        epidemic(totals)
