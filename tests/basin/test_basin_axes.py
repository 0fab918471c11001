"""Maps over parameters, over reduced planes, and of models with totals."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import end_states, fates
from support.models import HALDANE, chemostat, haldane_roots, rings, rivals, threshold
from support.python_model import scipy_trajectory

EPIDEMIC = cs.Model(
    {"S": "I - S*I^2", "I": "S*I^2 - I"}, parameters={"N": 2.5}, totals={"N": "S + I"}
)


def test_a_state_against_a_parameter():
    xs, thresholds = np.linspace(0.013, 1.5, 37), np.linspace(0.9, 0.1, 21)
    expected = np.where(xs[:, None] > thresholds, "x", "washout")
    basins = cs.basins(threshold(), {"x": xs, "a": thresholds})
    np.testing.assert_array_equal(fates(basins), expected)
    assert len(basins.attractors) == 2
    assert basins.equilibria is None
    np.testing.assert_array_equal(
        fates(cs.basins(threshold(), {"a": thresholds, "x": xs})), expected.T
    )


def test_where_one_inoculum_ends_at_each_operating_point():
    feeds, dilutions = np.linspace(0.53, 10, 31), np.linspace(0.11, 1.3, 29)
    start = {"x": 0.5, "S": "Sin - x"}
    basins = cs.basins(chemostat(HALDANE), {"Sin": feeds, "D": dilutions}, start)
    # On the invariant line S + x = Sin, the species lasts if S starts below the larger root.
    with np.errstate(invalid="ignore"):
        low, high = haldane_roots(dilutions)
    lasts = (feeds[:, None] > low) & (feeds[:, None] - 0.5 < high)
    np.testing.assert_array_equal(fates(basins), np.where(lasts, "x", "washout"))
    assert [a.label for a in basins.attractors] == ["washout", "x"]
    example = basins.attractors[1]
    assert example.state["S"] == pytest.approx(haldane_roots(example.parameters["D"])[0])


def test_a_parameter_between_two_states():
    model = rivals()
    xs, strengths, ys = (
        np.linspace(0.1, 1, 5),
        np.array([0.3, 0.8, 1.5, 3]),
        np.linspace(0.13, 1.1, 6),
    )
    found = fates(cs.basins(model, {"x": xs, "c": strengths, "y": ys}))
    expected = np.where(strengths[:, None] < 1, "x+y", np.where(xs[:, None, None] > ys, "x", "y"))
    np.testing.assert_array_equal(found, expected)


def test_a_cycle_keeps_its_identity_beyond_a_hopf_point():
    growth = np.linspace(-0.95, 0.95, 20)
    basins = cs.basins(rings("m - q", m=0), {"m": growth}, {"x": 0.5, "y": 0})
    assert [a.kind for a in basins.attractors] == ["equilibrium", "cycle"]
    np.testing.assert_array_equal(basins.attractor, growth > 0)


def test_the_reduced_plane_of_the_predator_prey_paper():
    model, values = cs.load("predator_prey"), np.linspace(0.01, 3, 40)
    basins = cs.basins(model, {"x1": values, "x2": values}, {"S": "Sin - x1 - x2"})
    outside = values[:, None] + values > 2.9
    np.testing.assert_array_equal(basins.attractor == cs.Status.OUTSIDE_DOMAIN, outside)
    assert basins.unresolved == {cs.Status.OUTSIDE_DOMAIN: outside.mean()}
    assert basins.fractions.sum() == pytest.approx(1)
    for row, column in np.random.default_rng(3).choice(np.argwhere(~outside), 20):
        start = {"S": 2.9 - values[row] - values[column], "x1": values[row], "x2": values[column]}
        found = basins.attractors[basins.attractor[row, column]].state
        final = scipy_trajectory(model, start, [0, 3000])[:, -1]
        np.testing.assert_allclose(list(found.values()), final, atol=1e-6)


@pytest.mark.parametrize("method", ["auto", "stiff"])
def test_a_total_gives_the_other_state(method):
    # I*(N - I) = 1 at I = 0.5, which repels, and at I = 2.
    infected = np.linspace(0.03, 2.43, 25)
    basins = cs.basins(EPIDEMIC, {"I": infected}, method=method)
    expected = np.where(infected[:, None] > 0.5, [0.5, 2], [2.5, 0])
    np.testing.assert_allclose(end_states(basins), expected)


def test_a_total_as_an_axis():
    totals, infected = np.linspace(1.05, 4.05, 16), np.linspace(0.03, 2.43, 13)
    found = fates(cs.basins(EPIDEMIC, {"N": totals, "I": infected}))
    with np.errstate(invalid="ignore"):
        spreads = infected > ((totals - np.sqrt(totals**2 - 4)) / 2)[:, None]
    expected = np.where(
        infected > totals[:, None], "OUTSIDE_DOMAIN", np.where(spreads, "I", "washout")
    )
    np.testing.assert_array_equal(found, expected)


def test_starts_that_miss_the_total_are_outside_the_domain():
    basins = cs.basins(EPIDEMIC, {"S": [0.5, 1.5], "I": [1, 2]})
    assert fates(basins).tolist() == [["OUTSIDE_DOMAIN", "I"], ["I", "OUTSIDE_DOMAIN"]]
