"""The judge of `equilibria`. Like every judge, it takes a case and a related one, raises `Wrong`
for a confirmed fault, and returns whether chemosweep declined to answer any part of them."""

import itertools

import numpy as np

from soak import flow
from soak.case import carry
from soak.oracle import Oracle, distances, eigenvalues
from soak.referee import FULL_PRECISION, SMALLEST, Referee
from soak.verdict import Wrong, ask, show

CALL = "cs.equilibria(model)"
# The relative distance within which two states are one: above the error of any root that is owed.
SAME_STATE = 1e-5
# A triple root, whose stability is undecided, is known to the cube root of the rounding error.
SAME_UNDECIDED_STATE = 1e-3
# The four digits that are printed.
EIGENVALUE_PRECISION = 1e-4
# Asking takes most of the time, so this share of cases is asked in both forms. For the others, the
# related form alone must have the roots that the oracle finds in the first.
BOTH = 0.2


def judge(case, related):
    cases = [related, case] if case.random("both").random() < BOTH else [related]
    answers = [ask(each, CALL) for each in cases]
    check_together(answers, carry(Oracle(case).roots()[0], case, related))
    return any(not a.trusted or a.result.status != 0 or "?" in a.result.signature for a in answers)


def check_together(answers, roots):
    """Each answer owes the oracle's roots, which are in the first one's states, and the others'."""
    origin = answers[0].case
    known = [roots] + [carry(listed(a), a.case, origin) for a in answers if a.result is not None]
    for answer in answers:
        if answer.result is not None and (answer.trusted or answer.result.proved):
            check(answer, carry(np.concatenate(known), origin, answer.case), answer.result.proved)
    # A lag can change the stability of a state that has no Jacobian.
    if len(answers) == 2 and all(a.trusted and not a.case.lagged for a in answers):
        _check_same_stability(*answers)


def _check_same_stability(answer, other):
    theirs = carry(listed(other), other.case, answer.case)
    for found, point in zip(answer.result, listed(answer), strict=True):
        twins = {other.result[i].stable for i in np.flatnonzero(same(answer.case, point, theirs))}
        if found.stable is not None and twins == {not found.stable}:
            raise Wrong(f"related models differ in stability: {show(point)}", answer, other)


def listed(answer):
    points = [answer.case.array(found.state) for found in answer.result]
    return np.array(points).reshape(-1, len(answer.case.states))


def check(answer, candidates, proved):
    points = listed(answer)
    if len(points):
        _check_listed(answer, points, proved)
    undecided = np.array([found.stable is None for found in answer.result], bool)

    def is_listed(point):
        near = flow.separation(answer.case, point, points) < SAME_UNDECIDED_STATE
        return (same(answer.case, point, points) | (near & undecided)).any()

    low, high = answer.case.box
    wanted = ((low <= candidates) & (candidates <= high)).all(axis=1)
    wanted &= ~same(answer.case, candidates[:, None], points).any(axis=1)
    for candidate in candidates[wanted]:
        if not is_listed(candidate):
            referee = Referee(answer.case)
            root = referee.owed_root(candidate)
            if root is None or is_listed(root):
                continue
            # The status "on a bifurcation" speaks for a multiple root or one at a kink.
            if answer.result.status == 0 or referee.is_simple(root):
                raise Wrong(f"{_claim(proved)}a root is missing: {show(root)}", answer)


def same(case, point, points):
    # A signed state that is 0 by cancellation has no relative accuracy.
    allowed = SAME_STATE * abs(points) + FULL_PRECISION * case.scale * case.signed + SMALLEST
    return (abs(points - point) <= allowed).all(axis=-1)


def _claim(proved):
    return "proved, but " if proved else ""


def _check_listed(answer, points, proved):
    case, oracle = answer.case, Oracle(answer.case)
    doubtful, smooth, jacobians = oracle.survey(points, FULL_PRECISION, SMALLEST)
    spectra = eigenvalues(jacobians) * case.pace
    for index, (found, point) in enumerate(zip(answer.result, points, strict=True)):
        if found.stable is None and not proved:
            continue
        fault = doubtful[index] and _root_fault(case, point, proved)
        if not fault and proved and not smooth[index] and not Referee(case).is_continuous(point):
            fault = f"a listed state is at a jump or a pole: {show(point)}"
        if not fault and not (smooth[index] and _agrees(found, spectra[index])):
            fault = _stability_fault(case, point, found)
        if fault:
            raise Wrong(_claim(proved) + fault, answer)
    for first, second in itertools.combinations(points, 2):
        if (abs(first - second) <= 10 * FULL_PRECISION * abs(first) + SMALLEST).all():
            raise Wrong(f"{_claim(proved)}a state is listed twice: {show(first)}", answer)


def _root_fault(case, point, proved):
    match Referee(case).is_root(point):
        case False:
            return f"a listed state is no root: {show(point)}"
        case None if proved:
            return f"the equations are undefined around a listed state: {show(point)}"


def _agrees(found, values):
    unstable = (values.real > 0).sum()
    return (
        found.stable == (unstable == 0)
        and found.n_unstable == unstable
        and len(found.eigenvalues) == len(values)
        and (distances(values, found.eigenvalues) <= EIGENVALUE_PRECISION * abs(values)).all()
    )


def _stability_fault(case, point, found):
    spectrum = Referee(case).spectrum(point)
    if spectrum is None or not spectrum.smooth:
        if found.stable and _repels(case, point):
            return f"a state without a Jacobian is called stable, and repels: {show(point)}"
        return None
    particulars = f"{show(point)} has eigenvalues {show(spectrum.values)}"
    least, most = spectrum.unstable
    if found.stable is not None and spectrum.contradicts(found.stable):
        return f"stability is wrong: stable={found.stable}, but {particulars}"
    if not least <= found.n_unstable <= most:
        return f"n_unstable is wrong: {found.n_unstable}, but {particulars}"
    if len(found.eigenvalues) != len(point):
        return f"eigenvalues are missing: {particulars}"
    allowed = EIGENVALUE_PRECISION * abs(spectrum.values) + spectrum.errors
    if (distances(spectrum.values, found.eigenvalues) > allowed).any():
        return f"eigenvalues are wrong: {show(found.eigenvalues)}, but {particulars}"
    return None


def _repels(case, point):
    """Whether starts very near the point, at two distances, both end far from it."""
    for distance in (1e-9, 1e-12):
        start = point + distance * np.maximum(case.scale, abs(point))
        path = flow.careful_trajectory(case, start, np.linspace(0, 300 / case.pace, 11))
        if path is None or flow.separation(case, path[-1], point) < 1e-3:
            return False
    return True
