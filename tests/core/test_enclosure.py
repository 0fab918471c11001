"""Interval arithmetic encloses the exact value, as mpmath computes it."""

import re
import sys

import mpmath
import numpy as np
import pytest

import chemosweep as cs
from chemosweep import _core

OPERATIONS = [
    *("x + y", "x - y", "x*y", "x/y", "-x", "x^2", "x^3", "x^-2", "x^0.5", "x^0.7", "x^y"),
    *("exp(x)", "log(x)", "sqrt(x)", "abs(x)", "min(x, y)", "max(x, y)"),
    *("tanh(x)", "sin(x)", "cos(x)"),
    *("atan(x)", "atan2(x, y)", "asin(x/100)", "acos(x/100)", "erf(x)", "log1p(x)", "expm1(x)"),
    *("floor(x)", "ceil(x)", "mod(x, y)"),
]
COMPOUNDS = [
    "p*x/(0.3 + x)",
    "x/(p*x + y)",
    "3*x/(p + x + x^2/0.7)*y",
    "x^2/(p + x^2)/(1 + y/0.1)",
    "(x + y)*(x - y) - p",
    "(1 - exp(-x/p))*y",
    "log(1 + x^2) - sqrt(abs(y))*tanh(p)",
    "sin(x)^2 + cos(y)*p",
    "max(0.1*x, min(y, p))/3",
]
SIZES = [0, 5e-324, 1e-310, sys.float_info.min, 1e-300, 1e-290, 1e-160, 1e-17, 1, 2, 3, np.pi / 2]
SIZES += [np.pi, 709.7, 710, 745.2, 1e11 * np.pi, 1e12, 1e22, 1e155, 1e300, sys.float_info.max]


def enclosure_of(text):
    structure = cs.Model({"x": "p - x", "y": "p - y"}, parameters={"p": 1})._structure
    scope = structure.scope()
    formulas = structure.formulas(scope, [scope.parse(text)])

    def enclose(*box):
        (ends,), discontinuous = _core.enclose(formulas, box)
        return *ends, discontinuous

    return enclose


def exact_function(text):
    """Literals count as the decimals written. The function gives None where it has no value."""
    source = re.sub(r"\b\d[\d.]*(e-?\d+)?", r"mpf('\g<0>')", text).replace("^", "**")
    function = eval(
        f"lambda x, y, p: {source}", vars(mpmath) | {"mod": lambda a, b: a % b if b else mpmath.nan}
    )

    def exact(*point):
        try:
            value = function(*map(mpmath.mpf, point))
        except ZeroDivisionError:
            return None
        return value if isinstance(value, mpmath.mpf) and mpmath.isfinite(value) else None

    return exact


def random_range(random, extreme):
    def number():
        size = 10 ** random.uniform(-2, 2)
        if extreme:
            size = random.choice([size, random.choice(SIZES), 10 ** random.uniform(-323, 308)])
        return float(size * random.choice([1, 1, -1]))

    first = number()
    nearby = first * (1 - 10 ** random.uniform(-16, 0))
    return tuple(sorted([first, (first, nearby, number())[random.integers(3)]]))


@pytest.mark.parametrize("extreme", [False, True], ids=["ordinary", "extreme"])
@pytest.mark.parametrize("text", OPERATIONS + COMPOUNDS)
def test_every_value_in_a_box_is_enclosed(text, extreme):
    random = np.random.default_rng([extreme, *text.encode()])
    enclose, exact, checked = enclosure_of(text), exact_function(text), 0
    # Enough bits for an exact sum of any two doubles.
    with mpmath.workprec(2200 if extreme and text in OPERATIONS[:2] else 300):
        for _ in range(100):
            box = [random_range(random, extreme) for _ in range(3)]
            low, high, discontinuous = enclose(*box)
            for _ in range(4):
                point = [
                    (a, b, min(max(a / 2 + b / 2, a), b), min(max(0.0, a), b))[random.integers(4)]
                    for a, b in box
                ]
                if (value := exact(*point)) is None:
                    assert discontinuous, (box, point)
                else:
                    assert low <= value <= high, (box, point, low, high)
                    checked += 1
    assert checked > 100


@pytest.mark.parametrize("text", OPERATIONS + COMPOUNDS)
def test_the_enclosure_of_a_point_is_tight(text):
    low, high, discontinuous = enclosure_of(text)((1.3, 1.3), (0.4, 0.4), (2.1, 2.1))
    assert 0 <= high - low < 1e-13 * abs(high)
    assert not discontinuous


@pytest.mark.parametrize(
    "text",
    [
        "0.1",
        "1/3",
        "0.1 + 0.2",
        "0.1*x - 1",
        "1e-305",
        "1e300*x",
        "exp(0.1)",
        "2^0.1",
        "sqrt(2)",
        "sin(1e22)",
        "sin(1e23)",
        "9007199254740993 - x",
        "1.00000000000000000001^x",
    ],
)
def test_a_literal_counts_as_the_decimal_written(text):
    low, high, _ = enclosure_of(text)((10, 10), (0, 0), (0, 0))
    with mpmath.workprec(300):
        assert low <= exact_function(text)(10, 0, 0) <= high


@pytest.mark.parametrize("name", ["sin", "cos"])
@pytest.mark.parametrize("turns", [0, 1, -7, 10**6, 10**11, 10**14])
def test_a_peak_between_neighbouring_doubles(name, turns):
    enclose = enclosure_of(f"{name}(x)")
    with mpmath.workprec(300):
        for half, extreme in enumerate([1, -1]):
            peak = float(mpmath.pi * (2 * turns + half + mpmath.mpf(name == "sin") / 2))
            low, high, _ = enclose(np.nextafter(peak, [-np.inf, np.inf]), (0, 0), (0, 0))
            assert low <= extreme <= high
