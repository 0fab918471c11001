"""Plant-size models against their reference values, with no start given."""

import numpy as np
import pytest

import chemosweep as cs
from support.checks import assert_steady_states
from support.plants import NAMES, load, outcomes_of, reference

# The stiff form costs seconds a point, and has the same states as the other.
STRIDES = {"adm1": 3, "adm1_ode": 8, "community50": 2, "lotka20": 2}


def cases(key, strides):
    return [
        pytest.param(name, entry, id=f"{name}-{k}")
        for name in NAMES
        for k, entry in list(enumerate(reference(name)[key]))[:: strides.get(name, 1)]
    ]


@pytest.mark.parametrize(("name", "point"), cases("points", STRIDES))
def test_every_stable_state_is_found(name, point):
    found = cs.attractors(load(name, point["preset"]).with_parameters(point["parameters"]))
    assert len(found) == len(point["stable"])
    for stable in point["stable"]:
        expected = pytest.approx(stable["state"], rel=1e-9, abs=0)
        assert sum(attractor.state == expected for attractor in found) == 1


@pytest.mark.parametrize(("name", "boundary"), cases("boundaries", {"adm1_ode": 6}))
def test_branches_meet_each_boundary(name, boundary):
    model, value = (
        load(name, boundary["preset"]).with_parameters(boundary["parameters"]),
        boundary["value"],
    )
    line = cs.bifurcation_diagram(model, {"D": (0.9 * value, 1.07 * value)}, cycles=False)
    kind = "fold" if boundary["kind"] == "fold" else "transcritical"
    found = [point.parameters["D"] for point in line.points if point.kind == kind]
    assert pytest.approx(value, rel=2e-7) in found


def test_the_built_in_digester_has_the_published_steady_state():
    found = cs.attractors(cs.load("adm1"))
    assert found.outcome == "bistable: working or soured"
    assert not found.complete
    working, soured = found
    published = reference("adm1")["published"]["values"]
    shared = {name: published[name] for name in working.state if name in published}
    assert len(shared) >= 29
    assert {name: working.state[name] for name in shared} == pytest.approx(shared, rel=1e-10)
    assert -np.log10(soured.state["S_H"]) == pytest.approx(5.01, abs=0.005)


def test_the_digester_sours_beyond_its_fold():
    model = cs.load("adm1")
    diagram = cs.outcome_diagram(model, {"D": [0.05, 0.216767, 0.216768, 0.5]})
    assert list(outcomes_of(diagram)) == ["bistable: working or soured"] * 2 + ["soured"] * 2
    methane = diagram.map("q_ch4")
    published = reference("adm1")["published"]["values"]["q_ch4"]
    assert methane["working"][0] == pytest.approx(published, rel=1e-7)
    assert np.isnan(methane["working"][2:]).all()


def test_the_curve_of_folds_passes_through_the_fold():
    plane = cs.bifurcation_curves(cs.load("adm1"), {"D": (0.15, 0.3), "load": (0.8, 1.2)})
    [fold] = [curve for curve in plane.curves if curve.kind == "fold"]
    order = np.argsort(fold.parameters["load"])
    at_one = np.interp(1, fold.parameters["load"][order], fold.parameters["D"][order])
    assert at_one == pytest.approx(0.21676709, rel=1e-4)


def test_a_simulation_ends_at_the_working_state():
    model = cs.load("adm1")
    end = cs.simulate(model, {}, [0, 1500])
    published = reference("adm1")["published"]["values"]
    assert [end[name][-1] for name in ("S_ac", "S_H")] == pytest.approx(
        [published["S_ac"], published["S_H"]], rel=1e-5
    )


def test_basins_of_the_digester_part_at_an_acid_shock():
    found = cs.basins(cs.load("adm1"), {"S_ac": [0.2, 40], "X_ac": [0.7, 0.8]})
    acid = np.array([a.state["S_H"] > 1e-6 for a in found.attractors])[found.attractor]
    assert not found.unresolved
    assert acid.tolist() == [[False, False], [True, True]]


@pytest.mark.parametrize("name", ["community50", "lotka20"])
def test_a_search_for_every_steady_state_names_the_other_calls(name):
    model = load(name)
    with pytest.raises(cs.ModelError, match="attractors"):
        cs.equilibria(model)
    with pytest.raises(cs.ModelError, match="outcome_diagram"):
        cs.operating_diagram(model)


def test_more_species_than_resources():
    expected = reference("macarthur10")["steady_states"]
    pairs = [(list(entry["state"].values()), entry["stable"]) for entry in expected]
    assert_steady_states(cs.equilibria(load("macarthur10")), pairs, rtol=1e-7)


def test_a_search_that_runs_out_of_work_lists_the_stable_states():
    with pytest.warns(RuntimeWarning, match="use attractors"):
        found = cs.equilibria(load("adm1_r3"))
    stable = [(s.state["Sac"], s.state["Xac"]) for s in found if s.stable]
    assert pytest.approx((0.049957, 0.521514), rel=2e-5) in stable
    assert len(stable) == 2
    assert not found.proved
