"""The outcome diagram of a periodic model, against simulation."""

import numpy as np

import chemosweep as cs
from bench.peers import warm_periods
from bench.report import Table, at_least, require
from bench.timing import REPEATS, best_cpu_time

CELLS, TARGET = 256, 30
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


def run() -> Table:
    constants = tuple(CONSTANTS.values())
    warm_periods.warm_outcomes(AXES["D"][:2], AXES["a"][:2], PERIOD, constants)
    peer_time, settled = best_cpu_time(lambda: warm_periods.warm_outcomes(*AXES.values(), PERIOD, constants))
    our_time, found = best_cpu_time(lambda: cs.outcome_diagram(competitors(), AXES, threads=1))
    allowed = np.array([sum(1 << _BITS[name.split(",")[0]] for name, _ in r.attractors) for r in found.regions])
    differs = (found.region < 0) | (settled < 0) | ~(allowed[found.region] >> settled.clip(0) & 1).astype(bool)
    padded = np.pad(found.region, 1, "edge")
    inner = np.all([np.roll(padded, s, k)[1:-1, 1:-1] == found.region for s in (1, -1) for k in (0, 1)], axis=0)
    require(not (differs & inner).any(), f"{(differs & inner).sum()} cells differ away from every boundary")
    microseconds = 1e6 / CELLS**2
    return Table(
        f"Two competitors under a square wave of dilution, {CELLS}² cells over D and the amplitude, on one "
        f"thread. Microseconds of CPU time per cell, best of {REPEATS}, with our preparation and search included "
        f"and the peer's compilation left out. The peer runs until no species above {warm_periods.EXTINCT:g} "
        f"changes by {warm_periods.SETTLED:g} of itself in a period. It finds one attractor and no multiplier.",
        [
            {
                "chemosweep": our_time * microseconds,
                "numba, warm-started": peer_time * microseconds,
                "Ratio": peer_time / our_time,
                "Target": at_least(TARGET, peer_time / our_time),
                "Cells that differ, all on a boundary": int(differs.sum()),
            }
        ],
    )
