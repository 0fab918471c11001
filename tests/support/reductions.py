"""The steady states of the built-in models, reduced by algebra to polynomials in one unknown.

Each function takes the parameters as arrays with one entry per cell, and yields candidates: S and
the species of one face. A candidate is a steady state in the cells where all of these are positive.
The washout state is left to the caller.
"""

from types import SimpleNamespace

import numpy as np

from support.polynomial import X


def _alone(p, species, m, K, removal):
    """One Monod species, which grows as fast as it is removed."""
    S = K * removal / (m - removal)
    return {"S": S, species: p.D * (p.Sin - S) / removal}


def _coexisting(p, first, second, removal1, removal2):
    """Both species are (numerator, denominator) in S, so the substrate balance fixes S."""
    (top1, bottom1), (top2, bottom2) = first, second
    supply = p.D * (p.Sin - X) * bottom1 * bottom2
    for S in (supply - removal1 * top1 * bottom2 - removal2 * top2 * bottom1).real_roots():
        yield {"S": S, "x1": top1(S) / bottom1(S), "x2": top2(S) / bottom2(S)}


def _inhibitor(m, K, L, removal):
    """The x for which m*S/(K + S)/(1 + x/L) equals the removal rate."""
    return L * (m * X - removal * (K + X)), removal * (K + X)


def predator_prey(p):
    without_mortality = SimpleNamespace(**vars(p), alpha1=1, alpha2=1, a1=0, a2=0)
    return predator_prey_mortality(without_mortality)


def predator_prey_mortality(p):
    removal1, removal2 = p.alpha1 * p.D + p.a1, p.alpha2 * p.D + p.a2
    yield _alone(p, "x1", p.m1, p.K1, removal1)
    x1 = p.L2 * removal2 * (p.K2 + X), p.m2 * X - removal2 * (p.K2 + X)
    yield from _coexisting(p, x1, _inhibitor(p.m1, p.K1, p.L1, removal1), removal1, removal2)


def mutual_inhibition(p):
    removal1, removal2 = p.alpha1 * p.D + p.a1, p.alpha2 * p.D + p.a2
    yield _alone(p, "x1", p.m1, p.K1, removal1)
    yield _alone(p, "x2", p.m2, p.K2, removal2)
    x1 = (p.m2 / removal2 * X - p.K2 - X) * (1 / p.beta2)
    x2 = (p.m1 / removal1 * X - p.K1 - X) * (1 / p.beta1)
    for S in (p.D * (p.Sin - X) - removal1 * x1 - removal2 * x2).real_roots():
        yield {"S": S, "x1": x1(S), "x2": x2(S)}


def interference(p):
    S = p.K1 * p.D1 / (p.m1 - p.D1)
    yield {"S": S, "x1": p.y1 * p.D * (p.Sin - S) / p.D1}

    # (f - removal rate) times the denominator of f.
    surplus1, surplus2 = p.m1 * X - p.D1 * (p.K1 + X), p.m2 * X - p.D2 * (p.K2 + X)
    if np.any(p.d2):
        supply = p.D * (p.Sin - X) * p.y2 * p.d2 * (p.K2 + X) * (p.K2 + X)
        for S in (supply - p.m2 * X * surplus2).real_roots():
            yield {"S": S, "x2": surplus2(S) / (p.d2 * (p.K2 + S))}
    else:
        S = p.K2 * p.D2 / (p.m2 - p.D2)
        yield {"S": S, "x2": p.y2 * p.D * (p.Sin - S) / p.D2}

    for S in (p.d2 * surplus1 * (p.K2 + X) - p.d1 * surplus2 * (p.K1 + X)).real_roots():
        f1, f2 = p.m1 * S / (p.K1 + S), p.m2 * S / (p.K2 + S)
        x2 = (f1 - p.D1) / p.d1
        yield {"S": S, "x1": p.y1 * (p.D * (p.Sin - S) - f2 * x2 / p.y2) / f1, "x2": x2}


def virus(p):
    yield _alone(p, "x1", p.m1, p.K1, p.D)
    yield _alone(p, "x2", p.m2, p.K2, p.D)
    first, second = _inhibitor(p.m2, p.K2, p.L2, p.D), _inhibitor(p.m1, p.K1, p.L1, p.D)
    yield from _coexisting(p, first, second, p.D, p.D)

    x1 = p.D / (p.kappa * p.alpha)
    for S in (p.D * (p.Sin - X) * (p.K1 + X) - p.m1 * x1 * X).real_roots():
        yield {"S": S, "x1": x1, "v": (p.m1 * S / (p.K1 + S) - p.D) / p.alpha}

    needed = p.D * (1 + x1 / p.L2)
    S = p.K2 * needed / (p.m2 - needed)
    uninhibited = p.m1 * S / (p.K1 + S)
    for x2 in (p.D * (p.Sin - S - X) * (p.L1 + X) - uninhibited * p.L1 * x1).real_roots():
        v = (uninhibited / (1 + x2 / p.L1) - p.D) / p.alpha
        yield {"S": S, "x1": x1, "x2": x2, "v": v}
