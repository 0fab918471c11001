"""Small models whose answers are known in closed form."""

import numpy as np

import chemosweep as cs

MONOD = "S/(1 + S)"
HALDANE = "3*S/(1 + S + S^2)"

# Each elementary function, in an expression of u > 0. Those with a kink have it within (0.2, 3).
ELEMENTARY = {
    "exp": "exp(-u)",
    "log": "log(u)",
    "sqrt": "sqrt(u)",
    "abs": "abs(u - 1.37)",
    "min": "min(u^2, 2.1 - u/2)",
    "max": "max(1/u, u - 0.9)",
    "tanh": "tanh(2*u - 3)",
    "sin": "sin(3*u)",
    "cos": "cos(2*u)",
    "power": "u^0.7 - u^3/9 + 2^(-u)",
}
ELEMENTARY["all"] = f"({' + '.join(ELEMENTARY.values())})/4"


def chemostat(mu: str = MONOD, **parameters: float) -> cs.Model:
    return cs.Model(
        {"S": "D*(Sin - S) - mu*x", "x": "(mu - D)*x"},
        {"mu": mu},
        {"Sin": 3, "D": 0.5} | parameters,
    )


def haldane_roots(D):
    """Both S at which HALDANE equals D < 1, the smaller first."""
    half = (3 / D - 1) / 2
    larger = half + np.sqrt(half**2 - 1)
    return 1 / larger, larger


def isola() -> cs.Model:
    """A closed branch between folds at D = 0.01 and 0.16 that touches no other."""
    return cs.Model({"x": "D*(1 - x) - x*y^2", "y": "x*y^2 - (D + k)*y"}, {}, {"D": 0.1, "k": 0.04})


def rivals() -> cs.Model:
    """Bistable and symmetric: whichever species starts ahead wins."""
    return cs.Model({"x": "x*(1 - x - c*y)", "y": "y*(1 - y - c*x)"}, parameters={"c": 2})


def four_reactors() -> cs.Model:
    """12 states and 8 species: separate reactors, in each of which a and b compete."""
    equations = {}
    for i in range(1, 5):
        first, second = f"2*S{i}/({i} + S{i})", f"3*S{i}/({3 * i} + S{i})"
        equations[f"S{i}"] = f"D*(Sin - S{i}) - {first}*a{i} - {second}*b{i}"
        equations[f"a{i}"] = f"({first} - D)*a{i}"
        equations[f"b{i}"] = f"({second} - D)*b{i}"
    return cs.Model(equations, parameters={"Sin": 10, "D": 0.5})


def signed(equations, definitions=None, parameters=None) -> cs.Model:
    """A model whose states may all be negative."""
    return cs.Model(equations, definitions, parameters, dict.fromkeys(equations, (-100, 100)))


def rings(growth: str, turning: str = "1", **parameters: float) -> cs.Model:
    """Rotation about the origin, with both rates given in terms of q, the squared radius."""
    equations = {"x": "g*x - w*y", "y": "g*y + w*x"}
    return signed(equations, {"q": "x^2 + y^2", "g": growth, "w": turning}, parameters)


def threshold() -> cs.Model:
    """A species that dies out below a, and otherwise rises to 1."""
    return cs.Model({"x": "x*(x - a)*(1 - x)"}, parameters={"a": 0.3})


def sharp_haldane() -> cs.Model:
    """Bistable, and stiff wherever the substrate is used up."""
    return chemostat("S/(1e-6 + S + S^2)", Sin=4, D=0.5)
