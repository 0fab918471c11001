"""The distance of our tapes from an integrator with the model compiled in."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from bench.agreement import differing_starts, fates
from bench.peers.compiled_lanes import CompiledLanes
from bench.report import Row, Table
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import BASIN_CELLS, BASINS

CASE = BASINS[0]
# heyoka's radius, and a generous one that stands in for a trapping region.
ARRIVAL_RADII = (1e-3, 1e-1)


def run() -> Table:
    our_seconds, basins = best_cpu_time(partial(CASE.basins, BASIN_CELLS, threads=1))
    ours = our_seconds / BASIN_CELLS**2 * 1e6
    starts, expected = CASE.starts(BASIN_CELLS), fates(CASE, basins)
    attractors = np.array([list(attractor.state.values()) for attractor in basins.attractors])
    numbers = np.array([expected[basins.attractor == k][0] for k in range(len(attractors))])
    our_steps = basins.steps / len(starts)

    def row(name: str, microseconds: float, steps: float, differing: int | str) -> Row:
        return {
            "Integrator": name,
            "µs per start": microseconds,
            "Steps per start": steps,
            "ns per step": 1e3 * microseconds / steps,
            "chemosweep / this, per start": ours / microseconds,
            "chemosweep / this, per step": (ours / our_steps) / (microseconds / steps),
            "Starts that differ": differing,
        }

    rows = [row("chemosweep", ours, our_steps, "")]
    with tempfile.TemporaryDirectory() as folder:
        kernel = CompiledLanes(Path(folder))
        for radius in ARRIVAL_RADII:
            seconds, (steps, labels) = best_cpu_time(
                partial(kernel.classify, starts, attractors, radius)
            )
            differing = differing_starts(CASE, expected, numbers[labels])
            name = f"Compiled, arrival within {radius:g}"
            rows.append(row(name, seconds / len(starts) * 1e6, steps / len(starts), differing))
    return Table(
        f"A {BASIN_CELLS}² basin map of {CASE.workload.title} on one thread, in CPU time, best of "
        f"{REPEATS}. The compiled kernel is Dormand-Prince 5(4) in SIMD lanes, built for this one "
        "model and this CPU. It is handed the attractors and stops within a fixed distance of one. "
        "chemosweep's times include preparing the model and finding the attractors.",
        rows,
    )
