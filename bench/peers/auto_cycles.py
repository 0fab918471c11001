"""Cycles by AUTO-07p: a branch from a Hopf point that it is led to, and a curve of folds from there."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bench.peers.auto_continuation import HOPF, LABEL, TYPE, Auto, best_run
from bench.workloads import Floats

_FOLD_OF_CYCLES = 5
_FIRST_PARAMETER = 4  # a column of fort.7
# The coarsest of AUTO's usual meshes that gives the fold to seven digits.
_CYCLES = {"IPS": 2, "NTST": 20, "NCOL": 4, "DS": 0.01, "DSMAX": 30, "NMX": 20000, "THL": {11: 0}}


class AutoCycles(Auto):
    def branch(
        self, steady: Sequence[float], place: Sequence[float], last: float
    ) -> tuple[float, float]:
        """Seconds for the cycles along D up to `last`, and the D of their fold."""
        start = {"U": dict(enumerate(steady, 1)), "PAR": dict(enumerate(place, 1))}
        rows = self.run(**start, ICP=[2], DSMAX=10, UZSTOP={2: last}, MXBF=0)
        restart = self._restart(rows, HOPF, "hopf")
        seconds, self._cycles = best_run(
            lambda: self.run(**_CYCLES, **restart, ICP=[2, 11], UZSTOP={2: last})
        )
        return seconds, float(
            self._cycles[self._cycles[:, TYPE] == _FOLD_OF_CYCLES, _FIRST_PARAMETER][0]
        )

    def fold_curve(self, edges: Mapping[int, Any]) -> tuple[float, Floats]:
        """Seconds for the curve through the fold of the latest branch, and its rows of (Sin, D)."""
        options = _CYCLES | {"ISW": 2, "ICP": [1, 2, 11], "ISP": 0, "ILP": 0}
        rows = self.run(**options, **self._restart(self._cycles, _FOLD_OF_CYCLES, "fold"))
        restart = self._restart(rows, int(rows[-1, TYPE]), "curve")
        seconds, rows = best_run(
            lambda: np.vstack(
                [
                    self.run(**options | restart | {"DS": ds, "UZSTOP": dict(edges)})
                    for ds in (0.01, -0.01)
                ]
            )
        )
        return seconds, rows[:, [_FIRST_PARAMETER, -2]]

    def _restart(self, rows: Floats, kind: int, name: str) -> dict[str, Any]:
        (self.folder / "fort.8").rename(self.folder / f"s.{name}")
        return {"s": name, "IRS": int(rows[rows[:, TYPE] == kind][0, LABEL])}
