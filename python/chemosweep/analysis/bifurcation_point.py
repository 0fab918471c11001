"""Bifurcation points, and the ranges over which they are sought."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.analysis.text import aligned, assignments
from chemosweep.model.model import Model, finite

Ranges = dict[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class BifurcationPoint:
    """A point at which steady states or cycles change in number or in stability.

    Attributes:
        kind: such as "transcritical", "fold", "hopf" or "bogdanov_takens".
        label: of the steady state or cycle; where species invade, "resident/invaded".
        parameters: the value of every parameter.
        state: the steady state, or a point on the cycle.
        eigenvalues: of a steady state, by falling real part.
        frequency: angular, of the critical pair of eigenvalues or of the cycle.
        l1: the first Lyapunov coefficient of a Hopf point.
    """

    kind: str
    label: str
    parameters: dict[str, float]
    state: dict[str, float]
    eigenvalues: NDArray[np.complex128] = field(repr=False)
    frequency: float | None
    l1: float | None

    @property
    def criticality(self) -> str | None:
        """Of a Hopf point: "supercritical" if l1 is negative, "subcritical" if positive."""
        return criticality_of(self.l1 or 0) or None

    @property
    def period(self) -> float | None:
        return 2 * math.pi / self.frequency if self.frequency else None


def criticality_of(l1: float) -> str:
    return "supercritical" if l1 < 0 else "subcritical" if l1 > 0 else ""


def label_between(model: Model, present: int, invaded: int) -> str:
    return "/".join(map(model._structure.label, dict.fromkeys((present, invaded))))


def point_of(model: Model, found: _core.Point) -> BifurcationPoint:
    return BifurcationPoint(
        kind=found.kind,
        label=label_between(model, found.present, found.invaded),
        parameters=dict(zip(model.parameters, found.parameters, strict=True)),
        state=dict(zip(model.states, found.state, strict=False)),
        eigenvalues=np.array(found.eigenvalues, dtype=np.complex128),
        frequency=None if math.isnan(found.frequency) else found.frequency,
        l1=None if math.isnan(found.l1) else found.l1,
    )


def warn_of_remarks(model: Model, found: _core.Continuation, swept: Ranges) -> None:
    """One warning for each thing that is said of each label, at the first place where it holds."""
    places: dict[tuple[int, str], list[list[float]]] = {}
    for present, values, text in found.remarks:
        places.setdefault((present, text), []).append(values)
    for (present, text), (first, *others) in places.items():
        parameters = dict(zip(model.parameters, first, strict=True))
        place = assignments({name: parameters[name] for name in swept})
        further = len({f"{values}" for values in others} - {f"{first}"})
        place += f" and {further} more" * bool(further)
        subject = "states" if present < 0 else f"state {model._structure.label(present)}"
        warnings.warn(f"At {place}, the steady {subject} {text}", RuntimeWarning, stacklevel=3)


def point_table(points: Sequence[BifurcationPoint], swept: Sequence[str]) -> str:
    rows = [["kind", "steady states", *swept, "frequency", "l1", "criticality"]]
    for point in points:
        values = [f"{point.parameters[name]:.10g}" for name in swept]
        extras = ["" if value is None else f"{value:.7g}" for value in (point.frequency, point.l1)]
        rows.append([point.kind, point.label, *values, *extras, point.criticality or ""])
    used = [k for k in range(len(rows[0])) if any(row[k] for row in rows[1:])]
    return aligned([[row[k] for k in used] for row in rows]) if points else "No bifurcation points."


def checked_ranges(model: Model, ranges: Mapping[str, Sequence[float]], count: int) -> Ranges:
    if not isinstance(ranges, Mapping):
        raise TypeError('ranges must map parameters to (low, high), such as {"D": (0, 1)}')
    if len(ranges) != count:
        other = "bifurcation_diagram takes one, and bifurcation_curves two"
        raise ValueError(f"Give the range of {count} of the parameters, not {len(ranges)}: {other}")
    checked = {}
    for name, ends in ranges.items():
        if isinstance(ends, str) or np.ndim(ends) != 1 or len(ends) < 2:
            raise ValueError(f"The range of {name} must be (low, high), not {ends!r:.60}")
        low, high = sorted(finite(f"an end of the range of {name}", e) for e in (ends[0], ends[-1]))
        # Narrower ranges leave too few digits to locate anything within them.
        if not 1e-12 * max(abs(low), abs(high), 1e-200) < high - low < math.inf:
            raise ValueError(
                f"The range of {name} needs two different ends, not ({low:g}, {high:g})"
            )
        checked[model._parameter(name)] = (low, high)
    return checked


def indexed_ranges(model: Model, ranges: Ranges) -> list[tuple[int, float, float]]:
    return [(list(model.parameters).index(name), *ends) for name, ends in ranges.items()]
