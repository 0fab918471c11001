"""The judge of `bifurcation_diagram`, without cycles."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from soak.case import carry
from soak.continued import POINT_PRECISION, ROOT_PRECISION, Points, lies_on, spread
from soak.oracle import Oracle, eigenvalues
from soak.referee import FULL_PRECISION, Referee
from soak.verdict import Wrong, ask, show

PARAMETER = "p"
PROBES = 3
# Real parts below this, in the model's typical rate, are left to the points beside them.
MARGINAL = 1e-7
# In the coordinates of `_place`; far above the error of a point, and far below a step.
SAME_PLACE = 1e-4


def line(case):
    ranges = {PARAMETER: case.ranges[PARAMETER]}
    return ask(case, f"cs.bifurcation_diagram(model, {ranges}, cycles=False)")


def judge(case, related):
    answers = [line(case), line(related)]
    random = case.random("probes")
    settings = [{PARAMETER: random.uniform(*case.ranges[PARAMETER])} for _ in range(PROBES)]
    roots = Oracle(case).roots(settings)
    trusted = [answer for answer in answers if answer.trusted]
    for answer in trusted:
        for point in answer.result.points:
            points = Points(answer, point.state, point.parameters, [PARAMETER])
            points.check_roots("a listed point", POINT_PRECISION)
            points.check_critical(point.kind, "a listed point")
        for branch in answer.result.branches:
            _check_branch(answer, branch)
        for setting, found in zip(settings, roots, strict=True):
            _check_covered(answer, setting, carry(found, case, answer.case))
    if len(trusted) == 2:
        _check_shared(*answers)
        _check_shared(*reversed(answers))
    return len(trusted) < 2


def _place(case, states, value):
    """Coordinates in which the range is 1, and states count by ratio once above their unit."""
    share = np.asarray(value) / np.ptp(case.ranges[PARAMETER])
    return np.concatenate([share[..., None], np.arcsinh(states / case.scale)], axis=-1)


def _place_of(case, part):
    return _place(case, case.array(part.state), part.parameters[PARAMETER])


def _check_branch(answer, branch):
    points = Points(answer, branch.state, branch.parameters, [PARAMETER])
    points.check_roots("a point of a branch")
    jacobians = points.jacobians()
    values = np.concatenate(_blocks(points, jacobians), axis=1).real
    path = _place_of(answer.case, branch)
    listed = [_place_of(answer.case, point) for point in answer.result.points]
    clear = (abs(values) > MARGINAL).all(axis=1)
    # A constant that divides has its pole at 0, and a point this near cannot be told from it.
    clear &= abs(path[:, 0]) > FULL_PRECISION
    for place in listed:
        clear &= np.linalg.norm(path - place, axis=1) > POINT_PRECISION
    unstable = (values > 0).sum(axis=1)

    def spectrum(index):
        return points.referee(index, ROOT_PRECISION).spectrum(points.states[index])

    # Where the equations read 0/0, a branch says that it cannot tell by having no eigenvalues.
    undefined = ~np.isfinite(points.oracle.rates(points.states, points.swept)).all(axis=1)
    undecided = undefined & np.isnan(branch.eigenvalues).any(axis=1)
    for index in spread(clear & ~undecided & (branch.stable != (unstable == 0))):
        found = spectrum(index)
        if found and found.contradicts(branch.stable[index]):
            particulars = f"stable={branch.stable[index]}, but {points.where(index)}"
            raise Wrong(f"drawn stability is wrong: {particulars} has {show(found.values)}", answer)
    indices = np.flatnonzero(clear)
    for step in np.flatnonzero(np.diff(unstable[indices])):
        first, last = indices[step : step + 2]
        if any(lies_on(place, path[first : last + 1], SAME_PLACE) for place in listed):
            continue
        before, after = spectrum(first), spectrum(last)
        if not (before and after and before.smooth and after.smooth):
            continue
        if before.unstable[0] > after.unstable[1] or after.unstable[0] > before.unstable[1]:
            particulars = (
                f"{show(before.values)} at {points.where(first)}, "
                f"then {show(after.values)} at {points.where(last)}"
            )
            raise Wrong(f"eigenvalues cross at no listed point: {particulars}", answer)


def _blocks(points, jacobians):
    """The eigenvalues of the states present, and the leading one of each block of absent states:
    the others of such a block cross without any branch in the orthant."""
    absent = (points.states == 0).all(axis=0) & ~points.case.signed
    result = [eigenvalues(jacobians[:, ~absent][:, :, ~absent])]
    if absent.any():
        rest = jacobians[:, absent][:, :, absent]
        # Entries that vanish on the face are of the size of `Oracle.inside` here.
        count, blocks = connected_components((abs(rest) > 1e-15).any(axis=0), connection="strong")
        for block in (blocks == index for index in range(count)):
            result.append(eigenvalues(rest[:, block][:, :, block]).real.max(axis=1, keepdims=True))
    return result


def _check_covered(answer, setting, roots):
    case, value = answer.case, setting[PARAMETER]
    low, high = case.ranges[PARAMETER]
    paths = [_place_of(case, branch) for branch in answer.result.branches]
    for guess in roots if low < value < high else []:
        if not any(lies_on(_place(case, guess, value), path, SAME_PLACE) for path in paths):
            referee = Referee(case.at(setting))
            root = referee.owed_root(guess)
            # A branch of multiple roots can be missed (docs/methods.md).
            if root is not None and referee.is_simple(root):
                raise Wrong(f"a steady state is on no branch: {show(root)} at {setting}", answer)


def _check_shared(answer, other):
    """Each point well inside the other's range and box is one of the other's too."""
    case = other.case
    (low, high), (floor, ceiling) = case.ranges[PARAMETER], case.box
    width = max(high - low, np.ptp(answer.case.ranges[PARAMETER]))
    theirs = np.array([point.parameters[PARAMETER] for point in other.result.points])
    for point in answer.result.points:
        value = point.parameters[PARAMETER]
        state = carry(answer.case.array(point.state), answer.case, case)
        inside = ((floor <= state) & (state < ceiling)).all()
        inside &= low + SAME_PLACE * width < value < high - SAME_PLACE * width
        if inside and not (abs(theirs - value) < SAME_PLACE * width).any():
            particulars = f"{point.kind} {point.label} at {PARAMETER}={value:.12g}"
            raise Wrong(f"only one of two related models has a point: {particulars}", answer, other)
