"""The judges of the search for attractors. It runs by trials alone, as it does on a large model,
and owes each stable state of the exhaustive search, which has judges of its own."""

import numpy as np

from soak import steady
from soak.verdict import Wrong, ask, show

SIDES = (9, 17, 70)


def judge(_case, related):
    full = ask(related, steady.CALL)
    if not full.trusted or full.result.status != 0:
        return True
    found = ask(related, "trials.attractors_by_trials(model)", full.model)
    if found.result is None:
        return True
    points, listed = steady.listed(found), steady.listed(full)
    for state, point in zip(full.result, listed, strict=True):
        missed = state.stable and not steady.same(related, point, points).any()
        if missed and found.result.status == 0:
            raise Wrong(f"a stable state is missed: {show(point)}", found, full)
    for attractor, point in zip(found.result, points, strict=True):
        twins = np.flatnonzero(steady.same(related, point, listed))
        claimed = attractor.kind == "equilibrium" and attractor.stable
        if claimed and all(full.result[k].stable is False for k in twins):
            raise Wrong(f"an attractor is no stable state: {show(point)}", found, full)
    return found.result.status != 0


def judge_diagram(case, related):
    side = case.random("grid").choice(SIDES)
    axes = ", ".join(
        f"{n!r}: np.linspace({a}, {b}, {side})" for n, (a, b) in related.ranges.items()
    )
    full = ask(related, f"cs.operating_diagram(model, {{{axes}}}, threads=1)")
    if not full.trusted or any("?" in region.signature for region in full.result.regions):
        return True
    found = ask(related, f"trials.outcomes_by_trials(model, {{{axes}}})", full.model)
    if found.result is None:
        return True
    owed = [region.signature.count(":S") for region in full.result.regions]
    given = [sum(kind == "equilibrium" for _, kind in r.attractors) for r in found.result.regions]
    decided = (full.result.region >= 0) & (found.result.region >= 0)
    surplus = np.take(given, found.result.region[decided]) - np.take(
        owed, full.result.region[decided]
    )
    for wrong, fault in (
        (surplus > 0, "too many stable states"),
        (surplus < 0, "a stable state is missed"),
    ):
        if wrong.any():
            cell = np.argwhere(decided)[wrong][0]
            raise Wrong(f"{fault}: in {wrong.sum()} cells, such as {show(cell)}", found, full)
    return bool(found.result.unresolved)
