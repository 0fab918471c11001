"""Inverse trigonometric functions, steps, erf, log1p and expm1, in each analysis and each format."""

import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import chemosweep as cs
from chemosweep import _core
from chemosweep.model.calculus import derivative
from chemosweep.toolkit.expressions import Expressions

CALLS = [
    *("atan(u)", "atan2(u, 1 - u)", "asin(u/3)", "acos(u/3)", "erf(u)", "log1p(u)", "expm1(u)"),
    *("u*floor(u)", "u*ceil(u)", "mod(u^2, 0.7)", "mod(-5, u)"),
]
EXACT = vars(mpmath) | {"mod": lambda a, b: a % b}


def function_of(text):
    return lambda u: eval(text.replace("^", "**"), EXACT | {"u": mpmath.mpf(u)})


@pytest.mark.parametrize("point", [0.37, 2.3])
@pytest.mark.parametrize("text", CALLS)
def test_value_and_slope(text, point):
    # The Jacobian is [[g' - 100, -1], [1, 0]], so its trace gives g' away.
    model = cs.Model({"u": f"{text} - 100*u + 1000 - w", "w": "u - p"}, parameters={"p": point})
    (steady,) = found = cs.equilibria(model)
    value, slope = function_of(text)(point), float(mpmath.diff(function_of(text), point))
    assert found.proved
    assert steady.state["w"] == pytest.approx(float(value) + 1000 - 100 * point, rel=1e-14)
    assert steady.eigenvalues.sum().real + 100 == pytest.approx(slope, abs=1e-11)

    expressions = Expressions(model)
    first = derivative(expressions.graph, expressions.scope.parse(text), 0)
    second = expressions.scope.parse(expressions.text(derivative(expressions.graph, first, 0)))
    curvature = float(mpmath.diff(function_of(text), point, 2))
    assert expressions.evaluate([first, second], {"u": point}) == pytest.approx([slope, curvature])


@pytest.mark.parametrize("method", _core.methods)
@pytest.mark.parametrize("text", CALLS)
def test_a_trajectory(text, method):
    model, rate = cs.Model({"u": f"1 - u + ({text})/20"}), function_of(text)
    expected = solve_ivp(
        lambda t, y: 1 - y + float(rate(y[0])) / 20, (0, 1), [0.3], rtol=1e-10, atol=1e-12
    )
    run = cs.simulate(model, {"u": 0.3}, t_max=1, method=method)
    assert run.final["u"] == pytest.approx(expected.y[0, -1], rel=1e-5)


@pytest.mark.parametrize("law", ["atan(u)", "erf(u)", "log1p(u)", "-expm1(-u)"])
def test_a_growth_law_that_vanishes_with_its_species(law):
    model = cs.Model({"u": f"{law} - D*u"}, parameters={"D": 0.5})
    root = brentq(lambda u: float(function_of(law)(u)) - u / 2, 0.1, 10, xtol=1e-14)
    found = cs.equilibria(model)
    assert found.signature == "washout:U u:S"
    assert found[1].state["u"] == pytest.approx(root, rel=1e-12)
    (point,) = cs.bifurcation_diagram(model, {"D": (0.3, 2)}).points
    threshold = float(mpmath.diff(function_of(law), 0))
    assert (point.kind, point.parameters["D"]) == ("transcritical", pytest.approx(threshold))


@pytest.mark.parametrize(
    ("rate", "roots"),
    [
        ("0.3 + floor(u)/2 - u", [0.3]),
        ("0.7 + floor(u)/2 - u", [0.7, 1.2]),
        ("2.5 - ceil(u)", []),
        ("0.25 - mod(u, 1.5)", [0.25, 1.75, 3.25]),
    ],
)
@pytest.mark.filterwarnings("ignore:The list is incomplete")
def test_a_jump_through_zero_is_no_root(rate, roots):
    found = cs.equilibria(cs.Model({"u": rate}, bounds={"u": (0, 4)}))
    assert [steady.state["u"] for steady in found] == pytest.approx(roots)


@pytest.mark.filterwarnings("ignore:The list is incomplete")
def test_a_root_on_a_jump_is_not_proved():
    for rate in ("floor(u)/2 + 0.5 - u", "-mod(u, 1)", "if(u > 0, z/(u + z), 0) - u"):
        found = cs.equilibria(cs.Model({"z": "-z", "u": rate}, bounds={"u": (0, 1.2)}))
        assert not found.proved, rate


@pytest.mark.parametrize("name", ["atan", "floor", "mod", "erf", "expm1", "ceil"])
def test_a_model_may_use_such_a_name_as_its_own(name, tmp_path):
    (tmp_path / "own.ode").write_text(f"par {name}=3\nx'={name}-x\ndone\n")
    (tmp_path / "function.ode").write_text(f"{name}(a)=3*a\nx'={name}(1)-x\ndone\n")
    for model in (
        cs.Model({name: f"3 - {name}"}),
        cs.Model({"x": f"{name} - x"}, parameters={name: 3}),
        cs.Model({"x": f"{name} - x"}, {name: "floor(3.5)"}),
        cs.load(tmp_path / "own.ode"),
        cs.load(tmp_path / "function.ode"),
    ):
        assert list(cs.equilibria(model)[0].state.values()) == [3]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("flr(-a)", -3),
        ("CEIL(a)", 3),
        ("mod(-a,2)", 1.5),
        ("mod(-1,a)", 1.5),
        ("mod(3,-a)+mod(-1,-a)", -3),
        ("atan2(a,-1)", math.atan2(2.5, -1)),
        ("asin(1/a)+acos(1/a)+atan(a)", np.pi / 2 + math.atan(2.5)),
        ("erfc(1/a)*erf(a)", math.erfc(0.4) * math.erf(2.5)),
    ],
)
def test_in_an_ode_file(text, value, tmp_path):
    (tmp_path / "m.ode").write_text(f"par a=2.5\nx'=10+({text})-x\ndone\n")
    cs.load(tmp_path / "m.ode").save(tmp_path / "m.toml")
    assert cs.equilibria(cs.load(tmp_path / "m.toml"))[0].state["x"] == pytest.approx(10 + value)


def test_a_function_is_0_or_1_at_0_or_1_only_where_it_is_so_exactly():
    # The search for species relies on this.
    for name in (name for name, arity in _core.functions.items() if arity == 1):
        for point in (0, 1):
            if (value := _core.value_of(_core.Op[name.upper()], point)) in (0, 1):
                assert EXACT.get(name, abs)(point) == value
