"""The algebraic judge is itself checked, against the high-precision reference values."""

from dataclasses import replace

import numpy as np
import pytest

import chemosweep as cs
from support import judge
from support.reference import document, records


def parameters_of(name, record):
    return document(name)["parameter_sets"][record["set"]]["values"]


@pytest.mark.parametrize(("name", "point"), records("points"))
def test_states_at_the_reference_points(name, point):
    values = parameters_of(name, point) | {"Sin": point["Sin"], "D": point["D"]}
    found = [y.tolist() for _, _, states, _ in judge.steady_states(name, values) for y in states]
    expected = [steady["state"] for steady in point["equilibria"]]
    assert len(found) == len(expected)
    for state in expected:
        assert any(np.allclose(y, state, rtol=1e-9, atol=0) for y in found)


@pytest.mark.parametrize(("name", "diagram"), records("diagrams"))
def test_signatures_of_the_reference_regions(name, diagram):
    samples = {key: [region[key] for region in diagram["regions"]] for key in ("Sin", "D")}
    found, doubtful = judge.signatures(name, parameters_of(name, diagram) | samples)
    assert list(found) == [region["signature"] for region in diagram["regions"]]
    assert not doubtful.any()


def test_only_cells_within_rounding_of_a_boundary_are_excused():
    # x1 invades at Sin = D/(1 - D).
    cells = {"Sin": np.array([1 - 1e-8, 1, 1 + 1e-8]), "D": np.full(3, 0.5)}
    excused = judge.on_boundary("virus", dict(cs.load("virus").parameters) | cells, cells)
    assert excused.tolist() == [False, True, False]


@pytest.mark.parametrize("code", [0, cs.Status.ON_BIFURCATION, cs.Status.UNFINISHED])
def test_one_wrong_or_unanswered_cell_is_caught(code):
    diagram = cs.operating_diagram(cs.load("virus"), {"Sin": [0.01, 1.9]})
    region = diagram.region.copy()
    region[region.argmax()] = code
    with pytest.raises(AssertionError, match="1 wrong cells"):
        judge.assert_matches_algebra(replace(diagram, region=region))
