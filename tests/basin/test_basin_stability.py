"""Probabilities of outcomes against closed forms, and their identity from cell to cell."""

import numpy as np
import pytest

import chemosweep as cs
from support.models import HALDANE, chemostat, haldane_roots, rings, rivals, signed, threshold
from support.reference import outside_model

UNIT = {"x": (0, 1)}


def test_one_point():
    odds = cs.basin_stability(rivals(), None, {"y": (0, 1), "x": (0, 2)}, samples=4000)
    assert [a.label for a in odds.attractors] == ["x", "y"]
    np.testing.assert_allclose(odds.probability, [0.75, 0.25], atol=0.005)
    np.testing.assert_allclose(odds.error, np.sqrt(0.75 * 0.25 / 4000), rtol=0.02)
    assert not odds.unresolved


def test_the_chance_of_extinction_is_the_threshold():
    thresholds = np.linspace(0.05, 0.95, 19)
    odds = cs.basin_stability(threshold(), {"a": thresholds}, UNIT)
    assert [a.label for a in odds.attractors] == ["washout", "x"]
    # Independent samples would be off by 0.015.
    np.testing.assert_allclose(odds.probability, np.c_[thresholds, 1 - thresholds], atol=0.004)


def test_a_box_and_a_start_that_follow_the_parameters():
    feeds, dilutions = np.linspace(1.1, 10, 7), np.linspace(0.3, 0.95, 6)
    axes = {"Sin": feeds, "D": dilutions}
    odds = cs.basin_stability(
        chemostat(HALDANE), axes, {"S": (0, "Sin")}, start={"x": "Sin - S"}, samples=400
    )
    lasts = np.minimum(haldane_roots(dilutions)[1] / feeds[:, None], 1)
    np.testing.assert_allclose(odds.probability, np.stack([1 - lasts, lasts], axis=-1), atol=0.01)
    assert odds.error.shape == (7, 6, 2)


def test_the_basin_inside_an_unstable_cycle():
    squares, model = np.linspace(0.3, 2, 5), rings("(q - a)*(4 - q)/4", a=1)
    odds = cs.basin_stability(model, {"a": squares}, dict.fromkeys("xy", (-2, 2)), samples=600)
    assert [a.kind for a in odds.attractors] == ["equilibrium", "cycle"]
    np.testing.assert_allclose(odds.probability[:, 0], np.pi * squares / 16, atol=0.02)
    np.testing.assert_allclose(odds.probability.sum(axis=-1), 1)


def test_seeds_repeat_differ_and_scatter_within_the_error():
    box = {"x": (0, 2), "y": (0, 1)}
    runs = [cs.basin_stability(rivals(), None, box, samples=200, seed=s) for s in [0, *range(30)]]
    np.testing.assert_array_equal(runs[0].probability, runs[1].probability)
    estimates = np.array([run.probability[0] for run in runs[1:]])
    assert 0 < estimates.std() < runs[0].error[0]
    assert estimates.mean() == pytest.approx(0.75, abs=0.006)


def test_samples_outside_the_domain_are_left_out():
    model = cs.Model({"x": "x*(x - 1)"}, parameters={"low": 0})
    odds = cs.basin_stability(model, {"low": [-9, -2, 0]}, {"x": ("low", "low + 4")})
    outside, diverged = (odds.unresolved[cs.Status[s]] for s in ("OUTSIDE_DOMAIN", "DIVERGED"))
    np.testing.assert_allclose(outside, [1, 0.5, 0], atol=0.004)
    np.testing.assert_allclose(diverged, [0, 0.25, 0.75], atol=0.004)
    np.testing.assert_allclose(odds.probability[:, 0], [np.nan, 0.5, 0.25], atol=0.006)
    assert odds.error[1, 0] == pytest.approx(np.sqrt(0.25 / 500), rel=0.01)


def test_two_states_with_one_label_keep_their_identities():
    model = outside_model("cstr_exp").with_parameters(B=8, beta=0)
    numbers = np.linspace(0.002, 0.08, 40)
    odds = cs.basin_stability(model, {"Da": numbers}, {"x": (0, 1), "y": (0, 8)}, samples=200)
    assert [a.label for a in odds.attractors] == ["interior", "interior"]
    assert odds.attractors[0].state["x"] < 0.5 < odds.attractors[1].state["x"]
    # The folds are where 8*x*(1 - x) = 1.
    folds = (1 + np.array([-1, 1]) * np.sqrt(0.5)) / 2
    ignition, extinction = folds / (1 - folds) * np.exp(-8 * folds)
    cold, hot = odds.probability.T
    np.testing.assert_array_equal(cold > 0, numbers < ignition)
    np.testing.assert_array_equal(hot > 0, numbers > extinction)


def test_identities_hold_while_the_states_move_past_each_others_places():
    model = signed({"x": "u - u^3"}, {"u": "x - shift"}, {"shift": 0})
    axes = {"shift": np.linspace(-5, 5, 41)}
    odds = cs.basin_stability(model, axes, {"x": ("shift - 1", "shift + 3")}, samples=200)
    np.testing.assert_allclose(odds.probability, np.tile([0.25, 0.75], (41, 1)), atol=0.015)


@pytest.mark.parametrize(
    "axes",
    [{"D": [0.6, 0.65, 0.7, 0.7499, 0.8]}, {"Sin": [0, 0.5, 2, 3]}],
    ids=["next to a transcritical point", "from no feed"],
)
def test_a_branch_is_one_attractor_even_where_a_state_nears_zero(axes):
    odds = cs.basin_stability(chemostat(), axes, {"S": (0, 3), "x": (0, 3)}, samples=20)
    assert [a.label for a in odds.attractors] == ["washout", "x"]


def test_the_outcomes_are_the_stable_states_of_the_diagram():
    model = cs.load("mutual_inhibition")
    axes = {"Sin": np.linspace(0.23, 3, 8), "D": np.linspace(0.11, 1.2, 8)}
    # Each rival starts far ahead in some samples.
    start = {"x1": "10^(8*S - 8)", "x2": "10^(-8*S)"}
    odds = cs.basin_stability(model, axes, {"S": (0, 1)}, start=start, samples=32)
    diagram = cs.operating_diagram(model, axes)
    for cell in np.ndindex(8, 8):
        signature = diagram.regions[diagram.region[cell]].signature.split()
        reached = [f"{odds.attractors[k].label}:S" for k in np.flatnonzero(odds.probability[cell])]
        assert reached == [entry for entry in signature if entry.endswith(":S")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"box": {}}, "box"),
        ({"box": {"x": (2, 1)}}, "must rise"),
        ({"box": {"x": 1}}, "pair"),
        ({"box": {"x": (0, "x")}}, "not on states"),
        ({"box": {"q": (0, 1)}}, "'q'"),
        ({"axes": {"x": [1, 2]}}, "no parameter"),
        ({"start": {"x": 1}}, r"\bx\b"),
        ({"samples": 0}, "samples"),
    ],
)
def test_wrong_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        cs.basin_stability(threshold(), **{"axes": None, "box": UNIT} | arguments)
