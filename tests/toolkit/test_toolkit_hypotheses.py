"""Sign hypotheses, and the algebra beneath them."""

import numpy as np
import pytest

import chemosweep as cs
from chemosweep.toolkit import check_hypotheses, chemostat, contois, haldane
from chemosweep.toolkit.expansion import expanded
from chemosweep.toolkit.expressions import Expressions
from chemosweep.toolkit.notation import parse_with_derivatives

VIRUS = cs.load("virus")


def test_virus_meets_a1_and_a2_but_not_a3():
    assert check_hypotheses(VIRUS, ["f1 = 0", "f2 == 0"], {"S": 0})
    assert check_hypotheses(VIRUS, ["df1/dS > 0", "∂f2/∂S > 0", "df1/dx2 ≤ 0", "d(df1/dS)/dS < 0"])
    [verdict] = check_hypotheses(VIRUS, ["df1/dx2 < -kappa*alpha < 0"])
    assert verdict.status == "refuted"
    S, x2 = verdict.counterexample["S"], verdict.counterexample["x2"]
    assert -S / (1 + S) / (1 + x2) ** 2 >= -0.15


def test_the_box_is_closed_and_may_hold_parameters():
    assert check_hypotheses(VIRUS, "df1/dx2 < 0")[0].counterexample["S"] == 0
    assert check_hypotheses(VIRUS, "df1/dx2 < 0", {"S": (1e-9, 1e9), "L1": (0.01, 100)})
    assert check_hypotheses(VIRUS, "f1 >= 0", {"m1": (-1, 1)})["f1 >= 0"].counterexample["m1"] < 0


def test_haldane_rises_up_to_its_peak():
    model = chemostat({"x": haldane(2, 1, 4)})
    assert check_hypotheses(model, "df1/dS > 0", {"S": (0, 1.999)})
    assert check_hypotheses(model, "df1/dS > 0")[0].counterexample["S"] >= 2


def test_nothing_is_proved_where_there_is_no_value():
    assert not check_hypotheses(VIRUS, "1/(1/S) >= 0")
    assert check_hypotheses(chemostat({"x": contois(1, 1)}), "df1/dS >= 0")[0].status == "undecided"


def test_a_ratio_of_parameters_is_not_a_derivative():
    assert check_hypotheses(cs.load("interference"), ["d1/d2 = 1", "d(dx1/dt)/dx2 <= 0"])


@pytest.mark.parametrize("text", ["f1", "df3/dS > 0", "df1/dz > 0", "f1 > ", "S)/dS > 0", 3])
def test_bad_hypotheses(text):
    with pytest.raises(cs.ModelError):
        check_hypotheses(VIRUS, [text])


@pytest.mark.parametrize("box", [{"z": (0, 1)}, {"S": (1, 0)}, {"S": (0, np.inf)}, (0, 1)])
def test_bad_boxes(box):
    with pytest.raises(cs.ModelError):
        check_hypotheses(VIRUS, "f1 >= 0", box)


@pytest.mark.parametrize(
    "text",
    [
        "f1*x1/(2*S) - f2/(-3*v) - (S - v)^3",
        "exp(-S)*log(S + v) + sqrt(S)*tanh(S)",
        "sin(S)/cos(S/3) + S^S + (-S)^2",
        "abs(S - 1) + min(S, v)*max(S^1.5, x1)",
    ],
)
def test_derivative_expansion_and_text(text):
    algebra = Expressions(VIRUS)
    at = dict(zip(VIRUS.states, np.random.default_rng(0).uniform(0.2, 2, (4, 50)), strict=True))
    node, slope = algebra.scope.parse(text), parse_with_derivatives(algebra, f"d({text})/dS")
    above, below = (algebra.evaluate([node], at | {"S": at["S"] + h})[0] for h in (1e-6, -1e-6))
    for values in algebra.evaluate([slope, expanded(algebra.graph, slope)], at):
        assert values == pytest.approx((above - below) / 2e-6, rel=1e-5, abs=1e-7)
    reread = algebra.scope.parse(algebra.text(expanded(algebra.graph, node)))
    assert algebra.evaluate([reread], at) == pytest.approx(algebra.evaluate([node], at))
