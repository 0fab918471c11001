"""What an expression means, and that its derivative is exact."""

import math

import mpmath
import pytest

import chemosweep as cs
from support.models import ELEMENTARY


def value_of(expression):
    """The steady state of x' = expression - x."""
    model = cs.Model(
        {"x": "value - x"}, {"value": expression}, {"a": 2, "b": 3}, bounds={"x": (None, None)}
    )
    (steady,) = cs.equilibria(model)
    return steady.state["x"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1 + a*b", 7),
        ("(1 + a)*b", 9),
        ("10 - a - b", 5),
        ("12/a/b", 2),
        ("12/a*b", 18),
        ("a^b", 8),
        ("a**b", 8),
        ("a^b^a", 512),
        ("2^3^2", 512),
        ("-a^2", -4),
        ("(-a)^3", -8),
        ("a^-2", 0.25),
        ("a^0.5", math.sqrt(2)),
        ("a^(1/b)", 2 ** (1 / 3)),
        ("a*-b", -6),
        ("a - -b", 5),
        ("+a", 2),
        ("1/2", 0.5),
        (".5 + 5. + 1e-3 + 2E+2", 205.501),
        (" a\t+\n b ", 5),
        ("exp(a)", math.exp(2)),
        ("log(100)", math.log(100)),
        ("ln(b)", math.log(3)),
        ("sqrt(b)", math.sqrt(3)),
        ("abs(a - b)", 1),
        ("min(b, a)", 2),
        ("max(1, b, a)", 3),
        ("tanh(a)", math.tanh(2)),
        ("sin(a) + cos(b)", math.sin(2) + math.cos(3)),
        ("cos(pi*b)", -1),
        ("b\u00b2 + a\u207b\u00b9", 9.5),
        ("a\u00d7b \u2212 a\u00b7a", 2),
    ],
)
def test_value(expression, expected):
    assert value_of(expression) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("point", [0.4, 2.3])
@pytest.mark.parametrize("expression", [*ELEMENTARY.values(), "u^u", "u/(1 + u + u^2)"])
def test_derivative(expression, point):
    # The Jacobian is [[g' - 100, -1], [1, 0]], so its trace gives g' away.
    equations = {"u": f"{expression} - 100*u + 1000 - w", "w": "u - p"}
    (steady,) = cs.equilibria(cs.Model(equations, parameters={"p": point}))
    text = expression.replace("^", "**")
    with mpmath.workdps(30):
        slope = mpmath.diff(lambda u: eval(text, vars(mpmath) | {"u": u}), point)
    assert steady.eigenvalues.sum().real + 100 == pytest.approx(float(slope), abs=1e-12)


def test_definitions_come_in_any_order():
    model = cs.Model({"x": "c - x"}, {"c": "b^2", "a": "2", "b": "a + 1"})
    assert cs.equilibria(model)[0].state == {"x": 9}


def test_a_long_sum():
    assert value_of(" + ".join(f"a/{k}" for k in range(1, 301))) == pytest.approx(
        math.fsum(2 / k for k in range(1, 301))
    )
