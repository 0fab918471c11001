"""Steady states as markers: filled if stable, open if unstable."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import BboxTransformFrom, TransformedBbox

from chemosweep.plot.labels import LITERAL
from chemosweep.plot.legend import Entry
from chemosweep.plot.plane import Plane
from chemosweep.results.equilibria import Equilibrium

_KINDS = {
    True: ("stable steady state", "black", "white"),
    False: ("unstable steady state", "white", "black"),
    None: ("steady state, stability undecided", "0.6", "black"),
}

# The view widens by up to this share to show a steady state, as one at 0 beside positive starts.
_REACH = 0.06
# The room that a name takes, as a share of the view.
_NAME_WIDTH, _NAME_HEIGHT = 0.12, 0.04


def mark_steady_states(ax: Axes, plane: Plane, steady: Sequence[Equilibrium]) -> list[Entry]:
    """Mark the projections that are in view, and return their entries for the legend."""
    spots: dict[tuple[float, float], list[Equilibrium]] = {}
    to_view = ax.transScale + BboxTransformFrom(TransformedBbox(ax.viewLim, ax.transScale).frozen())
    entries: dict[bool | None, Entry] = {}
    # Stable ones come last, so that they stay on top where projections coincide.
    for found in sorted(steady, key=lambda found: bool(found.stable)):
        x = found.state[plane.horizontal.name]
        y = 0.0 if plane.strip else found.state[plane.vertical.name]
        if (plane.horizontal.log and x <= 0) or (plane.vertical.log and y <= 0):
            continue
        across, up = to_view.transform((x, y)).tolist()
        if max(abs(across - 0.5), abs(up - 0.5)) > 0.5 + _REACH:
            continue
        ax.set_xlim(min(x, *ax.get_xlim()), max(x, *ax.get_xlim()))
        ax.set_ylim(min(y, *ax.get_ylim()), max(y, *ax.get_ylim()))
        words, face, edge = _KINDS[found.stable]
        style: dict[str, Any] = {"marker": "o", "linestyle": "", "mfc": face, "mec": edge}
        style["markersize"] = 8 if found.stable else 6
        ax.plot([x], [y], clip_on=False, zorder=4, in_layout=False, **style)
        entries[found.stable] = (Line2D([], [], **style), words)
        spots.setdefault((round(across, 2), round(up, 2)), []).append(found)
    # Without species they are all "interior".
    named = sorted(spots) if any(found.label != "interior" for found in steady) else []
    downward: dict[tuple[float, float], bool] = {}
    for across, up in named:
        together = spots[across, up]
        crowded = any(
            not below and across - left < _NAME_WIDTH and abs(up - level) < _NAME_HEIGHT
            for (left, level), below in downward.items()
        )
        downward[across, up] = up > 0.9 or (crowded and up > 0.1)
        state = together[0].state
        _name(
            ax,
            ", ".join(dict.fromkeys(found.label for found in together)),
            (state[plane.horizontal.name], 0.0 if plane.strip else state[plane.vertical.name]),
            leftward=across > 0.9,
            downward=downward[across, up],
        )
    return [entries[kind] for kind in _KINDS if kind in entries]


def _name(ax: Axes, text: str, spot: tuple[float, float], leftward: bool, downward: bool) -> None:
    ax.annotate(
        text,
        spot,
        (-5 if leftward else 5, -5 if downward else 5),
        textcoords="offset points",
        ha="right" if leftward else "left",
        va="top" if downward else "bottom",
        fontsize=7.5,
        color="black",
        bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.75},
        annotation_clip=False,
        in_layout=False,
        **LITERAL,
    )
