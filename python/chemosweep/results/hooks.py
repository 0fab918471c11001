"""What a result asks of the layers above it: its figure, and further analyses.

The package fills this in as it is imported, so that no result depends on those layers.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import matplotlib.axes


class Hooks:
    draw: Callable[..., "matplotlib.axes.Axes"]
    bifurcation_curves: Callable[..., Any]
    oscillations: Callable[..., Any]
    glance_at_motion: Callable[..., Any]
    steady_map: Callable[..., Any]
    outcome_map: Callable[..., Any]
    search_steady_states: Callable[..., Any]


hooks = Hooks()
