"""The outcome diagram of a periodic model, against simulation."""

from functools import partial

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter

import chemosweep as cs
from bench.peers import warm_periods
from bench.report import Row, Table, require
from bench.timing import REPEATS, best_cpu_time

CELLS, _BORDER = 256, 3
CONSTANTS = {"m1": 1.0, "K1": 0.2, "m2": 2.0, "K2": 2.0, "Sin": 10.0}
PERIOD = 10.0
AXES = {"D": np.linspace(0.1, 1.8, CELLS), "a": np.linspace(0, 1, CELLS)}
_BITS = {"washout": 0, "x1": 1, "x2": 2, "x1+x2": 3}


def competitors() -> cs.Model:
    return cs.Model(
        {"S": "Dt*(Sin - S) - mu1*x1 - mu2*x2", "x1": "(mu1 - Dt)*x1", "x2": "(mu2 - Dt)*x2"},
        {
            "Dt": "if(mod(t, T) < T/2, D*(1 + a), D*(1 - a))",
            "mu1": "m1*S/(K1 + S)",
            "mu2": "m2*S/(K2 + S)",
        },
        CONSTANTS | {"D": 0.55, "a": 0.9, "T": PERIOD},
        period="T",
    )


def _diagram(refine: bool) -> cs.OutcomeDiagram:
    return cs.outcome_diagram(competitors(), AXES, refine=refine, threads=1)


def run() -> Table:
    constants = tuple(CONSTANTS.values())
    warm_periods.warm_outcomes(AXES["D"][:2], AXES["a"][:2], PERIOD, constants)
    peer_time, settled = best_cpu_time(
        lambda: warm_periods.warm_outcomes(*AXES.values(), PERIOD, constants)
    )
    rows: list[Row] = []
    for refine in (False, True):
        our_time, found = best_cpu_time(partial(_diagram, refine))
        rows.append(
            {
                "`refine`": str(refine),
                "chemosweep": 1e6 * our_time / CELLS**2,
                "numba, warm-started": 1e6 * peer_time / CELLS**2,
                "Ratio": peer_time / our_time,
                "Cells that differ": _differences(found, settled),
            }
        )
    return Table(
        f"Two competitors under a square wave of dilution, {CELLS}² cells over D and the amplitude, on one "
        f"thread. Microseconds of CPU time per cell, best of {REPEATS}, with our preparation included "
        f"and the peer's compilation left out. The peer runs until no species above {warm_periods.EXTINCT:g} "
        f"changes by {warm_periods.SETTLED:g} of itself in a period. Cells that both decide may "
        f"differ only within {_BORDER} cells of a boundary, where a slow drift passes the peer's test.",
        rows,
    )


def _differences(found: cs.OutcomeDiagram, settled: np.ndarray) -> int:
    names = [[name.split(",")[0] for name, _ in region.attractors] for region in found.regions]
    allowed = np.array([sum({1 << _BITS[name] for name in own}) for own in names])
    decided = (found.region >= 0) & (settled >= 0)
    differs = decided & (allowed[found.region] >> settled.clip(0) & 1 == 0)
    window = 2 * _BORDER + 1
    inner = maximum_filter(found.region, window) == minimum_filter(found.region, window)
    require(
        not (differs & inner).any(),
        f"{(differs & inner).sum()} cells differ away from every boundary",
    )
    require(decided.mean() > 0.99, f"only {decided.mean():.1%} of the cells are decided")
    return int(differs.sum())
