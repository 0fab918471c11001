"""The stored name of every kind of result, and of each of its fields.

The keys are the file format and never change. When a class or an attribute is renamed, only the
value beside its key follows.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chemosweep.analysis.attractor import Attractor
from chemosweep.analysis.basin_stability import BasinStability
from chemosweep.analysis.basins import Basins
from chemosweep.analysis.bifurcation_curves import BifurcationCurves, Curve
from chemosweep.analysis.bifurcation_diagram import BifurcationDiagram, Branch
from chemosweep.analysis.bifurcation_point import BifurcationPoint
from chemosweep.analysis.cycle_branch import CycleBranch
from chemosweep.analysis.diagram import OperatingDiagram
from chemosweep.analysis.equilibria import Equilibria, Equilibrium
from chemosweep.analysis.limit_cycles import LimitCycle, LimitCycles
from chemosweep.analysis.oscillations import Oscillations
from chemosweep.analysis.region import Region
from chemosweep.analysis.simulate import Trajectory
from chemosweep.analysis.steady_map import SteadyMap
from chemosweep.io.results.fields import (
    GRID,
    Array,
    Column,
    Field,
    GridAxes,
    Labels,
    Layers,
    Plain,
    StateRows,
    Table,
)
from chemosweep.model.model import Model
from chemosweep.status import Status
from chemosweep.toolkit.characteristic_curves import Characteristic, Characteristics
from chemosweep.toolkit.portrait import PhasePortrait


class Layout(NamedTuple):
    make: type
    fields: Mapping[str, Field]

    @property
    def reserved(self) -> set[str]:
        """The names that an axis or a state cannot keep."""
        taken = (field.names(name) for name, field in self.fields.items())
        return {"curves", "equilibria", "oscillations"}.union(*taken)


@dataclass(frozen=True)
class _Line:
    points: NDArray[np.float64]
    state: str = ""


def _pairs(entry: Mapping[str, Sequence[Any]]) -> dict[str, tuple[Any, ...]]:
    return {name: tuple(ends) for name, ends in entry.items()}


def _steady_states(attribute: str) -> Table:
    columns = {
        "label": Column("label", str),
        "value": Column("state", keys="state"),
        "eigenvalues": Column("eigenvalues", complex, ("eigenvalue",)),
        "stable": Column("stable", bool),
        "n_unstable": Column("n_unstable", int),
    }
    return Table(attribute, Equilibrium, columns)


def _lines(attribute: str, name: str) -> Table:
    return Table(
        attribute,
        _Line,
        {f"{name}_value": Column("points", float, ("state", f"{name}_step"))},
        lambda curves: [_Line(curve) for curve in curves],
        lambda lines, model: tuple(line.points for line in lines),
    )


def _by_state(lines: Sequence[_Line], model: Model) -> dict[str, tuple[NDArray[np.float64], ...]]:
    return {s: tuple(line.points for line in lines if line.state == s) for s in model.states}


_AXES = GridAxes("axes")
_STATUS = Plain("status", Status, int)
_UNRESOLVED = Plain(
    "unresolved",
    lambda entry: {Status(int(code)): share for code, share in entry.items()},
    lambda shares: {int(status): share for status, share in shares.items()},
)
_EFFORT = {"steps": Plain("steps"), "switches": Plain("switches")}
_REGIONS = Table(
    "regions",
    Region,
    {
        "region_signature": Column("signature", str),
        "region_outcome": Column("outcome", str),
        "region_fraction": Column("fraction"),
        "region_sample": Column("sample", keys="axis"),
    },
)
_ATTRACTORS = Table(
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
_POINTS = Table(
    "points",
    BifurcationPoint,
    {
        "point_kind": Column("kind", str),
        "point_label": Column("label", str),
        "point_parameters": Column("parameters", keys="parameter"),
        "point_value": Column("state", keys="state"),
        "point_eigenvalues": Column("eigenvalues", complex, ("point_eigenvalue",)),
        "point_frequency": Column("frequency"),
        "point_l1": Column("l1"),
    },
)
_BRANCHES = Table(
    "branches",
    Branch,
    {
        "branch_label": Column("label", str),
        "branch_parameters": Column("parameters", float, ("branch_step",), "axis"),
        "branch_value": Column("state", float, ("branch_step",), "state"),
        "branch_stable": Column("stable", bool, ("branch_step",)),
        "branch_eigenvalues": Column("eigenvalues", complex, ("branch_step", "eigenvalue")),
    },
)
_CYCLE_BRANCHES = Table(
    "cycles",
    CycleBranch,
    {
        "cycle_label": Column("label", str),
        "cycle_parameters": Column("parameters", float, ("cycle_step",), "axis"),
        "cycle_period": Column("period", float, ("cycle_step",)),
        "cycle_minimum": Column("minimum", float, ("cycle_step",), "state"),
        "cycle_maximum": Column("maximum", float, ("cycle_step",), "state"),
        "cycle_multipliers": Column("multipliers", complex, ("cycle_step", "multiplier")),
        "cycle_stable": Column("stable", bool, ("cycle_step",)),
        "cycle_end": Column("end", str),
    },
)
_CURVES = Table(
    "curves",
    Curve,
    {
        "curve_kind": Column("kind", str),
        "curve_label": Column("label", str),
        "curve_parameters": Column("parameters", float, ("curve_step",), "axis"),
        "curve_value": Column("state", float, ("curve_step",), "state"),
        "curve_frequency": Column("frequency", float, ("curve_step",)),
        "curve_l1": Column("l1", float, ("curve_step",)),
    },
)
_CYCLES = Table(
    "_found",
    LimitCycle,
    {
        "label": Column("label", str),
        "period": Column("period"),
        "minimum": Column("minimum", keys="state"),
        "maximum": Column("maximum", keys="state"),
        "multipliers": Column("multipliers", complex, ("multiplier",)),
        "stable": Column("stable", bool),
        "t": Column("t", float, ("step",)),
        "value": Column("state", float, ("step",), "state"),
    },
)
_CHARACTERISTICS = Table(
    "curves",
    Characteristic,
    {
        "curve_label": Column("label", str),
        "curve_value": Column("state", float, ("curve_step",), "state"),
        "curve_consumption": Column("consumption", float, ("curve_step",)),
        "curve_feed": Column("feed", float, ("curve_step",)),
        "curve_stable": Column("stable", bool, ("curve_step",)),
        "curve_coefficients": Column("coefficients", float, ("curve_step", "coefficient")),
        "curve_determinants": Column("determinants", float, ("curve_step", "determinant")),
    },
)
_NULLCLINES = Table(
    "nullclines",
    _Line,
    {
        "nullcline_of": Column("state", str),
        "nullcline_value": Column("points", float, ("state", "nullcline_step")),
    },
    lambda curves: [_Line(curve, state) for state in curves for curve in curves[state]],
    _by_state,
)

LAYOUTS = {
    "equilibria": Layout(
        Equilibria,
        {
            "equilibrium": _steady_states("_found"),
            "proved": Plain("proved"),
            "status": _STATUS,
            "box": Plain("box", _pairs),
        },
    ),
    "operating_diagram": Layout(
        OperatingDiagram,
        {
            "axes": _AXES,
            "region": Array("region", on_disk=True),
            "proved": Array("proved", on_disk=True),
            "regions": _REGIONS,
            "unresolved": _UNRESOLVED,
            "corrected": Plain("corrected"),
        },
    ),
    "trajectory": Layout(
        Trajectory,
        {"t": Array("t", ("t",)), "states": StateRows("y", "t"), "status": _STATUS, **_EFFORT},
    ),
    "basins": Layout(
        Basins,
        {
            "axes": _AXES,
            "start": Plain("start"),
            "attractor": Array("attractor"),
            "time": Array("time"),
            "attractors": _ATTRACTORS,
            "fractions": Array("fractions", ("attractors",)),
            "unresolved": _UNRESOLVED,
            **_EFFORT,
        },
    ),
    "basin_stability": Layout(
        BasinStability,
        {
            "axes": _AXES,
            "box": Plain("box", _pairs),
            "start": Plain("start"),
            "probability": Array("probability", (GRID, "attractor")),
            "error": Array("error", (GRID, "attractor")),
            "attractor": _ATTRACTORS,
            "unresolved": Layers(
                "unresolved", "status", lambda code: Status(int(code)), lambda s: str(int(s))
            ),
            **_EFFORT,
        },
    ),
    "bifurcation_diagram": Layout(
        BifurcationDiagram,
        {
            "ranges": Plain("ranges", _pairs),
            "branch": _BRANCHES,
            "point": _POINTS,
            "cycle": _CYCLE_BRANCHES,
        },
    ),
    "bifurcation_curves": Layout(
        BifurcationCurves,
        {
            "ranges": Plain("ranges", _pairs),
            "curve": _CURVES,
            "point": _POINTS,
            "regions": _REGIONS,
        },
    ),
    "limit_cycles": Layout(LimitCycles, {"cycle": _CYCLES}),
    "oscillations": Layout(
        Oscillations,
        {
            "axes": _AXES,
            "kind": Array("kind"),
            "period": Array("period"),
            "minimum": Layers("minimum", "state"),
            "maximum": Layers("maximum", "state"),
            "stable_states": Array("stable_states"),
        },
    ),
    "steady_map": Layout(
        SteadyMap,
        {
            "axes": _AXES,
            "expression": Plain("expression"),
            "branch": Labels("branches", tuple),
            "value": Array("values", ("branch", GRID)),
            "region": Array("region"),
            "regions": _REGIONS,
        },
    ),
    "phase_portrait": Layout(
        PhasePortrait,
        {
            "axes": _AXES,
            "window": Plain("window", _pairs),
            "flow": Layers("flow", "state"),
            "nullcline": _NULLCLINES,
            "equilibrium": _steady_states("steady_states"),
            "separatrix": _lines("separatrices", "separatrix"),
            "unstable_manifold": _lines("unstable_manifolds", "unstable_manifold"),
            "boundary": _lines("boundary", "boundary"),
        },
    ),
    "characteristics": Layout(
        Characteristics,
        {
            "substrate": Plain("substrate"),
            "curve": _CHARACTERISTICS,
            "supply": Array("supply", ("supply_row", "supply_step")),
            "equilibrium": _steady_states("steady_states"),
        },
    ),
}


def kind_of(result: object) -> str:
    for kind, layout in LAYOUTS.items():
        if isinstance(result, layout.make):
            return kind
    raise TypeError(f"A {type(result).__name__} is not a result that can be saved")
