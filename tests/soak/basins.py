"""The judge of `basins` and `basin_stability`. SciPy integrates only the first case, which is
well scaled; the related one must have the same fates."""

import numpy as np

from soak import flow
from soak.case import carry
from soak.oracle import Oracle
from soak.referee import Referee
from soak.verdict import Wrong, ask, show

STARTS = 3
# A trajectory this near a steady state is taken to have reached it.
ARRIVED = 1e-3
# A thousand times the tolerance of a sweep: a start this near a boundary may go either way.
NUDGE = 1e-3
# A steady state without a trapping ellipsoid is only watched, to 5e-6 (docs/methods.md).
STATE_PRECISION = 1e-6
SHORT, LONG = np.linspace(0, 60, 7), np.linspace(0, 600, 2401)


def draw_start(case, purpose="start"):
    """Each state has its own draw, so that it keeps its value when another is dropped."""
    start = []
    for state, signed in zip(case.states, case.signed, strict=True):
        random = case.random(f"{purpose} {state}")
        start.append(round(random.uniform(-2, 2) if signed else 10 ** random.uniform(-1.3, 0.5), 3))
    return np.array(start)


def judge(case, related):
    axis = case.states[0]
    starts = np.tile(draw_start(case), (STARTS, 1))
    starts[:, 0] = np.sort([draw_start(case, index)[0] + index * 1e-4 for index in range(STARTS)])
    answers = [ask(each, _call(each, axis, carry(starts, case, each))) for each in (case, related)]
    trusted = [answer for answer in answers if answer.trusted]
    for answer in trusted:
        _check_attractors(answer)
    for index, start in enumerate(starts):
        path = flow.trajectory(case, start, SHORT, rtol=1e-7, atol=1e-11)
        for answer in trusted:
            if (code := answer.result.attractor[index]) >= 0:
                _check_fate(case, start, path, answer, answer.result.attractors[code])
    if case.random("stability").random() < 0.15:
        _check_stability(case, starts[0])
    return len(trusted) < 2 or any((answer.result.attractor < 0).any() for answer in trusted)


def _call(case, axis, starts):
    columns = dict(zip(case.states, starts.T.tolist(), strict=True))
    others = {state: values[0] for state, values in columns.items() if state != axis}
    if case.lagged == axis:
        others[case.states[-1]] = axis
    return f"cs.basins(model, { ({axis: columns[axis]}) }, {others}, threads=1)"


def _check_attractors(answer):
    case, oracle = answer.case, Oracle(answer.case)
    floor = STATE_PRECISION * case.scale
    for attractor in answer.result.attractors:
        point = case.array(attractor.state)
        if (
            attractor.kind == "equilibrium"
            and oracle.doubtful_roots(point[None], STATE_PRECISION, floor)[0]
            and Referee(case, STATE_PRECISION, floor).is_root(point) is False
        ):
            raise Wrong(f"an attracting steady state is no root: {show(point)}", answer)


def _check_fate(case, start, path, answer, attractor):
    low, high = (
        carry(answer.case.array(ends), answer.case, case)
        for ends in (
            [attractor.state] * 2
            if attractor.kind == "equilibrium"
            else [attractor.minimum, attractor.maximum]
        )
    )
    # A long transient may be reported as "other" (docs/methods.md).
    if attractor.kind == "other" or path is None:
        return
    if flow.separation(case, path[-1], np.clip(path[-1], low, high)) < ARRIVED:
        moves = flow.separation(case, path[-1], path[-2]) > ARRIVED**2
        if attractor.kind == "equilibrium" or moves:
            return
    ends = []
    for begin in (start, *flow.nudged(case, start, NUDGE)):
        ends.append(_settled_range(case, begin))
        if ends[-1] is None or flow.separation(case, ends[-1], np.array([low, high])).max() < 0.05:
            return
        if flow.separation(case, ends[-1], ends[0]).max() > 0.05:
            return
    particulars = (
        f"in the first model's units, {show(start)} ends between {show(ends[0][0])} and "
        f"{show(ends[0][1])}, not at the {attractor.kind} {show(low)}"
    )
    raise Wrong(f"a start has the wrong fate: {particulars}", answer)


def _settled_range(case, start):
    """The least and greatest states at the end of a trajectory, if it has stopped changing."""
    if (quick := flow.trajectory(case, start, LONG, rtol=1e-7, atol=1e-11)) is None:
        return None
    if _final_range(case, quick) is None:
        return None
    # Rare species would underflow over the whole time.
    path = flow.trajectory(case, start, LONG, atol=np.where(case.signed, 1e-13, 1e-100))
    return None if path is None else _final_range(case, path, rare=1e-90)


def _final_range(case, path, rare=1e-8):
    *_, earlier, later = np.array_split(path, 4)
    before, after = (np.array([part.min(axis=0), part.max(axis=0)]) for part in (earlier, later))
    swing = flow.separation(case, *after)
    drift = flow.separation(case, before, after).max()
    recovering = ((after[1] > 1.05 * before[1]) & (after[1] > rare) & ~case.signed).any()
    return after if drift < 1e-7 + 0.005 * swing and not recovering else None


def _check_stability(case, start):
    """Over a box so small that SciPy finds one fate in it, that fate has probability 1."""
    ends = np.sort([start * (1 - NUDGE / 10), start * (1 + NUDGE / 10) + 1e-9], axis=0)
    box = dict(zip(case.states, map(tuple, ends.T.tolist()), strict=True))
    answer = ask(case, f"cs.basin_stability(model, None, {box}, samples=4, threads=1)")
    if not answer.trusted:
        return
    _check_attractors(answer)
    odds = answer.result
    if not odds.unresolved and abs(odds.probability.sum() - 1) > 1e-6:
        raise Wrong(f"probabilities do not add up to 1: {odds.probability}", answer)
    path = flow.trajectory(case, start, SHORT, rtol=1e-7, atol=1e-11)
    for attractor, probability in zip(odds.attractors, odds.probability.ravel(), strict=True):
        if probability > 0:
            _check_fate(case, start, path, answer, attractor)
