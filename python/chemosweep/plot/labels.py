"""Text that holds a user's names, and so must never be read as markup."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from chemosweep.results.text import assignments

LITERAL: Mapping[str, Any] = {"parse_math": False, "usetex": False}


def label_axes(ax: Axes, horizontal: str, vertical: str = "") -> None:
    ax.set_xlabel(horizontal, **LITERAL)
    ax.set_ylabel(vertical, **LITERAL)


def label_slice(ax: Axes, fixed: Mapping[str, float]) -> None:
    if fixed:
        ax.set_title(assignments(fixed), fontsize="medium", **LITERAL)
