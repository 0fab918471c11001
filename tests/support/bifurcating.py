"""Models with bifurcations known in closed form, and a way to compare points."""

import pytest

import chemosweep as cs
from support.models import rings, signed


def bautin(a=-0.1, b=1.0) -> cs.Model:
    """Circles of period 2 pi wherever a + b q = q^2, for the squared radius q."""
    return rings("a + b*q - q^2", a=a, b=b)


def rosenzweig_macarthur(K=4.0) -> cs.Model:
    """The predator invades at K = 1, and cycles are born at K = 3."""
    equations = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.5)"}
    return cs.Model(equations, parameters={"K": K})


def roessler(c=2.5) -> cs.Model:
    equations = {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - c)"}
    return cs.Model(equations, None, {"c": c}, dict.fromkeys("xyz", (-1000, 1000)))


def two_oscillators(first: str, second: str, **parameters: float) -> cs.Model:
    """Frequencies 1 and 1.37, with growth rates in terms of the squared radii q and r."""
    equations = {"x": "g*x - y", "y": "g*y + x", "u": "h*u - 1.37*v", "v": "h*v + 1.37*u"}
    definitions = {"q": "x^2 + y^2", "r": "u^2 + v^2", "g": first, "h": second}
    return signed(equations, definitions, parameters)


def assert_points(result, expected, tolerance=1e-9):
    """`expected` holds every point as (kind, *values of the swept parameters), in any order."""
    found = [(p.kind, *(p.parameters[name] for name in result.ranges)) for p in result.points]
    assert len(found) == len(expected), result
    for kind, *values in expected:
        wanted = (kind, *(pytest.approx(value, rel=tolerance, abs=tolerance) for value in values))
        assert wanted in found, f"{wanted} is not in\n{result}"
        found.remove(wanted)
