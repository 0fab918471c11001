"""The steady states of the outside models by algebra, as in `reductions`, with every state named.

A candidate is a steady state in the cells where all of its entries are positive.
"""

import numpy as np

from support.polynomial import X


def haldane_chemostat(p):
    yield {"S": p.Sin}
    for S in (p.mumax * X - p.D * (p.km + X + p.k1 * X * X)).real_roots():
        yield {"S": S, "X": p.Y * (p.Sin - S)}


def contois_chemostat(p):
    yield {"S": p.Sin}
    removal = p.D + p.kd
    ratio = removal * p.Kx / (p.mumax - removal)
    biomass = p.D * p.Sin / (p.D * ratio + removal / p.Y)
    yield {"S": ratio * biomass, "X": biomass}


def bazykin(p):
    yield {}
    yield {"x": 1 / p.eps}
    handling = 1 + p.alpha * X
    y = (1 - p.eps * X) * handling
    balance = X - p.gamma * handling - p.delta * y * handling
    # Without competition among predators the cubic is linear.
    linear = np.where(p.delta == 0, p.gamma / (1 - p.gamma * p.alpha), np.nan)
    for x in [*balance.real_roots(), linear]:
        yield {"x": x, "y": y(x)}


def am2(p):
    removal = p.alpha * p.D
    S1 = p.KS1 * removal / (p.m1 - removal)
    X1 = (p.S1in - S1) / (p.alpha * p.k1)
    levels = (p.m2 * X - removal * (p.KS2 + X + X * X * (1 / p.KI2))).real_roots()
    for first in ({"S1": p.S1in}, {"S1": S1, "X1": X1}):
        supply = p.S2in + p.k2 * p.alpha * first.get("X1", 0)
        yield first | {"S2": supply}
        for S2 in levels:
            yield first | {"S2": S2, "X2": (supply - S2) / (p.alpha * p.k3)}


def cstr_exp(p):
    """log(x/(1 - x)) - c*x = log(Da) is monotone between its turning points: bisect each part."""
    c = p.B / (1 + p.beta)
    half = np.sqrt(np.maximum(0.25 - 1 / c, 0))
    ends = [0 * c, 0.5 - half, 0.5 + half, 0 * c + 1]

    def above(x):
        return np.log(x / (1 - x)) - c * x > np.log(p.Da)

    for part in range(3):
        low, high = ends[part : part + 2]
        crosses = above(low) != above(high)
        for _ in range(60):
            middle = (low + high) / 2
            same = above(middle) == above(low)
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        yield {"x": np.where(crosses, low, np.nan), "y": c * low}
