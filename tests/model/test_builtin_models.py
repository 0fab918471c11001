"""The built-in model files say what the reference says."""

import numpy as np
import pytest

import chemosweep as cs
from support import judge
from support.python_model import python_rates
from support.reference import BUILTIN, document

pytestmark = pytest.mark.parametrize("name", BUILTIN)


def test_equations(name):
    model, source = cs.load(name), document(name)
    assert model.states == tuple(source["states"])
    assert model.species == model.states[1:]
    assert set(model.parameters) == {*source["parameters"], *source["operating_parameters"]}
    random = np.random.default_rng(0)
    y = random.uniform(0.1, 3, (len(model.states), 20))
    values = {key: random.uniform(0.1, 3, 20) for key in model.parameters}
    np.testing.assert_allclose(
        python_rates(model.equations, model.definitions)(y, values),
        python_rates(source["equations"], source["definitions"])(y, values),
    )


def test_presets(name):
    for preset, expected in document(name)["parameter_sets"].items():
        assert expected["values"].items() <= cs.load(name, preset=preset).parameters.items()


def test_each_preset_has_a_reference_window(name):
    diagrams = document(name)["diagrams"]
    for preset in {diagram["set"] for diagram in diagrams}:
        window = {key: list(span[:2]) for key, span in cs.load(name, preset).window.items()}
        assert window in [diagram["window"] for diagram in diagrams if diagram["set"] == preset]


def test_default_is_the_main_set_at_a_multistable_point_if_there_is_one(name):
    model, main = cs.load(name), "case3" if name == "interference" else "main"
    assert model == cs.load(name, preset=main)
    regions = [r for d in document(name)["diagrams"] if d["set"] == main for r in d["regions"]]
    if any(region["signature"].count(":S") > 1 for region in regions):
        assert judge.signatures(name, model.parameters)[0][0].count(":S") > 1
