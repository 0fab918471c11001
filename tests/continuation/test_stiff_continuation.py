"""Branches and curves when rates and states span many orders, and the checks that they pass."""

from itertools import pairwise

import numpy as np
import pytest

import chemosweep as cs
from support.bifurcating import assert_points
from support.field import load
from support.maps import cell_signatures
from support.models import signed

VIRUS = cs.load("virus").with_parameters(D=0.088)
WINDOW = {"Sin": (0.1, 4), "D": (0.02, 0.2)}


def lagged(model, rate, lags=1):
    """The growth laws see S through a chain of fast copies."""
    copies = ["S", *(f"z{k}" for k in range(lags))]
    chain = {z: f"{rate}*({before} - {z})" for before, z in pairwise(copies)}
    laws = {name: text.replace("S", copies[-1]) for name, text in model.definitions.items()}
    return cs.Model({**model.equations, **chain}, laws, model.parameters)


def rescaled(model, **units):
    def converted(text):
        for state, unit in units.items():
            text = text.replace(state, f"({state}/{unit})")
        return text

    equations = {s: f"{units.get(s, 1)}*({converted(text)})" for s, text in model.equations.items()}
    return cs.Model(
        equations, {k: converted(v) for k, v in model.definitions.items()}, model.parameters
    )


def exchanging(rate):
    """The Brusselator with x split between two pools that mix fast, and y between another two."""
    mean = {
        "x": "(x1 + x2)/2",
        "y": "(y1 + y2)/2",
        "f": "1 - (b + 1)*x + a*x^2*y",
        "g": "b*x - a*x^2*y",
    }
    rates = {
        f"{s}{k}": f"{own} + {rate}*({s}{3 - k} - {s}{k})"
        for s, own in ("xf", "yg")
        for k in (1, 2)
    }
    return cs.Model(rates, mean, {"a": 1, "b": 1}, dict.fromkeys(rates, (0, 100)))


VARIANTS = {
    "lag 1e7": lambda: lagged(VIRUS, 1e7),
    "lag 1e12": lambda: lagged(VIRUS, 1e12),
    "three lags": lambda: lagged(VIRUS, 1e10, 3),
    "lag and units": lambda: rescaled(lagged(VIRUS, 1e9), x1=1e5, x2=1e-5),
}


def places(result, names):
    return sorted(
        (p.kind, *(round(p.parameters[name], 4) for name in names)) for p in result.points
    )


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_fast_lag_changes_no_point(variant):
    plain, stiff = (
        cs.bifurcation_diagram(m, {"Sin": (0, 5)}, cycles=False)
        for m in (VIRUS, VARIANTS[variant]())
    )
    assert {"fold", "hopf"} <= {point.kind for point in plain.points}
    assert_points(stiff, [(p.kind, p.parameters["Sin"]) for p in plain.points], tolerance=1e-5)
    for branch in stiff.branches:
        leading = branch.eigenvalues[:, 0].real
        clear = abs(leading) > 1e-7
        np.testing.assert_array_equal(branch.stable[clear], leading[clear] < 0)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_fast_lag_changes_no_curve_and_no_cell(variant):
    models = VIRUS, VARIANTS[variant]()
    plain, stiff = (cs.bifurcation_curves(model, WINDOW) for model in models)
    assert sorted((c.kind, c.label) for c in stiff.curves) == sorted(
        (c.kind, c.label) for c in plain.curves
    )
    assert places(stiff, WINDOW) == places(plain, WINDOW)
    axes = {name: np.linspace(*ends, 60) for name, ends in WINDOW.items()}
    np.testing.assert_array_equal(
        *(cell_signatures(cs.operating_diagram(model, axes)) for model in models)
    )


@pytest.mark.parametrize("k", [1e3, 1e4, 1e5, 1e8, 1e12])
def test_both_hopf_points_of_the_rotifers(k):
    line = cs.bifurcation_diagram(
        load("fussmann_fast").with_parameters(k=k), {"delta": (0.05, 1.2)}, cycles=False
    )
    assert_points(line, [("hopf", 0.150982), ("hopf", 0.969539)], tolerance=max(1 / k, 1e-5))


@pytest.mark.parametrize("rate", [1e3, 1e6, 1e9])
def test_two_fast_exchanges(rate):
    line = cs.bifurcation_diagram(exchanging(rate), {"b": (0.5, 4)}, cycles=False)
    assert_points(line, [("hopf", 2)], tolerance=1e-5)
    assert line.points[0].frequency == pytest.approx(1, rel=1e-5)


def test_a_bogdanov_takens_point_in_a_large_block():
    equations = {
        "x": "y",
        "y": "a + b*z + x^2 - x*y",
        "u": "1e9*(x - u)",
        "w": "1e6*(u - w)",
        "z": "1e12*(w - z)",
    }
    plane = cs.bifurcation_curves(
        signed(equations, None, {"a": 0, "b": 0}), {"a": (-1, 1), "b": (-1, 1)}
    )
    assert places(plane, "ab") == [("bogdanov_takens", 0, 0)]
    assert sorted(curve.kind for curve in plane.curves) == ["fold", "hopf"]


def test_a_branch_from_infinity_is_as_exact_where_it_is_small():
    model = cs.Model({"x": "p*x*(1 - x) - 1"}, parameters={"p": 1})
    [branch] = cs.bifurcation_diagram(model, {"p": (-0.7, 2.8)}, cycles=False).branches
    p, x = branch.parameters["p"], branch.state["x"]
    np.testing.assert_allclose(p * x * (1 - x), 1, rtol=1e-9)


def test_folds_ten_orders_below_the_top_of_their_branch():
    # In u = log(x) the branch is a = u^3/300 - u/100, with folds at u = -1 and 1.
    model = cs.Model({"x": "a + u/100 - u^3/300"}, {"u": "log(x)"}, {"a": 0}, {"x": (1e-3, 1e15)})
    line = cs.bifurcation_diagram(model, {"a": (-0.5, 60)}, cycles=False)
    assert_points(line, [("fold", -1 / 150), ("fold", 1 / 150)])


def test_two_eigenvalues_that_cross_together_are_listed():
    # By symmetry the determinant touches zero and keeps its sign.
    equations = {s: f"(a - 1)*{s} - (x + y + z)" for s in "xyz"}
    line = cs.bifurcation_diagram(signed(equations, None, {"a": 0}), {"a": (0.3, 2)}, cycles=False)
    assert_points(line, [("branch", 1)])


def test_a_second_eigenvalue_of_absent_states_is_listed_but_invades_nothing():
    model = cs.Model({"x": "x*(a - x) + y", "y": "y*(a - y) + x"}, parameters={"a": 0})
    line = cs.bifurcation_diagram(model, {"a": (-2, 1.5)}, cycles=False)
    assert_points(line, [("transcritical", -1), ("branch", 1)])


def test_stability_that_is_lost_at_a_kink_is_warned_of():
    model = signed({"x": "max(-x, x) - y", "y": "3*(x - a)"}, None, {"a": 0})
    with pytest.warns(RuntimeWarning, match=r"At a=\S+, the steady state interior .* jump across"):
        line = cs.bifurcation_diagram(model, {"a": (-1, 1.3)}, cycles=False)
    [branch] = line.branches
    clear = abs(branch.parameters["a"]) > 1e-6
    np.testing.assert_array_equal(branch.stable[clear], branch.parameters["a"][clear] < 0)


def test_an_invasion_rate_that_changes_sign_at_a_pole_is_no_point():
    model = cs.Model({"x": "p - x", "y": "1000*x/(x - 0.3)*y - 1000*y"}, parameters={"p": 6})
    with pytest.warns(RuntimeWarning, match="At p=0.3"):
        assert_points(cs.bifurcation_diagram(model, {"p": (0, 63)}, cycles=False), [])


def test_a_branch_of_multiple_roots_is_warned_of():
    with pytest.warns(RuntimeWarning, match="could not be followed"):
        cs.bifurcation_diagram(cs.Model({"x": "(a - x)^3"}, None, {"a": 1}), {"a": (1, 2)})


def test_a_boundary_with_no_curve_is_warned_of():
    model = cs.Model({"x": "x*(if(a > b, 1, -1) - x)"}, None, {"a": 0, "b": 0})
    with pytest.warns(RuntimeWarning, match=r"a=\S+, b="):
        cs.bifurcation_curves(model, {"a": (0, 1), "b": (0.2, 0.9)})


def test_slow_eigenvalues_keep_their_digits_beside_a_fast_lag():
    equations = {"x": "y - x", "y": "1.24/(1.24 + z) - 0.3*y", "z": "x - z"}
    lagged = {**equations, "y": "1.24/(1.24 + lag) - 0.3*y", "lag": "1e12*(z - lag)"}
    (plain,), (stiff,) = (cs.equilibria(cs.Model(each)) for each in (equations, lagged))
    assert stiff.eigenvalues[:3] == pytest.approx(plain.eigenvalues, rel=1e-9)


def test_a_curve_that_rests_on_zero_over_zero_warns():
    equations = {"x": "2 - z/(K + z) - x", "z": "z*(a - b*x - z)"}
    model = cs.Model(equations, parameters={"K": 0, "a": 1, "b": 1})
    with pytest.warns(RuntimeWarning) as caught:
        cs.bifurcation_curves(model, {"a": (0.5, 3), "b": (0.5, 2)})
    assert any("does not solve the equations" in str(each.message) for each in caught)
