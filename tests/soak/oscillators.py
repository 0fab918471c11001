"""The judge of branches of cycles, and of cycles as attractors. SciPy finds cycles by waiting."""

from typing import NamedTuple

import numpy as np

from soak import flow
from soak.basins import draw_start
from soak.verdict import Wrong, ask

PARAMETER = "p"
PROBES, CELLS = 3, 25
SETTLING = 300
DURATIONS, SAMPLES = (2, 30, 400), 6000
# A cycle keeps its period and its swing to this share from one run to the next.
STEADY = 2e-3
# Between two cycles of a branch, a period is this far off the chord at most.
CHORD = 0.03
SAME_POINT = 1e-5
OF_CYCLES = (
    "cycle_fold",
    "period_doubling",
    "torus",
    "cycle_transcritical",
    "cycle_branch",
    "homoclinic",
)


class Reached(NamedTuple):
    period: float
    swing: float  # of the state that shows the period
    mean: dict


def judge(case, related):
    """The related case has another range."""
    answers = [
        ask(each, f"cs.bifurcation_diagram(model, {{'p': {each.ranges[PARAMETER]}}})")
        for each in (case, related)
    ]
    axis = f"np.linspace(*{case.ranges[PARAMETER]}, {CELLS})"
    grid = ask(case, f"cs.outcome_diagram(model, {{'p': {axis}}}, threads=1)", answers[0].model)
    values = np.linspace(*case.ranges[PARAMETER], CELLS)
    for cell in case.random("probes").sample(range(1, CELLS - 1), PROBES):
        probe = case.at({PARAMETER: float(values[cell])})
        if (cycle := reached_cycle(probe)) is None:
            continue
        if answers[0].trusted:
            _check_on_one_branch(answers[0], values[cell], cycle)
        _check_attracts(ask(probe, "cs.attractors(model, threads=1)", answers[0].model), cycle)
        if grid.trusted and (number := grid.result.region[cell]) >= 0:
            kinds = [kind for _, kind in grid.result.regions[number].attractors]
            if "cycle" not in kinds:
                raise Wrong(f"a cell lacks its cycle: p={values[cell]:.9g}, {cycle}", grid)
    if all(answer.trusted for answer in answers):
        _check_shared(*answers)
        _check_shared(*reversed(answers))
    return not all(answer.trusted for answer in (*answers, grid))


def reached_cycle(case):
    """The cycle of one loop on which a start settles, with every species present; or None."""
    start = draw_start(case)
    path = flow.careful_trajectory(
        case, np.where(start == 0, 0.1, start), np.linspace(0, SETTLING, 200)
    )
    for duration in DURATIONS if path is not None else ():
        runs = []
        for _ in range(2):
            times = np.linspace(0, duration, SAMPLES)
            if (path := flow.careful_trajectory(case, path[-1], times)) is None:
                return None
            runs.append(_measured(case, times, path))
        first, second = runs
        if first and second:
            steady = np.allclose(
                [first.period, first.swing], [second.period, second.swing], STEADY, 0
            )
            clear = (case.signed | (path.max(axis=0) > 1e-4)).all() and path.min() > -1e6
            inside = (path >= case.box[0] - 1e-12).all() and (path <= case.box[1]).all()
            return (
                second
                if steady and clear and inside and (path[:, ~case.signed] > 1e-100).all()
                else None
            )
    return None


def _measured(case, times, path):
    # The state that moves most smoothly is the one that the samples resolve.
    swings = np.ptp(path, axis=0)
    moving = swings > 1e-2 * np.maximum(abs(path).max(axis=0), 1e-2)
    if not moving.any():
        return None
    column = np.where(moving, abs(np.diff(path, axis=0)).max(axis=0) / swings, np.inf).argmin()
    height = path[:, column] - (path[:, column].max() - swings[column] / 2)
    up = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
    periods = np.diff(times[up] + height[up] / (height[up] - height[up + 1]) * times[1])
    if not 4 <= len(periods) < SAMPLES / 40 or np.ptp(periods) > 5 * STEADY * periods.mean():
        return None
    return Reached(
        float(periods.mean()),
        float(swings[column]),
        dict(zip(case.states, path.mean(axis=0).tolist(), strict=True)),
    )


def _check_on_one_branch(answer, value, cycle):
    count = 0
    for branch in answer.result.cycles:
        offset = branch.parameters[PARAMETER] - value
        for k in np.flatnonzero((offset[:-1] <= 0) != (offset[1:] <= 0)):
            periods = branch.period[k : k + 2]
            spans = {
                state: (
                    branch.minimum[state][k : k + 2].min(),
                    branch.maximum[state][k : k + 2].max(),
                )
                for state in cycle.mean
            }
            count += (
                branch.stable[k : k + 2].all()
                and periods.min() * (1 - CHORD) < cycle.period < periods.max() * (1 + CHORD)
                and all(
                    low - CHORD * abs(low) - 1e-5
                    <= cycle.mean[state]
                    <= high + CHORD * abs(high) + 1e-5
                    for state, (low, high) in spans.items()
                )
            )
    if count != 1:
        fault = "is on two branches" if count else "is on no branch"
        raise Wrong(f"a stable cycle {fault}: p={value:.9g}, {cycle}", answer)


def _check_attracts(answer, cycle):
    if not answer.trusted:
        return
    periods = [attractor.period or 0 for attractor in answer.result]
    if not np.isclose(periods, cycle.period, 2 * STEADY, 0).any():
        raise Wrong(f"a stable cycle is no attractor: {cycle}", answer)


def _check_shared(answer, other):
    """How far a cascade is followed depends on where it is entered, so only the shorter cycles count."""
    low, high = other.case.ranges[PARAMETER]
    margin = 0.02 * (high - low)
    shortest = min((branch.period.min() for branch in answer.result.cycles), default=0)
    doubles = any(point.kind == "period_doubling" for point in answer.result.points)
    for point in answer.result.points:
        value = point.parameters[PARAMETER]
        if point.kind not in OF_CYCLES or not low + margin < value < high - margin:
            continue
        if doubles and (point.period or np.inf) > 2.5 * shortest:
            continue
        twins = [p.parameters[PARAMETER] for p in other.result.points if p.kind == point.kind]
        if not np.isclose(twins, value, SAME_POINT, SAME_POINT * margin).any():
            raise Wrong(f"a point depends on the range: {point.kind} at {value:.9g}", answer, other)
