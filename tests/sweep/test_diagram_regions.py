"""What a diagram says about its regions."""

import numpy as np
import pytest

import chemosweep as cs
from support import judge


@pytest.fixture(scope="module")
def diagram():
    axes = {"Sin": np.linspace(0, 5, 150), "D": np.linspace(0, 0.2, 130)}
    return cs.operating_diagram(cs.load("virus"), axes)


def test_fractions_count_the_cells(diagram):
    shares = {k: region.fraction for k, region in enumerate(diagram.regions)} | diagram.unresolved
    codes, counts = np.unique(diagram.region, return_counts=True)
    assert shares == pytest.approx(dict(zip(codes, counts / diagram.region.size, strict=True)))


def test_each_signature_is_one_region_that_holds_its_sample(diagram):
    assert len({region.signature for region in diagram.regions}) == len(diagram.regions) > 10
    for region in diagram.regions:
        found, _ = judge.signatures("virus", diagram.model.parameters | region.sample)
        assert found[0] == region.signature


@pytest.mark.parametrize(
    ("name", "Sin", "D", "outcome"),
    [
        ("virus", 18, 1, "washout"),
        ("virus", 16.56, 0.92, "x1 wins"),
        ("virus", 12.06, 0.67, "bistable: x2 or x1+v"),
        ("virus", 1.9, 0.088, "tristable: x2, x1+v or x1+x2+v"),
        ("predator_prey", 10, 0.45, "coexistence"),
        ("predator_prey_mortality", 0.6, 0.25, "no stable steady state"),
    ],
)
def test_outcomes_in_words(name, Sin, D, outcome):
    (region,) = cs.operating_diagram(cs.load(name), {"Sin": [Sin], "D": [D]}).regions
    assert region.outcome == outcome


def test_the_summary_mentions_cells_without_an_answer(diagram):
    assert "Sin (150) x D (130)" in repr(diagram)
    assert "not isolated" in repr(diagram)


def test_the_summary_explains_a_diagram_that_is_degenerate_all_over():
    def summary(divisor):
        equations = {"x": "x*(Sin - x) - g*y", "y": "(g - D)*y"}
        model = cs.Model(equations, {"g": f"x/({divisor})"}, {"Sin": 2, "D": 0.5})
        axes = {"Sin": np.linspace(1.1, 3, 12), "D": np.linspace(0.1, 0.9, 12)}
        return str(cs.operating_diagram(model, axes))

    assert "no Jacobian" in summary("x + y")
    assert "no Jacobian" not in summary("x + y + 1e-6")
