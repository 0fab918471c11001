"""A steady state solves the equations as written, at the parameters given, and so does a proof."""

import math
import warnings
from itertools import pairwise

import mpmath
import numpy as np
import pytest
from scipy.optimize import brentq

import chemosweep as cs
from support.checks import assert_steady_states
from support.maps import cell_signatures
from support.models import chemostat, signed


def test_a_root_that_newton_reaches_late():
    model = cs.Model({"x": "2 + 3*x*(1-x) - a*x"}, parameters={"a": 4})
    found = cs.equilibria(model)
    assert_steady_states(found, [([2 / 3], True)], rtol=1e-15)
    assert found.proved
    assert cs.operating_diagram(model, {"a": [4]}).map("x").values == pytest.approx(
        2 / 3, rel=1e-14
    )
    [attractor] = cs.basins(model, {"x": [0.1, 5]}).attractors
    assert attractor.state["x"] == pytest.approx(2 / 3, rel=1e-14)


def test_fed_logistic_growth_at_random():
    model = cs.Model({"x": "c + r*x*(1 - x) - d*x"}, parameters=dict.fromkeys("crd", 1))
    for c, r, d in np.random.default_rng(0).uniform(0.1, 5, (200, 3)):
        with mpmath.workdps(30):
            net = mpmath.mpf(r) - d
            root = float((net + mpmath.sqrt(net**2 + 4 * mpmath.mpf(r) * c)) / (2 * r))
        assert_steady_states(
            cs.equilibria(model.with_parameters(c=c, r=r, d=d)), [([root], True)], rtol=1e-13
        )


def test_digits_that_rounding_leaves_open_are_not_proved():
    found = cs.equilibria(cs.Model({"x": "(0.3 + 1e-13) - a - x"}, parameters={"a": 0.3}))
    assert (found.signature, found.proved) == ("interior:S", False)


def test_the_claim_names_its_box():
    assert "0 <= v <= 1e+15" in repr(cs.equilibria(cs.Model({"v": "-1 - v"}))).splitlines()[-1]


@pytest.mark.parametrize(
    "growth", ["if(x > 0, S/(x + S), 0)", "if(x == 0, 0, S/(x + S))", "sign(x)*S/(x + S)"]
)
def test_a_guard_does_not_hide_an_invasion(growth):
    model = chemostat(growth, Sin=2, D=0.5)
    assert_steady_states(cs.equilibria(model), [((2, 0), False), ((1, 1), True)])
    assert cs.toolkit.invasion_rates(model, "washout") == pytest.approx({"x": 0.5})
    diagram = cs.operating_diagram(model, {"D": np.linspace(0.11, 2, 80)})
    expected = np.where(diagram.axes["D"] < 1, "washout:U x:S", "washout:S")
    np.testing.assert_array_equal(cell_signatures(diagram), expected)


@pytest.mark.parametrize(
    "equations",
    [
        {"x": "-x", "y": "1 - y + if(x > 0, 1, 0)"},
        {"x": "x*(if(y > 0, 2, 0) - 1)", "y": "-y"},
        {"x": "4*y^2 - x", "y": "sqrt(x) - y"},
        {"x": "x*(y/(x + y) - 2)", "y": "-y"},
    ],
    ids=["jump in a present state", "jump in an invasion", "infinite slope", "0/0"],
)
def test_washout_with_no_jacobian_has_no_stability(equations):
    model = cs.Model(equations, parameters={"p": 0, "q": 0})
    found = cs.equilibria(model)
    assert (found[0].label, found[0].stable, found.proved) == ("washout", None, False)
    diagram = cs.operating_diagram(model, dict.fromkeys("pq", np.linspace(0, 1, 40)), prove=True)
    assert [region.signature for region in diagram.regions] == [found.signature]
    assert "washout undecided" in diagram.regions[0].outcome
    assert "?: no Jacobian" in str(diagram)
    assert not diagram.proved.any()


def test_a_jump_that_lasts_through_part_of_a_diagram():
    model = cs.Model(
        {"x": "-x", "y": "1 - y + if(x > max(0, abs(p) - 0.01), 1, 0)"}, None, {"p": 0}
    )
    p = np.linspace(-1, 1.1, 5000)
    diagram = cs.operating_diagram(model, {"p": p})
    expected = np.where(abs(p) <= 0.01, "washout:?", "washout:S")
    np.testing.assert_array_equal(cell_signatures(diagram), expected)


def test_a_species_that_underflows_is_still_present_to_a_guard():
    model = cs.Model({"x": "-x + if(y > 0, 1, 0)", "y": "-y"})
    assert cs.simulate(model, {"x": 0.5, "y": 1}, t_max=2000)["x"][-1] == pytest.approx(1)


def test_an_infinite_slope_downstream_leaves_stability_but_no_proof():
    found = cs.equilibria(cs.Model({"x": "-x", "y": "1 - y + sqrt(x)"}))
    assert (found.signature, found.proved) == ("washout:S", False)


HILL = {"x": "-x", "y": "x^n/(1 + x^n) - y"}


def test_an_exponent_of_zero():
    model = cs.Model(HILL, parameters={"n": 2}).with_parameters(n=0)
    assert [steady.state for steady in cs.equilibria(model)] == [{"x": 0, "y": 0.5}]
    assert cs.simulate(model, {"x": 0, "y": 0}, t_max=40)["y"][-1] == pytest.approx(0.5, rel=1e-5)
    assert cs.equilibria(model.with_parameters(n=2)).signature == "washout:S"


@pytest.mark.parametrize(
    ("equations", "parameters", "limit"),
    [(HILL, {"n": -2}, 1), ({"x": "-x", "y": "x/(K + x) - y"}, {"K": 0}, 1)],
)
def test_a_face_that_holds_only_for_other_parameters(equations, parameters, limit):
    with pytest.warns(RuntimeWarning, match="incomplete"):
        found = cs.equilibria(cs.Model(equations, parameters=parameters))
    assert not found.proved
    assert all(steady.state["y"] == limit for steady in found)


def test_an_exponent_that_is_swept_through_zero():
    n = np.linspace(-1, 3, 201)
    diagram = cs.operating_diagram(cs.Model(HILL, parameters={"n": 2}), {"n": n}, prove=True)
    np.testing.assert_array_equal(diagram.region == cs.Status.UNFINISHED, n <= 0)
    assert not diagram.proved[n <= 0].any()
    assert diagram.proved[n >= 1].all()


@pytest.mark.parametrize(("p", "y"), [(3, 1), (1, 0)])
def test_a_limit_is_taken_at_the_parameters_given(p, y):
    model = cs.Model({"x": "-x", "y": "max(0, p - 2) - x*log(x) - y"}, parameters={"p": p})
    found = cs.equilibria(model)
    assert ([steady.state for steady in found], found.proved) == ([{"x": 0, "y": y}], False)


@pytest.mark.parametrize("bits", [61, 127, 521])
def test_no_constant_is_taken_for_zero(bits):
    found = cs.equilibria(cs.Model({"x": f"{2**bits - 1}/{2**bits} - x"}))
    assert_steady_states(found, [([1], True)])
    found = cs.equilibria(cs.Model({"x": f"(p*{2**bits} - p)/{2**bits} - x"}, None, {"p": 2}))
    assert_steady_states(found, [([2], True)])


@pytest.mark.parametrize("guarded", ["log(x - 1)", "sqrt(x - 1)", "(x - 1)^1.5", "1/(x - 0.25)"])
def test_the_side_of_a_guard_that_is_not_taken_needs_no_value(guarded):
    found = cs.equilibria(
        cs.Model({"x": f"0.25 - x + if(x > 2, {guarded}/1000, 0)"}, bounds={"x": (0, 9)})
    )
    assert_steady_states(found, [([0.25], True)])
    assert found.proved


def test_a_guard_on_a_parameter():
    found = cs.equilibria(cs.Model({"x": "1 + if(K > 0, 1/K, 0) - x"}, parameters={"K": 0}))
    assert_steady_states(found, [([1], True)])


@pytest.mark.parametrize("rate", ["if(x > 1, 1 - x, 2 - 2*x)", "if(x >= 1, 1 - x, 5)"])
def test_a_root_on_a_switch(rate):
    found = cs.equilibria(cs.Model({"x": rate}))
    assert_steady_states(found, [([1], None)])


@pytest.mark.parametrize(
    ("function", "status"), [("x - heav(x - 1)", "undecided"), ("x - heav(x - 3)", "proved")]
)
def test_a_hypothesis_on_the_slope_of_a_jump(function, status):
    model = cs.Model({"x": "f"}, {"f": function})
    assert cs.toolkit.check_hypotheses(model, "df/dx > 0", {"x": (0, 2)})[0].status == status


@pytest.mark.parametrize(
    "gate", ["(v + 30)/(1 - exp(-0.1*(v + 30)))", "(-30 - v)/(exp(-v/10 - 3) - 1)"]
)
def test_a_gating_rate_has_no_root_at_its_zero_over_zero(gate):
    def rate(v):
        am, an = (
            0.1 * (v + 30) / -math.expm1(-0.1 * (v + 30)),
            0.01 * (v + 34) / -math.expm1(-0.1 * (v + 34)),
        )
        m, n = (
            am / (am + 4 * math.exp(-(v + 55) / 18)),
            an / (an + 0.125 * math.exp(-(v + 44) / 80)),
        )
        return -20 * m**3 * (v - 55) - 40 * n**4 * (v + 90) - 0.1 * (v + 65)

    grid = np.linspace(-100.01, 60, 800)
    roots = [brentq(rate, a, b) for a, b in pairwise(grid) if rate(a) * rate(b) < 0]
    model = cs.Model(
        {
            "v": "-20*m^3*(v - 55) - 40*n^4*(v + 90) - 0.1*(v + 65)",
            "n": "an*(1 - n) - 0.125*exp(-(v + 44)/80)*n",
        },
        {
            "am": f"0.1*{gate}",
            "m": "am/(am + 4*exp(-(v + 55)/18))",
            "an": "0.01*(v + 34)/(1 - exp(-0.1*(v + 34)))",
        },
        bounds={"v": (-1000, 1000), "n": (-10, 10)},
    )
    assert len(roots) == 3
    assert sorted(steady.state["v"] for steady in cs.equilibria(model)) == pytest.approx(
        roots, rel=1e-9
    )


def test_a_zero_over_zero_that_algebra_cannot_remove_is_no_root():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = cs.equilibria(signed({"x": "sin(x - 1)/tanh(x - 1) + x - 4"}))
    assert [steady.state["x"] for steady in found] == pytest.approx([4], rel=0.5)


@pytest.mark.parametrize(
    "growth", ["(S/x)/(K + S/x)", "1/(1 + K*x/S)", "1/(1 + K/(S/x))", "S*(1/x)/(S/x + K)"]
)
def test_a_compound_fraction_is_cleared(growth):
    found = cs.equilibria(chemostat(growth.replace("K", "3"), Sin=4, D=0.5))
    assert_steady_states(found, [((4, 0), False), ((3, 1), True)])
    assert found[0].eigenvalues == pytest.approx([0.5, -0.5])


def test_a_state_that_nothing_feeds_is_proved_to_be_zero():
    model = cs.Model({"x": "x*(a - x)", "P": "feed - P*(0.3 + x)"}, None, {"a": 0.7, "feed": 0})
    assert cs.equilibria(model).proved
    assert cs.operating_diagram(model, {"a": np.linspace(0.1, 2, 50)}, prove=True).proved.all()


@pytest.mark.parametrize("rate", ["x*log(3/x) + feed", "feed - x*log(x/3)"])
@pytest.mark.filterwarnings("ignore:The list is incomplete")
def test_no_proof_passes_over_a_root_that_is_only_a_limit(rate):
    assert not cs.equilibria(cs.Model({"x": rate}, parameters={"feed": 0})).proved
    assert cs.equilibria(cs.Model({"x": rate}, parameters={"feed": 0.1})).proved
