"""The bifurcation curves in a window of two parameters."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.analysis.axes import window_of
from chemosweep.analysis.bifurcation_point import (
    BifurcationPoint,
    Ranges,
    checked_ranges,
    criticality_of,
    indexed_ranges,
    label_between,
    point_of,
    point_table,
    warn_of_remarks,
)
from chemosweep.analysis.region import Region, region_of
from chemosweep.analysis.result import Result
from chemosweep.analysis.text import assignments
from chemosweep.model.model import Model, require_model

if TYPE_CHECKING:
    import matplotlib.axes


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """One bifurcation curve. Each array has one entry per point along it.

    Attributes:
        kind: "transcritical", "fold" or "hopf".
        label: of the steady state; for a transcritical curve, "resident/invaded".
        parameters: the values of the two swept parameters.
        frequency, l1: along a Hopf curve; otherwise None. l1 is NaN where it has no value.
    """

    kind: str
    label: str
    parameters: dict[str, NDArray[np.float64]]
    state: dict[str, NDArray[np.float64]]
    frequency: NDArray[np.float64] | None
    l1: NDArray[np.float64] | None

    @property
    def criticality(self) -> NDArray[np.str_] | None:
        """Along a Hopf curve: "supercritical", "subcritical", or "" where it is neither."""
        return None if self.l1 is None else np.array([criticality_of(l1) for l1 in self.l1])

    def __repr__(self) -> str:
        ends = (assignments({k: v[end] for k, v in self.parameters.items()}) for end in (0, -1))
        return f"{self.kind} curve of {self.label} from {' to '.join(ends)}"


@dataclass(frozen=True, eq=False, repr=False)
class BifurcationCurves(Result):
    """The boundaries between regions, and the points of codimension two on them."""

    model: Model
    ranges: Ranges
    curves: tuple[Curve, ...]
    points: tuple[BifurcationPoint, ...]
    options: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """Every region that borders on a curve, however thin, each with a sample point."""
        model = self.model
        found = _core.regions_beside(
            model._structure.system,
            model._values(),
            indexed_ranges(model, self.ranges),
            [np.column_stack(list(curve.parameters.values())).tolist() for curve in self.curves],
        )
        return tuple(
            region_of(model, entries, 0.0, dict(zip(self.ranges, sample, strict=True)))
            for entries, sample in sorted(found, key=lambda region: len(region[0]))
        )

    def plot(self, ax: "matplotlib.axes.Axes | None" = None) -> "matplotlib.axes.Axes":
        """The curves by kind, Hopf stretches by criticality, with the points marked."""
        from chemosweep.plot.bifurcation_curves import plot_bifurcation_curves

        return plot_bifurcation_curves(self, ax)

    def __repr__(self) -> str:
        title = f"Bifurcation curves over {' and '.join(self.ranges)}"
        return "\n".join([title, *map(repr, self.curves), point_table(self.points, [*self.ranges])])


def bifurcation_curves(
    model: Model, ranges: Mapping[str, Sequence[float]] | None = None
) -> BifurcationCurves:
    """Find each transcritical, fold and Hopf curve in a window, with no starting point.

    Warns where a curve could not be followed to its end, and where the steady states change
    with no curve to account for it.

    Args:
        ranges: two parameters, each with `(low, high)`. Default: the model's window.
    """
    require_model(model)
    if ranges is None:
        ranges = {name: (span.low, span.high) for name, span in window_of(model).items()}
    checked = checked_ranges(model, ranges, 2)
    model._structure.require_isolated()
    found = _core.curves(model._structure.system, model._values(), indexed_ranges(model, checked))
    curves = []
    for path in found.paths:
        columns, kind = path.values.T.copy(), path.kind
        curves.append(
            Curve(
                kind=kind,
                label=label_between(model, path.present, path.invaded),
                parameters=dict(zip(checked, columns[:2], strict=True)),
                state=dict(zip(model.states, columns[2:], strict=True)),
                frequency=np.array(path.frequency) if kind == "hopf" else None,
                l1=np.array(path.l1) if kind == "hopf" else None,
            )
        )
    lost = (point_of(model, point) for point in found.unfollowed)
    for point in {(point.kind, point.label): point for point in lost}.values():
        place = assignments({name: point.parameters[name] for name in checked})
        message = f"The {point.kind} curve of {point.label} through {place} could not be followed"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    warn_of_remarks(model, found, checked)
    points = tuple(point_of(model, point) for point in found.points)
    return BifurcationCurves(model, checked, tuple(curves), points)
