"""The judge of `resilience`: just beyond its figures the fate changes, and just within them it does not."""

import numpy as np

from soak import flow
from soak.verdict import Wrong, ask, show

STARTS, WITHIN, BEYOND = 24, 0.95, 1.01
TIMES = np.concatenate([[0], np.geomspace(1e-3, 3000, 60)])


def judge(case, related):
    upset = {"p": 2.5 * case.parameters["p"]}
    answer = ask(case, f"cs.resilience(model, upset={upset}, threads=1)")
    if not answer.trusted:
        return True
    for margin in answer.result:
        if not margin.lower_bound <= margin.distance:
            raise Wrong(f"a proved bound exceeds a shock: {margin.attractor.name}", answer)
        if margin.attractor.kind == "equilibrium":
            home = case.array(margin.attractor.state)
            _check_shock(case, margin, home, answer)
            _check_duration(case, upset, margin, home, answer)
    other = ask(related, "cs.resilience(model, threads=1)")
    distances = [sorted(margin.distance for margin in own.result or ()) for own in (answer, other)]
    if (
        other.trusted
        and len(distances[0]) == len(distances[1])
        and not np.allclose(*distances, 1 - WITHIN, 0)
    ):
        raise Wrong(f"a shock depends on the order of the states: {distances}", answer, other)
    return not other.trusted


def returns(case, start, home):
    """None unless SciPy comes to rest, with no species on the way back."""
    path = flow.careful_trajectory(case, start, TIMES)
    if (
        path is None
        or flow.separation(case, path[-2], path[-1]) > 1e-7
        or (path[-1] < case.box[0] - 1e-9).any()
    ):
        return None
    if flow.separation(case, path[-1], home) < 1e-5:
        return True
    sunk = (
        ~case.signed & (start > 0) & ((path.min(axis=0) < 1e-200) | (path[-1] > path[-2] * 1.001))
    )
    return None if (sunk & (home > 0)).any() else False


def _check_shock(case, margin, home, answer):
    if margin.start is None:
        return
    start = case.array(margin.start)
    if (
        not np.isclose(np.linalg.norm(start - home), margin.distance)
        or (start[~case.signed] < 0).any()
    ):
        raise Wrong(f"a shock is not as long as it says, or not allowed: {show(start)}", answer)
    if returns(case, start, home):
        raise Wrong(f"a shock does not tip: {show(start)}", answer)
    for direction in np.random.default_rng(case.seed).normal(size=(STARTS, len(home))):
        inside = home + WITHIN * margin.distance * direction / np.linalg.norm(direction)
        inside = np.where(case.signed, inside, np.maximum(inside, 0))
        if returns(case, inside, home) is False:
            raise Wrong(f"a smaller shock tips: {show(inside)}", answer)


def _check_duration(case, upset, margin, home, answer):
    finite = margin.duration < np.inf
    for share in (0.3, WITHIN, BEYOND) if finite else (1, 10, 50):
        duration = share * (margin.duration if finite else 1)
        path = (
            flow.careful_trajectory(case.at(upset), home, np.linspace(0, duration, 20))
            if duration
            else None
        )
        if path is not None and returns(case, path[-1], home) is (share == BEYOND):
            raise Wrong(f"an upset has another fate: after {duration:.6g}", answer)
