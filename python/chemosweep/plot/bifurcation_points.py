"""Bifurcation points as markers, with one shape for each kind."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes

from chemosweep.plot.colours import CYCLES, FOLD, HOMOCLINIC, HOPF, INK
from chemosweep.plot.legend import Entry
from chemosweep.results.bifurcation_point import BifurcationPoint

# Words, marker, size and fill. A Hopf point goes by its criticality where it has one.
_MARKS = {
    "transcritical": ("transcritical point", "D", 4.2, "white"),
    "branch": ("branch point", "X", 6.5, "white"),
    "fold": ("fold point", "s", 4.8, FOLD),
    "supercritical": ("supercritical Hopf point", "o", 5.5, HOPF),
    "subcritical": ("subcritical Hopf point", "o", 5.5, "white"),
    "hopf": ("degenerate Hopf point", "o", 5.5, "0.7"),
    "cycle_fold": ("fold of cycles", "s", 4.8, "white"),
    "period_doubling": ("period doubling", "v", 6, "white"),
    "torus": ("torus point", "h", 6.5, "white"),
    "cycle_transcritical": ("invasion of a cycle", "D", 4.2, CYCLES),
    "cycle_branch": ("crossing of cycles", "X", 6.5, CYCLES),
    "homoclinic": ("homoclinic orbit", "H", 6, HOMOCLINIC),
    "double_transcritical": ("double transcritical", "D", 4.2, "white"),
    "fold_transcritical": ("fold-transcritical", "s", 4.8, "white"),
    "cusp": ("cusp", "^", 6.5, FOLD),
    "bogdanov_takens": ("Bogdanov-Takens", "o", 5.5, INK),
    "bautin": ("Bautin", "*", 9, "white"),
    "zero_hopf": ("zero-Hopf", "P", 6.5, "white"),
    "double_hopf": ("double Hopf", "p", 6.5, HOPF),
}


def mark_points(ax: Axes, spots: Iterable[tuple[BifurcationPoint, float, float]]) -> list[Entry]:
    """Mark each point at the given position, and return the legend's entries."""
    groups: dict[str, list[tuple[float, float]]] = {key: [] for key in _MARKS}
    for point, x, y in spots:
        key = (point.kind == "hopf" and point.criticality) or point.kind
        groups.setdefault(key, []).append((x, y))
    entries: list[Entry] = []
    for key, positions in groups.items():
        if positions:
            words, marker, size, fill = _MARKS.get(key, (key.replace("_", " "), "d", 6, "white"))
            style: dict[str, Any] = {"marker": marker, "ms": size, "mfc": fill, "mew": 0.7}
            across, up = zip(*positions, strict=True)
            [line] = ax.plot(across, up, linestyle="", mec=INK, zorder=2.8, label=words, **style)
            entries.append((line, words))
    return entries
