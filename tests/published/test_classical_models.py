"""The built-in models that are not the subject of one of the five papers."""

import numpy as np
import pytest

import chemosweep as cs
from support.python_model import python_rates
from support.reference import outside_model


@pytest.mark.parametrize(
    ("name", "preset", "source"),
    [("haldane", None, "haldane_chemostat"), ("am2", "nominal", "am2")],
)
def test_agrees_with_the_reference(name, preset, source):
    model, reference = cs.load(name, preset), outside_model(source)
    assert (model.states, model.parameters) == (reference.states, reference.parameters)
    y = np.random.default_rng(0).uniform(0.1, 3, (len(model.states), 20))
    np.testing.assert_allclose(
        python_rates(model.equations, model.definitions)(y, model.parameters),
        python_rates(reference.equations, reference.definitions)(y, model.parameters),
    )


@pytest.mark.parametrize(
    ("name", "stable"),
    [
        ("monod", ["x"]),
        ("haldane", ["washout", "X"]),
        ("am2", ["X1", "X1+X2"]),
        ("metabolite", ["x2+R", "x1+x2+R"]),
    ],
)
def test_default_point(name, stable):
    model = cs.load(name)
    found = cs.equilibria(model)
    assert found.proved
    assert [steady.label for steady in found if steady.stable] == stable
    assert all(low < model.parameters[key] < high for key, (low, high, _) in model.window.items())
