"""The judges of `simulate` and `limit_cycles`. SciPy integrates only the first case."""

import itertools

import numpy as np

from soak import flow
from soak.basins import draw_start
from soak.case import carry
from soak.verdict import Wrong, ask, show

DURATION, TIMES = 8, 9
# Ten thousand times the tolerance of a step, which bounds only the local error.
AGREEMENT = 1e-4
# Covers the slowest lag, and a hundred times the tolerance of a step.
NUDGE = 1e-6
# A cycle is followed in this many arcs, so that an unstable one does not throw SciPy off.
ARCS = 6


def judge_simulation(case, related):
    start = draw_start(case)
    answers = [ask(each, _simulation(each, carry(start, case, each))) for each in (case, related)]
    times = np.linspace(0, DURATION, TIMES)
    for answer in (answer for answer in answers if answer.trusted):
        path = carry(answer.result.y.T, answer.case, case)
        if departure := _departure(case, start, times, path):
            raise Wrong(f"a trajectory differs from SciPy's: {departure}", answer)
    return not all(answer.trusted for answer in answers)


def _simulation(case, start):
    start = dict(zip(case.states, start.tolist(), strict=True))
    times = f"np.linspace(0, {DURATION / case.pace:g}, {TIMES})"
    return f"cs.simulate(model, {start}, {times}, atol={1e-12 * case.scale.min():g})"


def _departure(case, start, times, path):
    """Where a path leaves SciPy's by more than a nudge or SciPy's own tolerance explains."""
    truth = flow.trajectory(case, start, times)
    if truth is None or (flow.separation(case, path, truth) < AGREEMENT).all():
        return None
    others = [flow.trajectory(case, begin, times) for begin in flow.nudged(case, start, NUDGE)]
    others += [
        flow.careful_trajectory(case, start, times),
        flow.trajectory(case, start, times, 1e-8, 1e-12),
    ]
    if any(other is None for other in others):
        return None
    doubt = np.max([flow.separation(case, other, truth) for other in others], axis=0)
    for index in np.flatnonzero(~(flow.separation(case, path, truth) < AGREEMENT + 10 * doubt)):
        where = f"{show(path[index])} at t={times[index]:g}"
        return f"in the first model's units, {where}, not {show(truth[index])}"
    return None


def judge_cycles(case, related):
    answers = [ask(each, "cs.limit_cycles(model)") for each in (case, related)]
    for answer in (answer for answer in answers if answer.trusted):
        for cycle in answer.result:
            _check_closes(case, answer, cycle)
        for first, second in itertools.combinations(answer.result, 2):
            extremes = [answer.case.array(c.maximum) for c in (first, second)]
            alike = (
                flow.separation(answer.case, *extremes) < AGREEMENT and first.label == second.label
            )
            if alike and abs(first.period - second.period) < AGREEMENT * first.period:
                raise Wrong(f"a cycle is listed twice: period {first.period:.9g}", answer)
    return any(not a.trusted or any(cycle.stable is None for cycle in a.result) for a in answers)


def _check_closes(case, answer, cycle):
    orbit = carry(answer.case.array(cycle.state), answer.case, case)
    # Ending at the first point after exactly one period is what closes the orbit.
    orbit = np.vstack([orbit[:-1], orbit[:1]])
    times = np.append(cycle.t[:-1], cycle.t[0] + cycle.period) * answer.case.pace
    for first, last in itertools.pairwise(np.linspace(0, len(times) - 1, ARCS + 1).astype(int)):
        arc = [first, last]
        if departure := _departure(case, orbit[first], times[arc], orbit[arc]):
            raise Wrong(f"a cycle does not close: period {cycle.period:.9g}, {departure}", answer)
