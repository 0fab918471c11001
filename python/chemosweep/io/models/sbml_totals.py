"""The sums that a reaction network conserves."""

from collections.abc import Mapping
from fractions import Fraction

Weights = dict[str, Fraction]


def conserved_sums(changes: Mapping[str, Weights]) -> list[Weights]:
    """A basis of the left null space of the stoichiometry, given by species and then by reaction."""
    pivots: list[tuple[str, Weights, Weights]] = []
    sums = []
    for species, entries in changes.items():
        row, weights = _plus({}, Fraction(1), entries), {species: Fraction(1)}
        for reaction, pivot_row, pivot_weights in pivots:
            factor = -row.get(reaction, Fraction(0)) / pivot_row[reaction]
            row, weights = _plus(row, factor, pivot_row), _plus(weights, factor, pivot_weights)
        if row:
            pivots.append((next(iter(row)), row, weights))
        else:
            sums.append(weights)
    # Prefer sums that read as totals: E + ES and S + ES + P, rather than S + P - E.
    for index in range(len(sums)):
        for other in sums[:index] + sums[index + 1 :]:
            mixed = _plus(sums[index], Fraction(1), other)
            sums[index] = min(sums[index], mixed, key=lambda s: sum(w < 0 for w in s.values()))
    return [{name: weights[name] for name in changes if name in weights} for weights in sums]


def _plus(left: Weights, factor: Fraction, right: Weights) -> Weights:
    total = {key: left.get(key, 0) + factor * right.get(key, 0) for key in left | right}
    return {key: value for key, value in total.items() if value}
