"""Any name a modeller would use, even one that Python or a computer algebra system has taken."""

import numpy as np
import pytest

import chemosweep as cs
from support.checks import assert_steady_states

NAMES = ["lambda", "N", "in", "\u03bc", "S_in", "E", "I", "e", "pi", "t", "None", "self", "values"]
NAMES += ["gamma", "exp", "min", "_x", "K\u2081", "d\u00e9bit"]


def test_an_epidemic_in_its_usual_notation():
    model = cs.Model(
        {"S": "lambda - beta*S*I - E*S", "I": "beta*S*I - (gamma + E)*I"},
        parameters={"lambda": 1, "beta": 2, "gamma": 0.5, "E": 0.5},
    )
    found = assert_steady_states(cs.equilibria(model), [((2, 0), False), ((0.5, 0.75), True)])
    assert [(e.label, e.n_unstable) for e in found] == [("washout", 1), ("I", 0)]


@pytest.mark.parametrize("name", NAMES)
def test_as_a_parameter(name):
    model = cs.Model({"x": f"x*({name} - x)"}, parameters={name: 2})
    for changed in (model.with_parameters({name: 5}), model.with_parameters(**{name: 5})):
        assert_steady_states(cs.equilibria(changed), [([0], False), ([5], True)])
    diagram = cs.operating_diagram(model, {name: [-1, 1]})
    assert [diagram.regions[k].outcome for k in diagram.region] == ["washout", "x wins"]


@pytest.mark.parametrize("name", NAMES)
def test_as_a_state(name):
    model = cs.Model({name: f"{name}*(2 - {name})"})
    assert cs.equilibria(model).signature == f"washout:U {name}:S"
    run = cs.simulate(model, {name: 1}, t=[0, 1])
    assert run[name][-1] == pytest.approx(2 / (1 + np.exp(-2)))


@pytest.mark.parametrize("name", NAMES)
def test_as_a_definition(name):
    model = cs.Model({"x": f"{name} - x"}, {name: "exp(0) + min(2, 3)"})
    assert_steady_states(cs.equilibria(model), [([3], True)])


def test_letter_case_matters():
    model = cs.Model({"x": "D - d*x"}, parameters={"D": 6, "d": 2})
    assert_steady_states(cs.equilibria(model), [([3], True)])


def test_the_micro_sign_and_the_greek_mu_are_one_name():
    model = cs.Model({"x": "\u00b5 - x"}, parameters={"\u03bc": 2})
    assert_steady_states(cs.equilibria(model.with_parameters({"\u00b5": 4})), [([4], True)])
