"""Rates that vanish with a species, though it is not one of their factors."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import chemosweep as cs
from chemosweep import _core
from chemosweep.model.evaluate import evaluate
from chemosweep.model.factor import quotient
from chemosweep.model.graph import Op
from chemosweep.model.removable import without_removable_zeros
from chemosweep.model.scope import Scope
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


def random_formula(random, depth):
    if depth == 0:
        return random.choice(["x", "x", "y", "p", "1", "2"])
    a, b = random_formula(random, depth - 1), random_formula(random, random.integers(depth))
    forms = [f"({a} + {b})", f"({a} - {b})", f"({a}*{b})", f"({a}/(x/3 + {b}))", f"exp(-{a})"]
    forms += [f"(1 - exp(-{a}))", f"log(1 + {a})", f"tanh({a})", f"({a}/x)"]
    return forms[random.integers(len(forms))]


def test_dividing_and_cancelling_keep_the_value():
    random, divided, cancelled = np.random.default_rng(0), 0, 0
    for _ in range(1500):
        scope = Scope(["x", "y"], ["p"], {})
        text, graph = random_formula(random, 3), scope.graph
        root, (x, *others) = scope.parse(text), random.uniform(0.3, 1.5, 3).tolist()
        value = evaluate(graph, root, [x, *others])
        if not abs(value) < 1e3:
            continue
        [plain] = without_removable_zeros(graph, [root], 0b11)
        assert evaluate(graph, plain, [x, *others]) == pytest.approx(value, abs=1e-9), text
        cancelled += plain != root
        part, at_zero = quotient(graph, root, 0), evaluate(graph, root, [0, *others])
        if part is not None and abs(at_zero) < 1e3:
            rebuilt = at_zero + x * evaluate(graph, part, [x, *others])
            assert rebuilt == pytest.approx(value, abs=1e-9), text
            divided += any(graph.nodes[k].op is Op.MOMENT for k in graph.reachable([part]))
    assert min(divided, cancelled) > 30
