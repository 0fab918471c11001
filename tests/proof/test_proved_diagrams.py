"""Proved diagrams cover nearly every cell, and agree with independent answers."""

import numpy as np
import pytest

import chemosweep as cs
from chemosweep import _core
from support.judge import signatures
from support.maps import cell_signatures
from support.outside_judge import outside_signatures
from support.random_models import random_food_web
from support.reference import BUILTIN, OUTSIDE, document, outside_model


def window(model, cells):
    return {key: np.linspace(span.low, span.high, cells) for key, span in model.window.items()}


def assert_proved_cells_match_algebra(diagram):
    """Unlike the fast sweep, a proof gets no allowance beside a boundary."""
    grids = np.meshgrid(*diagram.axes.values(), indexing="ij")
    swept = {key: grid[diagram.proved] for key, grid in zip(diagram.axes, grids, strict=True)}
    expected, _ = signatures(diagram.model.name, dict(diagram.model.parameters) | swept)
    np.testing.assert_array_equal(cell_signatures(diagram)[diagram.proved], expected)


@pytest.mark.parametrize("name", BUILTIN)
def test_builtin_models(name):
    model = cs.load(name)
    diagram = cs.operating_diagram(model, window(model, 128), prove=True)
    assert diagram.proved[:, 1:].mean() >= 0.999
    assert not diagram.proved[:, 0].any()
    assert not diagram.proved[diagram.region < 0].any()
    assert_proved_cells_match_algebra(diagram)


@pytest.mark.parametrize("name", OUTSIDE)
def test_outside_models(name):
    model, reference = outside_model(name, bounded=True), document(name)["diagram"]
    axes = {key: np.linspace(*ends, 128) for key, *ends in (reference["x"], reference["y"])}
    diagram = cs.operating_diagram(model, axes, prove=True)
    assert diagram.proved.mean() >= 0.99
    grids = np.meshgrid(*axes.values(), indexing="ij")
    swept = {key: grid[diagram.proved] for key, grid in zip(axes, grids, strict=True)}
    expected = outside_signatures(name, model.species, dict(model.parameters) | swept)
    assert [sorted(text.split()) for text in cell_signatures(diagram)[diagram.proved]] == expected


def test_states_that_vanish_only_together():
    equations = {"S": "d - beta*S*I - d*S", "E": "beta*S*I - (s + d)*E", "I": "s*E - (g + d)*I"}
    model = cs.Model(equations, parameters={"beta": 3, "s": 0.4, "g": 0.9, "d": 0.1})
    beta, g = np.linspace(0.11, 4, 50), np.linspace(0.1, 2, 41)
    diagram = cs.operating_diagram(model, {"beta": beta, "g": g}, prove=True)
    endemic = beta[:, None] * 0.4 > 0.5 * (g + 0.1)
    assert diagram.proved.all()
    expected = np.where(endemic, "washout:U E+I:S", "washout:S")
    np.testing.assert_array_equal(cell_signatures(diagram), expected)


def test_a_total_as_an_axis():
    equations = {"P": "P*(N - Z - 0.2)", "Z": "Z*(P - m)", "N": "0.2*P + m*Z - N*P"}
    model = cs.Model(equations, parameters={"NT": 1, "m": 0.5}, totals={"NT": "P + Z + N"})
    total, m = np.linspace(0.013, 2, 60), np.linspace(0.1, 1, 45)
    diagram = cs.operating_diagram(model, {"NT": total, "m": m}, prove=True)
    spare = total[:, None] - 0.2 + 0 * m
    expected = np.select(
        [spare > m, spare > 0], ["washout:U P:U P+Z:S", "washout:U P:S"], "washout:S"
    )
    assert diagram.proved.all()
    np.testing.assert_array_equal(cell_signatures(diagram), expected)


@pytest.mark.parametrize(
    "axes",
    [
        {"D": np.geomspace(1.1, 0.01, 300)},
        {"Sin": np.linspace(9, 0.3, 20), "L2": [0.7, 1.3, 9], "D": np.linspace(0.03, 0.9, 19)},
    ],
    ids=["one", "three"],
)
def test_other_numbers_of_axes_and_falling_values(axes):
    diagram = cs.operating_diagram(cs.load("virus"), axes, prove=True)
    assert diagram.proved.mean() > 0.99
    assert_proved_cells_match_algebra(diagram)


def test_threads_and_instruction_sets_change_nothing():
    model = cs.load("predator_prey")
    axes = {"Sin": np.linspace(0.1, 20, 270), "D": np.linspace(0, 2.9, 40)}
    first, previous = (
        cs.operating_diagram(model, axes, prove=True, threads=1),
        _core.instruction_set(),
    )
    try:
        for threads, kernel in enumerate(_core.instruction_sets(), 2):
            _core.use_instruction_set(kernel)
            other = cs.operating_diagram(model, axes, prove=True, threads=threads)
            np.testing.assert_array_equal(other.proved, first.proved)
            np.testing.assert_array_equal(other.region, first.region)
    finally:
        _core.use_instruction_set(previous)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("states", [2, 3, 4, 5])
def test_the_fast_sweep_agrees_with_the_proof(states, seed):
    model, spacing = random_food_web(seed, states), np.geomspace if seed % 2 else np.linspace
    axes = {"Sin": spacing(0.05, 20, 48), "D": spacing(0.01, 2.5, 48)}
    fast, proof = (cs.operating_diagram(model, axes, prove=prove) for prove in (False, True))
    assert fast.proved is None
    assert proof.proved.mean() >= 0.99
    assert proof.corrected == 0
    np.testing.assert_array_equal(cell_signatures(fast), cell_signatures(proof))
