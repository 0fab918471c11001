"""The judge of `bifurcation_curves`."""

import numpy as np

from soak import branches, steady
from soak.case import carry
from soak.continued import POINT_PRECISION, Points, lies_on
from soak.verdict import Wrong, ask

# As shares of the window: how far beside a point its signatures are read, and a curve may pass.
BESIDE, SAME_PLACE = 1e-4, 1e-3


def judge(case, related):
    answers = [
        ask(each, f"cs.bifurcation_curves(model, {each.ranges})") for each in (case, related)
    ]
    crossings = _crossings(case)
    for answer in (answer for answer in answers if answer.trusted):
        for curve in answer.result.curves:
            points = Points(answer, curve.state, curve.parameters, list(case.ranges))
            points.check_roots("a vertex", POINT_PRECISION)
            points.check_critical(curve.kind, "a vertex")
        for line, point in crossings:
            _check_drawn(answer, line, point)
    return not all(answer.trusted for answer in answers)


def _crossings(case):
    """The points of one line across the window at which the signature changes."""
    name, other = case.ranges
    line = branches.line(case.at({other: case.random("line").uniform(*case.ranges[other])}))
    step = BESIDE * np.ptp(case.ranges[name]).item()
    crossings = []
    for point in line.result.points if line.trusted else []:
        values = (point.parameters[name] + sign * step for sign in (-1, 1))
        sides = [ask(line.case.at({name: v}), steady.CALL, line.model).result for v in values]
        if all(side.proved for side in sides) and sides[0].signature != sides[1].signature:
            crossings.append((line, point))
    return crossings


def _check_drawn(answer, line, point):
    case = answer.case
    low, high = np.array(list(case.ranges.values())).T

    def place(part):
        return (np.array([part.parameters[name] for name in case.ranges]).T - low) / (high - low)

    state = carry(line.case.array(point.state), line.case, case)
    inside = (abs(place(point) - 0.5) < 0.5 - SAME_PLACE).all()
    inside &= ((case.box[0] <= state) & (state < case.box[1])).all()
    if inside and not any(
        lies_on(place(point), place(c), SAME_PLACE) for c in answer.result.curves
    ):
        particulars = f"{point.kind} {point.label} at {point.parameters}"
        raise Wrong(
            f"a point that changes the signature is on no curve: {particulars}", answer, line
        )
