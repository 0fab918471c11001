"""Operating diagrams against the reference regions, against algebra and against `equilibria`."""

import numpy as np
import pytest

import chemosweep as cs
from support.judge import assert_matches_algebra
from support.maps import cell_signatures
from support.reference import BUILTIN, OUTSIDE, builtin_model, document, outside_model, records


@pytest.mark.parametrize(("name", "reference"), records("diagrams"))
def test_every_region_of_every_window(name, reference):
    # Cell centres measure areas without bias; the samples reach regions thinner than a cell.
    regions, axes, centres = reference["regions"], {}, []
    for key, (low, high) in reference["window"].items():
        even = low + (high - low) * (np.arange(200) + 0.5) / 200
        axes[key] = np.union1d(even, [region[key] for region in regions])
        centres.append(np.searchsorted(axes[key], even))
    diagram = cs.operating_diagram(builtin_model(name, reference), axes)
    assert {r.signature for r in diagram.regions} == {r["signature"] for r in regions}
    found = cell_signatures(diagram)
    for region in regions:
        sample = tuple(np.searchsorted(values, region[key]) for key, values in axes.items())
        assert found[sample] == region["signature"]
        area = np.mean(found[np.ix_(*centres)] == region["signature"])
        assert area == pytest.approx(region["area_fraction"], abs=0.01)


def test_all_15_regions_of_the_virus_model_on_its_default_grid():
    diagram = cs.operating_diagram(cs.load("virus"))
    assert diagram.region.shape == (1024, 1024)
    expected = {r["signature"]: r for r in document("virus")["diagrams"][0]["regions"]}
    assert len(diagram.regions) == 15
    for region in diagram.regions:
        area = expected[region.signature]["area_fraction"]
        assert region.fraction == pytest.approx(area, rel=0.06, abs=5e-4)
    assert cs.Status.UNFINISHED not in diagram.unresolved


@pytest.mark.parametrize(("name", "sweep"), records("sweeps"))
def test_one_axis_changes_signature_at_each_bifurcation(name, sweep):
    points = np.array([point["value"] for point in sweep["bifurcations"]])
    values = np.union1d(np.linspace(*sweep["range"], 998)[1:], np.outer(points, [0.9999, 1.0001]))
    values = values[~np.isclose(values[:, None], points, rtol=1e-9, atol=0).any(axis=1)]
    diagram = cs.operating_diagram(builtin_model(name, sweep), {sweep["vary"]: values})
    signatures = np.array([sweep["start"], *(point["after"] for point in sweep["bifurcations"])])
    np.testing.assert_array_equal(cell_signatures(diagram), signatures[points.searchsorted(values)])


def random_diagram(name, scale, seed):
    model = cs.load(name)
    random = np.random.default_rng([seed, BUILTIN.index(name), scale == "log"])
    values = {key: value * 3 ** random.uniform(-1, 1) for key, value in model.parameters.items()}
    rows, columns = random.integers(80, 130, 2)
    if scale == "linear":
        feeds = np.linspace(0, max(model.window["Sin"].high, 10), rows)
        rates = np.linspace(0, model.window["D"].high, columns)
    else:
        feeds, rates = np.geomspace(1e-3, 1e4, rows), np.geomspace(1e-4, 10, columns)
    return cs.operating_diagram(model.with_parameters(values), {"Sin": feeds, "D": rates})


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("name", BUILTIN)
def test_whole_grids_at_random_parameters(name, scale, seed):
    diagram = random_diagram(name, scale, seed)
    assert_matches_algebra(diagram)
    assert len(diagram.regions) > 1


@pytest.mark.parametrize("seed", [14, 16])
def test_a_pair_of_roots_in_a_region_thinner_than_a_cell(seed):
    assert_matches_algebra(random_diagram("virus", "linear", seed))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", BUILTIN)
def test_any_two_parameters_as_axes(name, seed):
    model, random = cs.load(name), np.random.default_rng([seed, BUILTIN.index(name)])
    axes = {
        str(key): model.parameters[key] * np.geomspace(0.11, 9, 70)
        for key in random.choice(list(model.parameters), 2, replace=False)
    }
    assert_matches_algebra(cs.operating_diagram(model, axes))


@pytest.mark.parametrize("bounded", [False, True], ids=["unbounded", "bounded"])
@pytest.mark.parametrize("name", OUTSIDE)
def test_outside_models_agree_with_equilibria(name, bounded):
    model, reference = outside_model(name, bounded=bounded), document(name)["diagram"]
    axes = {key: np.linspace(*ends, 192) for key, *ends in (reference["x"], reference["y"])}
    diagram = cs.operating_diagram(model, axes)
    assert set(diagram.unresolved) <= {cs.Status.ON_BIFURCATION}
    assert len(diagram.regions) > 1

    # A root that is carried from cell to cell is most easily lost at the edge of a region.
    region, random = diagram.region, np.random.default_rng(3)
    edges = np.argwhere((region != np.roll(region, 1, 0)) | (region != np.roll(region, -1, 1)))
    anywhere = random.integers(192, size=(40, 2))
    found = cell_signatures(diagram)
    for cell in map(tuple, [*random.choice(edges, 80), *anywhere, *np.argwhere(region < 0)]):
        point = {key: axes[key][index] for key, index in zip(axes, cell, strict=True)}
        direct = cs.equilibria(model.with_parameters(point))
        expected = direct.signature if direct.status is cs.Status.OK else direct.status.name
        assert found[cell] == expected, point
