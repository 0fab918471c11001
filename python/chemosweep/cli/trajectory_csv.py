"""A trajectory as comma-separated values."""

import math
from collections.abc import Iterator

from chemosweep.analysis.simulate import Trajectory


def csv_lines(run: Trajectory) -> Iterator[str]:
    """A header, then a row for each time, with every digit.

    A spreadsheet finds no formula here: names hold only letters, digits and _, and the one number
    that it would not read as such, -inf, is written as nan.
    """
    time = "t"
    while time in run.model.states:
        time += "_"
    yield ",".join([time, *run.model.states])
    for moment, state in zip(run.t, run.y.T, strict=True):
        row = [float(moment), *state.tolist()]
        yield ",".join(repr(value) if math.isfinite(value) else "nan" for value in row)
