"""Colours for a diagram with more outcomes than a legend can hold."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from chemosweep.plot.colours import outcome_colour
from chemosweep.plot.legend import Entry, swatch

MOST_OUTCOMES = 24


def colours_by_count(
    species: Sequence[str], names: Mapping[int, Sequence[str]]
) -> tuple[dict[int, str], list[Entry]]:
    """By the number of species where one attractor is alone, and by that of attractors elsewhere.

    `names` has those of each region's attractors.
    """
    known = set(species)

    def count(own: Sequence[str]) -> tuple[int, int]:
        alone = len(own) == 1
        return len(own), len(
            known.intersection(own[0].partition(" ")[0].split("+"))
        ) if alone else 0

    counts = {number: count(own) for number, own in names.items()}
    kinds = sorted(set(counts.values()))
    colours = {(0, 0): outcome_colour(species, []), (1, 0): outcome_colour(species, ["washout"])}
    for scale, several in (("GnBu", False), ("OrRd", True)):
        own = [kind for kind in kinds if kind not in colours and (kind[0] > 1) == several]
        shades = colormaps[scale](np.linspace(0.25, 0.95, len(own)))
        colours |= zip(own, map(to_hex, shades), strict=True)
    entries = [swatch(colours[kind], _words(*kind)) for kind in kinds]
    return {number: colours[kind] for number, kind in counts.items()}, entries


def _words(attractors: int, species: int) -> str:
    if attractors != 1:
        return f"{attractors} attractors" if attractors else "no stable steady state"
    return {0: "one attractor, with no species", 1: "1 species"}.get(
        species, f"{species} species together"
    )
