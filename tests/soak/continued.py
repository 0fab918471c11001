"""Checks of the points that continuation returns, on branches and on curves alike."""

import numpy as np

from soak.oracle import Oracle, eigenvalues
from soak.referee import Referee
from soak.verdict import Wrong, show

# Points of a branch are corrected to about ten digits.
ROOT_PRECISION = 1e-8
# A fold at a kink is located to about seven digits (docs/limits.md).
POINT_PRECISION = 1e-6
# The referee is slow, so it hears only this many suspicions of one kind.
HEARINGS = 3


class Points:
    """Rows of states, with the swept parameters of each."""

    def __init__(self, answer, state, parameters, names):
        self.answer, self.case = answer, answer.case
        self.states = self.case.array(state).reshape(-1, len(self.case.states))
        self.swept = {name: np.atleast_1d(parameters[name]).astype(float) for name in names}
        self.oracle = Oracle(self.case)

    def referee(self, index, precision):
        case = self.case.at({name: float(values[index]) for name, values in self.swept.items()})
        slack = {name: precision * np.ptp(case.ranges[name]).item() for name in self.swept}
        return Referee(case, precision, precision * case.scale, slack)

    def where(self, index):
        setting = ", ".join(f"{name}={values[index]:.12g}" for name, values in self.swept.items())
        return f"{show(self.states[index])} at {setting}"

    def jacobians(self):
        inside = self.oracle.inside(self.states)
        return self.oracle.balanced(self.oracle.jacobians(inside, self.swept))

    def check_roots(self, what, precision=ROOT_PRECISION):
        floor = precision * self.case.scale
        states = np.where(
            np.isfinite(self.oracle.rates(self.states, self.swept)).all(axis=1)[:, None],
            self.states,
            self.oracle.inside(self.states),
        )
        for index in spread(self.oracle.doubtful_roots(states, precision, floor, self.swept)):
            if self.referee(index, precision).is_root(self.states[index]) is False:
                raise Wrong(f"{what} is no root: {self.where(index)}", self.answer)

    def check_critical(self, kind, what):
        def gaps(values):
            if kind != "hopf":
                return abs(values)
            # A real pair passes only as the double zero at which a Hopf curve ends.
            return np.where(abs(values.imag) > 0, abs(values.real), abs(values))

        doubtful = ~(gaps(eigenvalues(self.jacobians())).min(axis=1) < POINT_PRECISION)
        for index in spread(doubtful):
            spectrum = self.referee(index, POINT_PRECISION).spectrum(self.states[index])
            if spectrum and spectrum.smooth and (gaps(spectrum.values) > spectrum.errors).all():
                particulars = f"{kind} {self.where(index)} has {show(spectrum.values)}"
                raise Wrong(f"{what} has no critical eigenvalue: {particulars}", self.answer)


def spread(doubtful):
    """A few of the indices at which a mask is true, spread evenly and away from the ends."""
    indices = np.flatnonzero(doubtful)
    shares = (np.arange(HEARINGS) + 0.5) / HEARINGS
    return np.unique(indices[(shares * len(indices)).astype(int)]) if len(indices) else []


def lies_on(point, path, slack):
    """Whether a point is beside a step of a path, by no more than that step could bend."""
    starts, steps = (path[:-1], np.diff(path, axis=0)) if len(path) > 1 else (path, 0 * path)
    lengths = np.linalg.norm(steps, axis=1)
    shares = np.clip(((point - starts) * steps).sum(axis=1) / (lengths**2 + 1e-300), 0, 1)
    gaps = np.linalg.norm(starts + shares[:, None] * steps - point, axis=1)
    return bool((gaps <= lengths / 2 + slack).any())
