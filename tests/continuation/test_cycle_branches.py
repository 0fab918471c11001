"""Families of cycles: their bifurcations, and each way that they end."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import chemosweep as cs
from support.bifurcating import assert_points, bautin, roessler, two_oscillators
from support.models import rings
from support.reference import builtin_model, outside_model, records


@pytest.mark.parametrize(("name", "record"), records("cycles"))
def test_a_branch_ends_at_the_edge_of_the_range_on_the_reference_cycle(name, record):
    feed = record["Sin"]
    lines = (
        cs.bifurcation_diagram(builtin_model(name, record), {"Sin": ends})
        for ends in ((0, feed), (feed, 2 * feed))
    )
    branch = next(b for line in lines for b in line.cycles if b.parameters["Sin"][-1] == feed)
    assert (branch.end, branch.stable[-1]) == ("range", record["stable"])
    assert branch.period[-1] == pytest.approx(record["period"], rel=1e-5)
    assert [v[-1] for v in branch.minimum.values()] == pytest.approx(record["min"], rel=1e-4)
    assert [v[-1] for v in branch.maximum.values()] == pytest.approx(record["max"], rel=1e-4)
    assert abs(branch.multipliers[-1, 1]) == pytest.approx(record["floquet"], abs=1e-4)


def test_one_branch_joins_two_hopf_points():
    line = cs.bifurcation_diagram(cs.load("predator_prey_mortality"), {"Sin": (0, 30)})
    assert [point.kind for point in line.points] == ["transcritical"] * 2 + ["hopf"] * 3
    assert [branch.end for branch in line.cycles] == ["hopf", "range"]
    ends = [branch.parameters["Sin"][[0, -1]] for branch in line.cycles]
    np.testing.assert_allclose(ends, [(0.52555, 0.71593), (12.48086, 30)], atol=1e-5)
    assert all(branch.stable.all() for branch in line.cycles)


def test_a_fold_of_cycles():
    line = cs.bifurcation_diagram(bautin(), {"a": (-1, 1.3)})
    assert_points(line, [("cycle_fold", -0.25), ("hopf", 0)], 1e-8)
    [branch] = line.cycles
    q = branch.maximum["x"] ** 2
    np.testing.assert_allclose(branch.parameters["a"], q**2 - q, atol=1e-5)
    np.testing.assert_allclose(branch.period, 2 * np.pi, rtol=1e-6)
    np.testing.assert_array_equal(branch.stable, q > 0.5 - 1e-5)


def test_period_doubling():
    line = cs.bifurcation_diagram(roessler(), {"c": (0.3, 3.2)})
    [point] = [point for point in line.points if point.kind == "period_doubling"]
    c = point.parameters["c"]

    def variational(_, values):
        x, y, z = values[:3]
        jacobian = np.array([[0, -1, -1], [1, 0.2, 0], [z, 0, x - c]])
        return [-y - z, x + 0.2 * y, 0.2 + z * (x - c), *(jacobian @ values[3:].reshape(3, 3)).flat]

    start = [*point.state.values(), *np.eye(3).flat]
    end = solve_ivp(variational, (0, point.period), start, "DOP853", rtol=1e-10, atol=1e-12).y[
        :, -1
    ]
    np.testing.assert_allclose(end[:3], start[:3], atol=1e-5)
    assert np.linalg.eigvals(end[3:].reshape(3, 3)).real.min() == pytest.approx(-1, abs=1e-5)


def test_a_torus_point():
    line = cs.bifurcation_diagram(two_oscillators("a - q", "q - 0.6 - r", a=0), {"a": (-1, 1.3)})
    assert_points(line, [("hopf", 0), ("torus", 0.6)], 1e-7)
    [branch] = line.cycles
    a = branch.parameters["a"]
    np.testing.assert_array_equal(branch.stable, a < 0.6 + 1e-6)
    expected = np.exp(2 * np.pi * (0.7 + 1.37j))
    assert np.abs(branch.multipliers[-1] - expected).min() < 1e-4 * abs(expected)


def test_the_period_grows_without_bound_at_a_homoclinic_orbit():
    [branch] = cs.bifurcation_diagram(outside_model("cstr_exp"), {"Da": (0.05, 0.2)}).cycles
    assert branch.end == "unbounded_period"
    assert branch.parameters["Da"][-1] == pytest.approx(0.1055071, abs=3e-4)
    assert branch.period[-1] > 4 * branch.period[0]


def test_the_period_grows_without_bound_at_a_fold_on_the_cycle():
    [branch] = cs.bifurcation_diagram(rings("a - q", "1 - x", a=0), {"a": (-1, 2)}).cycles
    assert branch.end == "unbounded_period"
    a = branch.parameters["a"]
    assert a[-1] == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose((2 * np.pi / branch.period) ** 2, 1 - a, atol=1e-5)


def test_a_species_dies_out_along_the_branch():
    equations = {"x": "(a - q)*x - y", "y": "(a - q)*y + x", "z": "z*(0.5 - q - z)"}
    bounds = dict.fromkeys("xy", (-100, 100))
    model = cs.Model(equations, {"q": "x^2 + y^2"}, {"a": 0}, bounds)
    branches = {b.label: b for b in cs.bifurcation_diagram(model, {"a": (-1, 1.3)}).cycles}
    assert (branches["z"].end, branches["washout"].end) == ("extinction", "range")
    assert branches["z"].parameters["a"][-1] == pytest.approx(0.5, abs=1e-5)
    a = branches["washout"].parameters["a"]
    clear = abs(a - 0.5) > 1e-5
    np.testing.assert_array_equal(branches["washout"].stable[clear], a[clear] > 0.5)


def test_the_amplitude_grows_without_bound():
    [branch] = cs.bifurcation_diagram(rings("a - q/(1 + q)", a=0), {"a": (-1, 2)}).cycles
    assert branch.end == "unbounded_amplitude"
    assert branch.parameters["a"][-1] == pytest.approx(1, abs=1e-5)
