"""A model is an immutable value."""

import copy
import pickle

import numpy as np
import pytest

import chemosweep as cs
from support.checks import assert_steady_states
from support.models import chemostat


def test_with_parameters_leaves_the_original_alone():
    model = chemostat()
    changed = model.with_parameters({"Sin": np.float32(5)}, D=0.75)
    assert_steady_states(cs.equilibria(changed), [((5, 0), False), ((3, 2), True)])
    assert_steady_states(cs.equilibria(model), [((3, 0), False), ((1, 2), True)])
    assert changed != model


def test_it_cannot_be_changed_from_outside():
    parameters = {"a": 1}
    model = cs.Model({"x": "a - x"}, parameters=parameters)
    parameters["a"] = 2
    with pytest.raises(TypeError):
        model.parameters["a"] = 3
    with pytest.raises(AttributeError):
        model.states = ("y",)
    assert model.parameters == {"a": 1}


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]
)
def test_a_copy_is_equal_and_works(duplicate):
    model = cs.load("predator_prey", preset="fig5a")
    signature = cs.equilibria(model).signature
    twin = duplicate(model)
    assert (twin, hash(twin), twin.window) == (model, hash(model), model.window)
    assert cs.equilibria(twin).signature == signature


def test_it_prints_its_equations_and_values():
    text = repr(chemostat())
    assert "x' = (mu - D)*x" in text
    assert "mu = S/(1 + S)" in text
    assert "Sin=3, D=0.5" in text
