"""Attractors, as basin maps and basin stability report them."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.io.codecs.fields import Column, Table
from chemosweep.model.internal import structure_of
from chemosweep.model.model import Model
from chemosweep.options.axes import Axes, point_at
from chemosweep.results.text import aligned, assignments, percent
from chemosweep.status import Status

Kind = Literal["equilibrium", "cycle", "other"]

# The codes that a start can get, in the order of the core's last columns of counts.
FAILURES = tuple(status for status in Status if status is not Status.OK)


@dataclass(frozen=True, eq=False)
class Attractor:
    """Where trajectories end.

    Attributes:
        kind: "equilibrium", "cycle", or "other" for bounded motion that is neither, such as chaos.
        label: the species present.
        state: the steady state, or a point on the attractor.
        period: of a cycle; otherwise None.
        stable: False for one that attracts only starts which lack some species.
        minimum, maximum: the extremes of each state.
        parameters: where parameters are swept, the cell that these values belong to.
        orbit: points on the attractor, one row per state. Only `state` where parameters are swept.
    """

    kind: Kind
    label: str
    state: dict[str, float]
    period: float | None
    stable: bool | None
    minimum: dict[str, float]
    maximum: dict[str, float]
    parameters: dict[str, float]
    orbit: NDArray[np.float64] = field(repr=False)


def attractors_of(model: Model, fates: _core.Fates, axes: Axes) -> tuple[Attractor, ...]:
    swept = {name: values for name, values in axes.items() if name in model.parameters}

    def named(values: list[float]) -> dict[str, float]:
        return dict(zip(model.states, values, strict=False))

    attractors = []
    for found, site in zip(fates.attractors, fates.example_sites, strict=True):
        kind, extent = found.kind, found.extent
        points = (extent and extent.points) or [found.state]
        attractors.append(
            Attractor(
                kind=kind,
                label=structure_of(model).label(found.present),
                state=named(found.state),
                period=extent.period if extent and kind == "cycle" else None,
                stable=found.stable,
                minimum=named(extent.minimum if extent else found.state),
                maximum=named(extent.maximum if extent else found.state),
                parameters=point_at(swept, site) if swept else {},
                orbit=np.array(points).T[: len(model.states)].copy(),
            )
        )
    return tuple(attractors)


def attractor_table(
    attractors: tuple[Attractor, ...], shares: NDArray[np.float64], unresolved: dict[Status, float]
) -> str:
    rows = [["attractor", "label", "kind", "share", "where"]]
    for index, (attractor, share) in enumerate(zip(attractors, shares, strict=True)):
        kind: str = attractor.kind
        if attractor.period is not None:
            kind += f" of period {attractor.period:.7g}"
        if attractor.stable is False:
            kind += ", within its face only"
        where = assignments(attractor.state)
        if attractor.parameters:
            where += f" at {assignments(attractor.parameters)}"
        rows.append([str(index), attractor.label, kind, percent(share), where])
    notes = [f"{percent(share)} of starts: {s.description}" for s, share in unresolved.items()]
    return "\n".join([aligned(rows), *notes])


ATTRACTORS = Table(
    "attractors",
    Attractor,
    {
        "attractor_kind": Column("kind", str),
        "attractor_label": Column("label", str),
        "attractor_value": Column("state", keys="state"),
        "attractor_period": Column("period"),
        "attractor_stable": Column("stable", bool),
        "attractor_minimum": Column("minimum", keys="state"),
        "attractor_maximum": Column("maximum", keys="state"),
        "attractor_parameters": Column("parameters", keys="axis"),
        "attractor_orbit": Column("orbit", float, ("state", "orbit_step")),
    },
)
