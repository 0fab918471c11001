"""How figures colour and name the attractors of a result."""

from collections.abc import Sequence
from itertools import pairwise

from chemosweep.analysis.attractor import Attractor
from chemosweep.plot.colours import label_colours

_KINDS = {"equilibrium": "steady state", "cycle": "cycle", "other": "irregular motion"}


def attractor_colours(species: Sequence[str], attractors: Sequence[Attractor]) -> dict[int, str]:
    """By index, in the order of a legend."""
    # Of attractors that share a label, a stable one has the first claim to its colour.
    order = sorted(range(len(attractors)), key=lambda number: not attractors[number].stable)
    labels = [attractors[number].label for number in order]
    return dict(zip(order, label_colours(species, labels), strict=True))


def attractor_names(attractors: Sequence[Attractor]) -> list[str]:
    """Each label, with as much more as it takes to tell the attractors apart."""
    names = [_name(attractor, attractors) for attractor in attractors]
    return [
        f"{name}, no. {number}" if names.count(name) > 1 else name
        for number, name in enumerate(names)
    ]


def _name(attractor: Attractor, attractors: Sequence[Attractor]) -> str:
    namesakes = [a for a in attractors if a is not attractor and a.label == attractor.label]
    twins = [a for a in namesakes if (a.kind, a.stable) == (attractor.kind, attractor.stable)]
    details = []
    if attractor.kind != "equilibrium" or any(a.kind != "equilibrium" for a in namesakes):
        details.append(_KINDS[attractor.kind])
    if twins:
        details.append(_distinction(attractor, twins))
    if attractor.stable is False:
        details.append("within its face only")
    return f"{attractor.label} ({', '.join(details)})" if details else attractor.label


def _distinction(attractor: Attractor, twins: Sequence[Attractor]) -> str:
    """The value of the state in which the twins differ most, for its size."""

    def spread(state: str) -> float:
        values = sorted(a.maximum[state] for a in (attractor, *twins))
        return min(b - a for a, b in pairwise(values)) / (max(map(abs, values)) or 1)

    state = max(attractor.maximum, key=spread)
    value, others = attractor.maximum[state], [twin.maximum[state] for twin in twins]
    digits = next(
        (n for n in range(3, 8) if all(f"{v:.{n}g}" != f"{value:.{n}g}" for v in others)), 3
    )
    relation = "=" if attractor.kind == "equilibrium" else " up to "
    cell = ", ".join(f"{name}={value:.3g}" for name, value in attractor.parameters.items())
    where = f" at {cell}" if cell else ""
    return f"{state}{relation}{value:.{digits}g}{where}"
