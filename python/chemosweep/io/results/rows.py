"""The table of each result: a header, then its rows."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import singledispatch
from typing import Any

from chemosweep.analysis.axes import Axes
from chemosweep.analysis.basin_stability import BasinStability
from chemosweep.analysis.basins import Basins
from chemosweep.analysis.bifurcation_curves import BifurcationCurves
from chemosweep.analysis.bifurcation_diagram import BifurcationDiagram
from chemosweep.analysis.bifurcation_point import BifurcationPoint
from chemosweep.analysis.diagram import OperatingDiagram
from chemosweep.analysis.equilibria import Equilibria
from chemosweep.analysis.limit_cycles import LimitCycles
from chemosweep.analysis.oscillations import Oscillations
from chemosweep.analysis.simulate import Trajectory
from chemosweep.analysis.steady_map import SteadyMap
from chemosweep.io.results.fields import free_names
from chemosweep.toolkit.characteristic_curves import Characteristics
from chemosweep.toolkit.portrait import PhasePortrait

Rows = Iterator[Sequence[object]]


@singledispatch
def rows_of(result: object) -> Rows:
    raise TypeError(f"A {type(result).__name__} has no table")


def _header(before: Sequence[str], names: Sequence[str], after: Sequence[str] = ()) -> list[str]:
    """The model's `names` between our own headings, which give way to them."""
    ours = list(free_names([*before, *after], names).values())
    return [*ours[: len(before)], *names, *ours[len(before) :]]


def _along(constant: Sequence[object], *columns: Any) -> Rows:
    """A row for each point of a curve. A column that is None stays empty."""
    filled = (itertools.repeat(None) if column is None else column for column in columns)
    return ([*constant, *values] for values in zip(*filled, strict=False))


def _cells(axes: Axes, columns: Mapping[str, Any]) -> Rows:
    yield _header([], list(axes), list(columns))
    places = itertools.product(*axes.values())
    for place, *values in zip(places, *(array.flat for array in columns.values()), strict=True):
        yield [*place, *values]


def _points(points: Iterable[BifurcationPoint], swept: Iterable[str], gap: int = 0) -> Rows:
    for number, point in enumerate(points):
        place = [*(point.parameters[name] for name in swept), *point.state.values()]
        head = ["point", number, point.kind, point.label]
        yield [*head, *place, *[None] * gap, point.frequency, point.l1]


@rows_of.register
def _equilibria(found: Equilibria) -> Rows:
    after = ["stable", "n_unstable", "leading_real", "leading_imag"]
    yield _header(["label"], found.model.states, after)
    for steady in found:
        leading = [part for z in steady.eigenvalues[:1] for part in (z.real, z.imag)] or [None] * 2
        yield [steady.label, *steady.state.values(), steady.stable, steady.n_unstable, *leading]


@rows_of.register
def _diagram(diagram: OperatingDiagram) -> Rows:
    yield _header(["region", "signature", "outcome", "fraction"], list(diagram.axes))
    for number, region in enumerate(diagram.regions):
        yield [number, region.signature, region.outcome, region.fraction, *region.sample.values()]
    for status, share in diagram.unresolved.items():
        yield [int(status), None, status.description, share, *[None] * len(diagram.axes)]


@rows_of.register
def _trajectory(run: Trajectory) -> Rows:
    yield _header(["t"], run.model.states)
    yield from _along([], run.t, *run.y)


@rows_of.register
def _basins(basins: Basins) -> Rows:
    states = basins.model.states
    yield _header(["attractor", "label", "kind", "fraction", "stable", "period"], states)
    for number, (end, share) in enumerate(zip(basins.attractors, basins.fractions, strict=True)):
        yield [number, end.label, end.kind, share, end.stable, end.period, *end.state.values()]
    for status, share in basins.unresolved.items():
        yield [int(status), None, status.description, share, *[None] * (2 + len(states))]


@rows_of.register
def _basin_stability(odds: BasinStability) -> Rows:
    columns = {}
    for number, attractor in enumerate(odds.attractors):
        columns[f"probability {number} ({attractor.label})"] = odds.probability[..., number]
        columns[f"error {number} ({attractor.label})"] = odds.error[..., number]
    columns |= {status.description: share for status, share in odds.unresolved.items()}
    return _cells(odds.axes, columns)


@rows_of.register
def _bifurcation_diagram(line: BifurcationDiagram) -> Rows:
    after = ["stable", "period", "frequency", "l1"]
    yield _header(["part", "number", "kind", "label"], [*line.ranges, *line.model.states], after)
    for number, branch in enumerate(line.branches):
        columns = [*branch.parameters.values(), *branch.state.values(), branch.stable]
        yield from _along(["branch", number, "steady", branch.label], *columns, None, None, None)
    for number, cycles in enumerate(line.cycles):
        for kind, ends in (("minimum", cycles.minimum), ("maximum", cycles.maximum)):
            columns = [*cycles.parameters.values(), *ends.values(), cycles.stable, cycles.period]
            yield from _along(["cycle", number, kind, cycles.label], *columns, None, None)
    yield from _points(line.points, line.ranges, gap=2)


@rows_of.register
def _bifurcation_curves(plane: BifurcationCurves) -> Rows:
    names = [*plane.ranges, *plane.model.states]
    yield _header(["part", "number", "kind", "label"], names, ["frequency", "l1"])
    for number, curve in enumerate(plane.curves):
        columns = [*curve.parameters.values(), *curve.state.values(), curve.frequency, curve.l1]
        yield from _along(["curve", number, curve.kind, curve.label], *columns)
    yield from _points(plane.points, plane.ranges)


@rows_of.register
def _limit_cycles(cycles: LimitCycles) -> Rows:
    yield _header(["cycle", "label", "stable", "period", "t"], cycles.model.states)
    for number, cycle in enumerate(cycles):
        constant = [number, cycle.label, cycle.stable, cycle.period]
        yield from _along(constant, cycle.t, *cycle.state.values())


@rows_of.register
def _oscillations(found: Oscillations) -> Rows:
    columns = {"kind": found.kind, "period": found.period, "stable_states": found.stable_states}
    for state in found.model.states:
        columns[f"minimum {state}"] = found.minimum[state]
        columns[f"maximum {state}"] = found.maximum[state]
    return _cells(found.axes, columns)


@rows_of.register
def _steady_map(mapped: SteadyMap) -> Rows:
    columns = {f"value at {branch}": mapped[branch] for branch in mapped.branches}
    return _cells(mapped.axes, {"region": mapped.region, **columns})


@rows_of.register
def _portrait(portrait: PhasePortrait) -> Rows:
    yield _header(["part", "number"], portrait.model.states)
    parts = {f"nullcline of {state}": curves for state, curves in portrait.nullclines.items()}
    parts["separatrix"] = portrait.separatrices
    parts["unstable manifold"] = portrait.unstable_manifolds
    parts["boundary"] = portrait.boundary
    for part, curves in parts.items():
        for number, curve in enumerate(curves):
            yield from _along([part, number], *curve)
    for number, steady in enumerate(portrait.steady_states):
        yield ["steady state", number, *steady.state.values()]


@rows_of.register
def _characteristics(found: Characteristics) -> Rows:
    yield _header(["curve", "label"], found.model.states, ["consumption", "feed", "stable"])
    for number, curve in enumerate(found.curves):
        columns = [*curve.state.values(), curve.consumption, curve.feed, curve.stable]
        yield from _along([number, curve.label], *columns)
