"""Special points of the operating plane that no single call returns."""

import numpy as np

import chemosweep as cs
from common.formulas import growth, removal


def hopf_dilution(model: cs.Model, feed: float) -> float:
    """The largest `D` at which there is a Hopf point for this `Sin`."""
    line = cs.bifurcation_diagram(model.with_parameters(Sin=feed), {"D": (0.1, 4)}, cycles=False)
    return max(p.parameters["D"] for p in line.points if p.kind == "hopf")


def top_of_hopf_arch(model: cs.Model) -> float:
    """The largest `D` on the Hopf curve below `Sin` = 1."""
    curves = cs.bifurcation_curves(model, {"Sin": (0, 1), "D": (0.1, 0.5)}).curves
    [arch] = [curve.parameters for curve in curves if curve.kind == "hopf"]
    feed = float(arch["Sin"][arch["D"].argmax()])
    # The curve's own points straddle the top, so move to the vertex of a parabola through three.
    step = 1e-3
    for _ in range(2):
        left, middle, right = (hopf_dilution(model, feed + side * step) for side in (-1, 0, 1))
        feed += step * (left - right) / (2 * (left - 2 * middle + right))
    return hopf_dilution(model, feed)


def hopf_asymptote(model: cs.Model) -> float:
    """The limit of `D` on the Hopf curve as `Sin` grows, extrapolated in `1/Sin`."""
    feeds = 4000 * 2.0 ** np.arange(4)
    dilutions = [hopf_dilution(model, feed) for feed in feeds]
    return float(np.polynomial.Polynomial.fit(1 / feeds, dilutions, 3)(0))


def break_even(model: cs.Model, species: int) -> float:
    return float(cs.toolkit.break_even(model)[f"x{species}"][0])


def washout_rates(model: cs.Model) -> list[float]:
    """The eigenvalues of washout other than `-D`, which hold at `D` = 0 as well."""
    feed = model.parameters["Sin"]
    return [growth(model, species, S=feed) - removal(model, species) for species in (1, 2)]


def neutral_saddle(model: cs.Model) -> list[float]:
    """The `(Sin, D)` at which washout has the eigenvalues 0, `D` and `-D`."""
    low, high = 0.01, 0.3
    for _ in range(40):
        dilution = (low + high) / 2
        feed = break_even(model.with_parameters(D=dilution), 1)
        _, second = washout_rates(model.with_parameters(Sin=feed, D=dilution))
        low, high = (dilution, high) if second > dilution else (low, dilution)
    return [feed, dilution]


def type_of_washout(model: cs.Model) -> str:
    """What the eigenvalues of washout make of this operating point."""
    dilution = model.parameters["D"]
    small, large = sorted(washout_rates(model), key=abs)
    if abs(small) > 1e-9:
        return "regular"
    if abs(large) < 1e-9:
        return "double_transcritical"
    if dilution == 0:
        return "transcritical_reaches_D_zero"
    return "neutral_saddle_on_transcritical" if abs(large - dilution) < 1e-9 else "transcritical"
