"""Rates that vanish with a species, though it is not one of their factors."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import chemosweep as cs
from chemosweep import _core
from chemosweep.model.graph import Op
from support.maps import cell_signatures

GRAZING = {
    "1 - exp(-P)": lambda P: -np.expm1(-P),
    "tanh(P)": np.tanh,
    "log((2 + P)/2)": lambda P: np.log1p(P / 2),
    "(exp(1) - exp(1 - P))/2": lambda P: -np.expm1(-P) * np.e / 2,
}


def grazed(law):
    equations = {"S": "D*(Sin - S) - u*P", "P": "(u - D)*P - g*Z", "Z": "(0.7*g - D)*Z"}
    return cs.Model(equations, {"u": "2*S/(1 + S)", "g": f"1.5*({law})"}, {"Sin": 10, "D": 0.2})


def period_of(rates, start, level, end):
    """By SciPy, between the last two times that the second coordinate rises through the level."""

    def rising(_, y):
        return y[1] - level

    rising.direction = 1
    run = solve_ivp(rates, (0, end), start, "LSODA", events=rising, rtol=1e-10, atol=1e-10)
    return np.diff(run.t_events[0])[-1]


@pytest.mark.parametrize("law", GRAZING)
def test_a_cycle_on_which_the_prey_gets_rare(law):
    def logarithmic(_, y):
        S, P, Z = y[0], *np.exp(y[1:])
        u, g = 2 * S / (1 + S), 1.5 * GRAZING[law](P)
        return [0.2 * (10 - S) - u * P, u - 0.2 - g / P * Z, 0.7 * g - 0.2]

    [cycle] = cs.limit_cycles(grazed(law))
    assert cycle.period == pytest.approx(period_of(logarithmic, [8, 0, 0], 0, 300), rel=1e-6)
    assert cycle.minimum["P"] > 0


def test_a_cycle_of_species_that_vanish_only_together():
    def logarithmic(_, y):
        R, N, I, P = y[0], *np.exp(y[1:])  # noqa: E741
        f = 0.7 * R / (4 + R)
        infection = 2e-8 * N * P
        return [
            0.2 * (25 - R) - 2e-6 * f * N,
            f - 0.2 - infection / N,
            infection / I - 2.2,
            (160 * I - infection) / P - 0.2,
        ]

    equations = {
        "R": "0.2*(25 - R) - 2e-6*f*N",
        "N": "(f - 0.2)*N - 2e-8*N*P",
        "I": "2e-8*N*P - 2.2*I",
        "P": "160*I - 2e-8*N*P - 0.2*P",
    }
    model = cs.Model(equations, {"f": "0.7*R/(4 + R)"})
    basins = cs.basins(model, {"N": [1e5, 1e6]}, {"R": 25, "I": 0, "P": 1e5})
    assert basins.attractor.tolist() == [0, 0]
    expected = period_of(logarithmic, [25, 13, 5, 12], 10, 1300)
    assert basins.attractors[0].period == pytest.approx(expected, rel=1e-6)


def test_light_limited_growth():
    growth = "6/x*log((100 + I)/(100 + I*exp(-x/5)))"
    model = cs.Model({"x": "(mu - D)*x"}, {"mu": growth}, {"D": 0.3, "I": 500})
    found = cs.equilibria(model)
    assert (found.signature, found.proved) == ("washout:U x:S", True)
    x = brentq(lambda x: 6 / x * np.log(600 / (100 + 500 * np.exp(-x / 5))) - 0.3, 1, 100)
    assert found[1].state["x"] == pytest.approx(x, rel=1e-10)
    assert found[0].eigenvalues == pytest.approx([0.7])
    light, D = np.linspace(1, 900, 70), np.linspace(0.013, 1.3, 70)
    grows = 1.2 * light[:, None] / (100 + light[:, None]) > D
    np.testing.assert_array_equal(
        cell_signatures(cs.operating_diagram(model, {"I": light, "D": D})),
        np.where(grows, "washout:U x:S", "washout:S"),
    )


def test_the_hopf_point_of_ivlev_grazing_takes_third_derivatives():
    # A factor that the algebra cannot see through leaves the same model in its plain form.
    points = [
        next(p for p in cs.bifurcation_diagram(m, {"Sin": (0, 10)}, cycles=False).points if p.l1)
        for m in (grazed("1 - exp(-P)"), grazed("1 - exp(-P)*(sin(P)^2 + cos(P)^2)"))
    ]
    assert points[0].parameters["Sin"] == pytest.approx(points[1].parameters["Sin"], rel=1e-9)
    assert points[0].l1 == pytest.approx(points[1].l1, rel=1e-7)


def test_the_interval_of_exprel_is_tight_and_holds_its_value():
    nodes = [(Op.VARIABLE, [], 0, True), (Op.CONSTANT, [], 0, True), (Op.MOMENT, [0, 1], 0, True)]
    formulas = _core.Formulas(_core.Graph(1, nodes), [2])
    sizes = [*np.geomspace(1e-300, 700, 60), *np.linspace(0.9, 1.1, 21)]
    for a in [*sizes, *np.negative(sizes), -1e15]:
        ((low, high),), _ = _core.enclose(formulas, [(a, a)])
        with mpmath.workdps(40):
            assert low <= mpmath.expm1(a) / a <= high <= low * (1 + 1e-13)
