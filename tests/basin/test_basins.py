"""Basin maps against SciPy, the papers and symmetry."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import end_states, fates
from support.models import HALDANE, chemostat, rivals
from support.python_model import scipy_trajectory
from support.reference import builtin_model, records

# Model, operating point, the states that are not axes, the end of both axes, attractors.
MAPS = {
    "predator_prey": ("predator_prey", {}, {"S": 1}, 3, 2),
    "mutual_inhibition": ("mutual_inhibition", {}, {"S": 0.5}, 1, 2),
    "virus, bistable": ("virus", {"Sin": 12.06, "D": 0.67}, {"S": 1.5, "v": 2.5}, 12, 2),
    "virus, tristable": ("virus", {}, {"S": 0.5, "v": 1}, 1.5, 3),
}


@pytest.mark.parametrize(("name", "point", "start", "high", "count"), MAPS.values(), ids=MAPS)
def test_sampled_starts_agree_with_scipy(name, point, start, high, count):
    model, values = cs.load(name).with_parameters(point), np.linspace(0.01, high, 48)
    basins = cs.basins(model, {"x1": values, "x2": values}, start)
    assert [(a.kind, a.stable) for a in basins.attractors] == [("equilibrium", True)] * count

    attractor, random = basins.attractor, np.random.default_rng(6)
    edges = np.argwhere(attractor[:, 1:] != attractor[:, :-1])
    inside = [random.choice(np.argwhere(attractor == k), 5) for k in range(count)]
    edges = random.choice(edges, 5)
    found = end_states(basins)
    for row, column in np.vstack([edges, edges + np.array([0, 1]), *inside]):
        initial = start | {"x1": values[row], "x2": values[column]}
        final = scipy_trajectory(model, initial, [0, 1e5])[:, -1]
        np.testing.assert_allclose(found[row, column], final, atol=1e-5, err_msg=str(initial))


@pytest.mark.parametrize(
    ("name", "case"), records("cases", having="final") + records("trajectories")
)
def test_stated_trajectories_end_where_they_say(name, case):
    model = builtin_model(name, case)
    start = dict(zip(model.states, case["initial"], strict=True))
    basins = cs.basins(model, {"S": [start.pop("S")]}, start)
    np.testing.assert_allclose(end_states(basins), [case["final"]], rtol=1e-9)


def test_two_attractors_of_one_chemostat():
    model, feeds = chemostat(HALDANE, Sin=10, D=0.75), np.linspace(0, 10, 30)
    # S + x = Sin is invariant, and on it the saddle at S = (3 + sqrt(5))/2 parts the basins.
    basins = cs.basins(model, {"S": feeds}, {"x": "Sin - S"})
    np.testing.assert_array_equal(fates(basins), np.where(feeds < 2.618034, "x", "washout"))
    assert basins.equilibria.signature == "washout:S x:S x:U"


@pytest.mark.parametrize(
    ("xs", "ys"),
    [
        (np.linspace(0.01, 2, 67), np.linspace(0.013, 3, 45)),
        (np.linspace(2, 0.01, 20), np.geomspace(1e-6, 90, 31)),
        (np.array([0.5]), np.array([0.499, 0.501])),
    ],
    ids=["even", "descending and log", "fewer starts than lanes"],
)
def test_the_species_that_starts_ahead_wins(xs, ys):
    basins = cs.basins(rivals(), {"x": xs, "y": ys})
    expected = np.where(xs[:, None] > ys, "x", "y")
    np.testing.assert_array_equal(fates(basins), expected)
    shares = [np.mean(expected == attractor.label) for attractor in basins.attractors]
    np.testing.assert_allclose(basins.fractions, shares)
    np.testing.assert_array_equal(fates(cs.basins(rivals(), {"y": ys, "x": xs})), expected.T)


def test_three_axes():
    model = cs.Model({s: f"{s}*(1 + {s} - 2*(x + y + z))" for s in "xyz"})
    axes = {s: np.linspace(0.1 + 0.013 * i, 1 + 0.007 * i, 7 + i) for i, s in enumerate("xyz")}
    leader = np.argmax(np.meshgrid(*axes.values(), indexing="ij"), axis=0)
    np.testing.assert_array_equal(fates(cs.basins(model, axes)), np.array(list("xyz"))[leader])


def test_a_start_without_a_species_ends_without_it():
    basins = cs.basins(chemostat(), {"S": [0.5, 2], "x": [0, 1e-12, 1]})
    assert fates(basins).tolist() == [["washout", "x", "x"]] * 2
    assert {a.label: a.stable for a in basins.attractors} == {"washout": False, "x": True}


def test_a_start_near_a_saddle_is_followed_past_it():
    basins = cs.basins(rivals(), {"x": 1 / 3 + np.array([-1e-5, 1e-5])}, {"y": "1/3"}, rtol=1e-9)
    assert fates(basins).tolist() == ["y", "x"]


def test_attractors_closer_than_any_fixed_radius():
    model = cs.Model({"x": "1e12*(1e-6 - x)*(2e-6 - x)*(3e-6 - x)"})
    xs = np.linspace(1e-7, 4e-6, 30)
    found = end_states(cs.basins(model, {"x": xs}, atol=1e-14))
    np.testing.assert_allclose(found[:, 0], np.where(xs < 2e-6, 1e-6, 3e-6))


def test_signed_states():
    model = cs.Model({"x": "x - x^3"}, bounds={"x": (-5, 5)})
    xs = np.linspace(-3, 3, 40)
    np.testing.assert_allclose(end_states(cs.basins(model, {"x": xs}))[:, 0], np.sign(xs))


def test_starts_outside_the_domain_are_left_out_of_the_fractions():
    basins = cs.basins(rivals(), {"x": [0.1, 0.2, 0.9, 1.5]}, {"y": "1 - x"})
    assert fates(basins).tolist() == ["y", "y", "x", "OUTSIDE_DOMAIN"]
    shares = {a.label: f for a, f in zip(basins.attractors, basins.fractions, strict=True)}
    assert shares == pytest.approx({"x": 1 / 3, "y": 2 / 3})
    assert basins.unresolved == {cs.Status.OUTSIDE_DOMAIN: 0.25}


def test_a_start_that_blows_up_leaves_the_others_alone():
    basins = cs.basins(cs.Model({"x": "x*(x - 1)"}), {"x": [0.5, 0.9, 1.1, 5]})
    assert fates(basins).tolist() == ["washout", "washout", "DIVERGED", "DIVERGED"]


def test_a_start_that_has_not_arrived_gets_no_guess():
    basins = cs.basins(rivals(), {"x": [0.333, 0.334]}, {"y": 0.3335}, t_max=0.1)
    assert basins.unresolved == {cs.Status.UNDECIDED: 1}


def test_a_cycle_is_not_taken_for_the_steady_state_inside_it():
    model = cs.load("predator_prey_mortality").with_parameters(Sin=0.6, D=0.25)
    basins = cs.basins(model, {"x1": [0.05, 0.1], "x2": [0.02, 0.05]}, {"S": 0.4})
    assert all(k >= 0 and basins.attractors[k].kind == "cycle" for k in basins.attractor.flat)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"start": {}}, r"\by\b"),
        ({"start": {"x": 1, "y": 1}}, r"\bx\b"),
        ({"start": {"y": "2*q"}}, "'q'"),
        ({"axes": {"x": [1, 1]}}, "strictly"),
        ({"rtol": -1}, "rtol"),
        ({"t_max": 0}, "t_max"),
    ],
)
def test_wrong_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        cs.basins(rivals(), **{"axes": {"x": [1, 2]}, "start": {"y": 1}} | arguments)
