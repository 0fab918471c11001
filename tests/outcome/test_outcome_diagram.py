"""Outcome diagrams, against closed forms and operating diagrams, however they are computed."""

import numpy as np
import pytest

import chemosweep as cs
from support import field
from support.cluster import loopback_client
from support.figures import legend_of
from support.plants import competitors, outcomes_of, winner
from support.results import HALDANE, PREDATION
from support.trials import outcomes_by_trials

FEED = {"Sin": np.linspace(0.13, 20, 150), "D": np.linspace(0.051, 2.2, 70)}
CUSP = cs.Model({"x": "a + b*x - x^3"}, parameters={"a": 0, "b": 1}, bounds={"x": (-9, 9)})


def attractors_of(diagram):
    names = [
        sorted(name for name, kind in r.attractors if kind == "equilibrium")
        for r in diagram.regions
    ]
    return np.array([" ".join(entry) for entry in names])[diagram.region]


def test_many_competitors():
    diagram = cs.outcome_diagram(competitors(30), FEED)
    expected = [[winner(30, Sin, D)[0] for D in FEED["D"]] for Sin in FEED["Sin"]]
    assert not diagram.unresolved
    np.testing.assert_array_equal(attractors_of(diagram), expected)
    assert sum(region.fraction for region in diagram.regions) == pytest.approx(1)
    for region in diagram.regions:
        assert region.attractors == ((winner(30, **region.sample)[0], "equilibrium"),)
    substrate = diagram.map("S").values
    np.testing.assert_allclose(
        np.fmax.reduce(substrate),
        [[winner(30, Sin, D)[1] for D in FEED["D"]] for Sin in FEED["Sin"]],
        rtol=1e-9,
    )


@pytest.mark.parametrize("solve", [cs.outcome_diagram, outcomes_by_trials])
@pytest.mark.parametrize("name", ["haldane", "am2", "mutual_inhibition", "interference"])
def test_a_small_model_agrees_with_its_operating_diagram(name, solve):
    model = cs.load(name)
    axes = {k: np.linspace(low + high / 97, high, 70) for k, (low, high, _) in model.window.items()}
    full, diagram = cs.operating_diagram(model, axes), solve(model, axes)
    expected = np.array([region.signature.count(":S") for region in full.regions])[full.region]
    counts = [sum(kind == "equilibrium" for _, kind in r.attractors) for r in diagram.regions]
    decided = (full.region >= 0) & (diagram.region >= 0)
    assert decided.mean() > 0.99
    np.testing.assert_array_equal(np.array(counts)[diagram.region][decided], expected[decided])


@pytest.mark.parametrize("solve", [cs.outcome_diagram, outcomes_by_trials])
def test_two_branches_with_one_label_form_regions(solve):
    axes = {"a": np.linspace(-1.01, 1, 90), "b": np.linspace(0.3, 2, 80)}
    a, b = np.meshgrid(*axes.values(), indexing="ij")
    expected = np.where(27 * a**2 < 4 * b**3, "high x low x", np.where(a > 0, "high x", "low x"))
    np.testing.assert_array_equal(attractors_of(solve(CUSP, axes)), expected)


def test_cycles_fill_the_cells_without_a_stable_state():
    diagram = cs.outcome_diagram(PREDATION, {"K": [0.5, 2, 4, 5]})
    kinds = [diagram.regions[code].attractors for code in diagram.region]
    assert kinds == [(("x", "equilibrium"),), (("x+y", "equilibrium"),)] + [(("x+y", "cycle"),)] * 2


def test_refinement_threads_stores_and_clusters_change_nothing(tmp_path):
    model = competitors(18)
    plain = cs.outcome_diagram(model, FEED, threads=1)
    with loopback_client() as client:
        ways = [
            {"threads": 2},
            {"refine": True},
            {"store": tmp_path / "s.zarr"},
            {"client": client},
        ]
        others = [cs.outcome_diagram(model, FEED, **way) for way in ways]
    for other in [*others, cs.open_result(tmp_path / "s.zarr")]:
        np.testing.assert_array_equal(other.region[:], plain.region)
        assert other.regions == plain.regions


def test_three_axes_have_the_slices_of_two(headless):
    axes = {"Sin": np.linspace(0.5, 10, 21), "D": np.linspace(0.11, 1.2, 19)}
    cube = cs.outcome_diagram(HALDANE, axes | {"m": np.linspace(2, 3, 20)})
    np.testing.assert_array_equal(
        outcomes_of(cube)[..., -1], outcomes_of(cs.outcome_diagram(HALDANE, axes))
    )
    assert set(legend_of(cube.plot(at={"m": 3}))) == {"washout", "x wins", "bistable: washout or x"}


def test_a_crowded_operating_diagram_shows_outcomes_without_numbers(headless):
    model = field.load("huisman6")
    axes = {k: np.linspace(low, high, 48) for k, (low, high, _) in model.window.items()}
    diagram = cs.operating_diagram(model, axes)
    assert len(diagram.regions) > 60
    assert not [text for text in diagram.plot().texts if text.get_text().isdecimal()]
