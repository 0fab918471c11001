"""A fault in a model names its place and says what to try."""

import math
import re

import pytest

import chemosweep as cs
from support.models import chemostat


def fault(*fragments):
    """Expects a ModelError that holds these fragments, in order."""
    return pytest.raises(cs.ModelError, match=".*".join(map(re.escape, fragments)))


def test_a_model_error_is_a_value_error():
    assert issubclass(cs.ModelError, ValueError)


@pytest.mark.parametrize(
    ("expression", "fragments"),
    [
        ("", ["empty"]),
        ("rate*", ["ends after '*'"]),
        ("(rate - x", ["'(' is never closed"]),
        ("rate - x)", ["no matching '('"]),
        ("2x", ["'*' is missing", "'2'", "'x'"]),
        ("rate(1 - x)", ["'rate' is not a function", "rate*("]),
        ("0,5*x", ["decimal comma", "0.5"]),
        ("rat*x", ["'rat' is not a state", "Did you mean 'rate'?"]),
        ("sqr(x)", ["unknown function 'sqr'", "Did you mean 'sqrt'?"]),
        ("exp(x, 2)", ["exp()", "one argument"]),
        ("min(x)", ["min()", "two or more"]),
        ("x/0", ["divides by zero"]),
        ("x(t - 1) - x", ["delay"]),
        ("wiener() - x", ["noise"]),
        ("x % 2", ["'%'"]),
        ("x > 1", ["'>'"]),
        ("np.exp(x)", ["'np'"]),
        ("1e99999*x", ["1e99999"]),
        pytest.param("(" * 500 + "x" + ")" * 500, ["nested"], id="deep"),
        pytest.param("x + " * 1500 + "1", ["too large", "400"], id="chain"),
        pytest.param("x + " * 6000 + "1", ["limit is 20000"], id="long"),
    ],
)
def test_in_an_expression(expression, fragments):
    with fault("equation for x", *fragments):
        cs.Model({"x": expression}, parameters={"rate": 1})


@pytest.mark.parametrize(
    ("arguments", "fragments"),
    [
        ({"equations": ["-x"]}, ["equations must map names"]),
        ({"equations": {"x": None}}, ["x of equations"]),
        ({"equations": {"2x": "1"}}, ["'2x' cannot name a state"]),
        ({"definitions": {"mu": "1 +"}}, ["definition of mu"]),
        ({"definitions": {"f": "g", "g": "f + 1"}}, ["loop", "f -> g"]),
        ({"definitions": {"a": "1"}}, ["'a' names both a parameter and a definition"]),
        ({"parameters": {"a": 1, "x": 1}}, ["'x' names both a state and a parameter"]),
        ({"bounds": {"X": (0, 1)}}, ["no state 'X'", "Did you mean 'x'?"]),
        ({"bounds": {"x": 5}}, ["bounds of x", "pair"]),
        ({"bounds": {"x": (2, 1)}}, ["bounds of x must rise"]),
        ({"bounds": {"x": (0, "2*x")}}, ["bounds of x", "not on states"]),
        ({"bounds": {"x": (0, "top")}}, ["bounds of x", "'top'"]),
        ({"window": {"a": (0, 1, "log")}}, ["window of a", "positive"]),
        ({"window": {"x": (0, 1)}}, ["no parameter 'x'"]),
        ({"initial": {"a": 1}}, ["no state 'a'"]),
    ],
)
def test_in_an_argument(arguments, fragments):
    with fault(*fragments):
        cs.Model(**{"equations": {"x": "a - x"}, "parameters": {"a": 1}} | arguments)


@pytest.mark.parametrize("value", [math.nan, math.inf, "3", None, True, 1j, [1, 2], 10**400])
def test_a_parameter_must_be_a_finite_number(value):
    with fault("Parameter D must be a finite number"):
        chemostat(D=value)
    with fault("Parameter D must be a finite number"):
        chemostat().with_parameters(D=value)


@pytest.mark.parametrize(
    ("call", "nearest"),
    [
        (lambda: cs.load("virsu"), "virus"),
        (lambda: cs.load("predator_prey", preset="Fig5C"), "fig5c"),
        (lambda: chemostat().with_parameters(S_in=1), "Sin"),
        (lambda: cs.operating_diagram(chemostat(), {"sin": [1, 2]}), "Sin"),
        (lambda: cs.simulate(chemostat(), {"S": 1, "X": 1}, t=[0, 1]), "x"),
        (lambda: cs.simulate(chemostat(), {"S": 1, "x": 1}, t=[0, 1])["s"], "S"),
        (lambda: cs.basins(chemostat(), {"S": [1, 2], "X": [1, 2]}), "x"),
    ],
)
def test_a_wrong_name_gets_the_nearest_right_one(call, nearest):
    with fault(f"Did you mean '{nearest}'?"):
        call()


def test_a_name_like_no_other_gets_the_list():
    with fault("Choose from: Sin, D"):
        chemostat().with_parameters(temperature=30)
