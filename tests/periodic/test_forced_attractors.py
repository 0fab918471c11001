"""Attractors, outcomes and basins of models with a period."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import chemosweep as cs
from support.forced import forced_model, label_of, records
from support.results import assert_same

POINTS = records("points")


def outcomes_of(diagram):
    return np.array([region.outcome for region in diagram.regions] + ["?"] * 9)[diagram.region]


@pytest.mark.parametrize(("name", "point"), POINTS, ids=[name for name, _ in POINTS])
def test_reference_points(name, point):
    found = cs.attractors(forced_model(name, **point["parameters"]))
    assert len(found) == len(point["attractors"])
    for expected in point["attractors"]:
        period = expected.get("period") and pytest.approx(
            expected["period"] * point["parameters"]["T"]
        )
        (own,) = [
            a
            for a in found
            if (a.kind, a.label, a.period) == (expected["kind"], label_of(expected), period)
        ]
        if own.kind == "cycle":
            assert own.state == pytest.approx(expected["state"], rel=1e-7, abs=1e-10)
        else:
            assert (
                abs(own.lyapunov - expected["lyapunov"])
                < own.lyapunov_error + expected["lyapunov_error"]
            )


@pytest.mark.parametrize("refine", [False, True])
def test_washout_of_serial_transfer_has_its_closed_form(refine):
    f, period = np.linspace(0.05, 0.99, 70), np.linspace(0.2, 8, 66)
    diagram = cs.outcome_diagram(
        forced_model("serial_transfer"), {"f": f, "T": period}, refine=refine
    )
    grows = 0.75 * period > -np.log(1 - f[:, None])
    np.testing.assert_array_equal(outcomes_of(diagram), np.where(grows, "x wins", "washout"))


def test_amplitude_zero_gives_the_unforced_outcomes():
    model = forced_model("haldane_periodic_feed", a=0)
    unforced = cs.Model(model.equations, {**model.definitions, "feed": "Sin"}, model.parameters)
    axes = {"Sin": np.linspace(0.53, 15, 24), "D": np.linspace(0.051, 1.09, 24)}
    np.testing.assert_array_equal(
        *(outcomes_of(cs.outcome_diagram(own, axes)) for own in (model, unforced))
    )
    assert {attractor.kind for attractor in cs.attractors(model)} == {"cycle"}


def test_threads_and_refinement_change_no_cell():
    model = forced_model("haldane_periodic_feed")
    axes = {"Sin": np.linspace(0.5, 15, 70), "D": np.linspace(0.05, 1.1, 70)}
    plain = cs.outcome_diagram(model, axes, threads=1)
    refined = cs.outcome_diagram(model, axes, refine=True, threads=3)
    np.testing.assert_array_equal(outcomes_of(plain), outcomes_of(refined))


def test_a_map_is_the_mean_over_a_period():
    model = cs.Model({"x": "1 + a*sin(2*pi*t/T) - x"}, parameters={"a": 1, "T": 3}, period="T")
    periods = np.linspace(1, 20, 7)
    mean = cs.outcome_diagram(model, {"T": periods}).map("x^2")
    (values,) = mean.values
    np.testing.assert_allclose(values, 1 + 0.5 / (1 + (2 * np.pi / periods) ** 2), rtol=1e-6)


def test_a_map_refuses_a_jump_that_it_would_blur():
    diagram = cs.outcome_diagram(
        cs.Model({"x": "a*heav(sin(2*pi*t)) - x"}, parameters={"a": 1}, period="1"), {"a": [1, 2]}
    )
    np.testing.assert_allclose(diagram.map("a*heav(sin(2*pi*t))").values[0], [0.5, 1])
    with pytest.raises(cs.ModelError, match="jumps at a time"):
        diagram.map("if(mod(t, 1) < 0.01, x, 0)")


def test_a_pulse_alone_doubles_its_period():
    found = cs.attractors(cs.Model({"x": "0"}, period="1", pulse={"x": "x*exp(2.6*(1 - x))"}))
    assert ([cycle.period for cycle in found], found.status) == ([4], cs.Status.OK)


def test_a_refilled_substrate_is_no_species():
    assert cs.load("serial_transfer").species == ("x1", "x2")


def test_basins_agree_with_scipy():
    model = forced_model("haldane_periodic_feed")
    starts = np.linspace(0.2, 9, 12)
    found = cs.basins(model, {"x": starts}, {"S": 6})

    def rates(t, y):
        mu = 3 * y[0] / (1 + y[0] + y[0] ** 2)
        return [0.5 * (10 + 5 * math.sin(0.4 * math.pi * t) - y[0]) - mu * y[1], (mu - 0.5) * y[1]]

    lives = [solve_ivp(rates, (0, 150), [6, x], "LSODA", rtol=1e-9).y[1, -1] > 1 for x in starts]
    assert len(set(lives)) == 2
    assert [found.attractors[fate].label == "x" for fate in found.attractor] == lives


def test_basin_stability_follows_the_threshold():
    odds = cs.basin_stability(
        forced_model("serial_transfer"), {"f": [0.5, 0.97]}, {"S": (0, 6), "x": (0.1, 2)}, samples=8
    )
    shares = dict(
        zip((own.label for own in odds.attractors), odds.probability.tolist(), strict=True)
    )
    assert shares == {"x": [1, 0], "washout": [0, 1]}


def test_totals_and_algebra_hold_under_forcing():
    model = cs.Model(
        {"A": "B - q*A", "B": "q*A - B"},
        parameters={"total": 3},
        algebraic={"q": "q^3 + q - 2 - sin(2*pi*t)"},
        bounds={"q": (0, 5)},
        totals={"total": "A + B"},
        period="1",
    )
    (cycle,) = cs.attractors(model)

    def rate(t, y):
        return 3 - y - np.roots([1, 0, 1, -2 - math.sin(2 * math.pi * t)])[-1].real * y

    settled = solve_ivp(rate, (0, 12), [1.5], "DOP853", rtol=1e-10, atol=1e-12).y[0, -1]
    assert cycle.state == pytest.approx({"A": settled, "B": 3 - settled, "q": 1}, rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "period"),
    [
        ("1 + sin(t) - x", "3"),
        ("exp(-t) - x", "1"),
        ("heav(5 - t) - x", "2"),
        ("if(mod(t, 168) < 144, 1, 0) - x", "24"),
    ],
)
def test_a_period_that_the_equations_lack_is_refused(rate, period):
    with pytest.raises(cs.ModelError, match="period"):
        cs.attractors(cs.Model({"x": rate}, period=period))


@pytest.mark.parametrize(
    "call", [cs.equilibria, cs.operating_diagram, cs.limit_cycles, cs.resilience]
)
def test_a_call_for_autonomous_models_names_the_others(call):
    with pytest.raises(cs.ModelError, match="outcome_diagram"):
        call(cs.load("serial_transfer"))


def test_time_without_a_period_is_for_simulate():
    with pytest.raises(cs.ModelError, match=r"simulate.*period"):
        cs.attractors(cs.Model({"x": "1 + sin(t) - x"}))


def test_results_open_whole(tmp_path):
    model = forced_model("serial_transfer")
    for result in (
        cs.attractors(model),
        cs.basins(model, {"x": [0.1, 1]}, {"S": 1}),
        cs.bifurcation_diagram(model, {"f": (0.5, 0.95)}),
        cs.outcome_diagram(model, {"f": [0.5, 0.7, 0.95], "T": [1, 2]}),
    ):
        result.save(tmp_path / "saved.nc")
        opened = cs.open_result(tmp_path / "saved.nc")
        assert_same(opened, result)
        assert (opened.model.period, opened.model.pulse) == ("T", model.pulse)


def test_the_builder_makes_both_kinds():
    monod = {"x": cs.toolkit.monod(m=1, K=2)}
    batch = cs.toolkit.chemostat(monod, yields={"x": 0.5}, Sin=6, transfer=(0.8, 3))
    fed = cs.toolkit.chemostat({"x": "3*S/(1 + S + S^2)"}, Sin=10, periodic_feed=(0.5, 5))
    for built, name in ((batch, "serial_transfer"), (fed, "haldane_periodic_feed")):
        for own, expected in zip(
            cs.attractors(built), cs.attractors(forced_model(name)), strict=True
        ):
            assert own.state == pytest.approx(expected.state)
    with pytest.raises(cs.ModelError, match="between 0 and 1"):
        cs.toolkit.chemostat(monod, transfer=(1, 3))
