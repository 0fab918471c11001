"""How the time and memory of an outcome diagram grow with the size of a community."""

import numpy as np

import chemosweep as cs
from bench.memory_use import in_fresh_process, peak_megabytes
from bench.report import Row, Table, require
from bench.timing import best_cpu_time

SIZES = (10, 20, 40, 64, 128)
CELLS = 256


def run() -> Table:
    return Table(
        "Consumers of substitutable resources with seeded random rates; a fifth of the states are "
        f"resources. A {CELLS}² outcome diagram on one thread of a fresh process, in CPU time. Such a "
        "community has one stable state, which is checked in every cell. The peak includes Python.",
        [in_fresh_process(_measure, size) for size in SIZES],
    )


def community(size: int) -> cs.Model:
    random, resources = np.random.default_rng(size), range(size // 5)
    consumers = range(size - len(resources))
    rates = random.uniform(0, 4 / len(resources), (len(consumers), len(resources))).round(4)
    uptake = {f"u{j}": f"R{j}/({random.uniform(0.2, 2):.3f} + R{j})" for j in resources}
    equations = {}
    for j in resources:
        demand = " + ".join(f"{rates[i, j]}*N{i}" for i in consumers)
        equations[f"R{j}"] = f"D*({random.uniform(0.5, 2):.3f}*supply - R{j}) - u{j}*({demand})"
    for i in consumers:
        growth = " + ".join(f"{rates[i, j]}*u{j}" for j in resources)
        equations[f"N{i}"] = f"({growth} - D)*N{i}"
    return cs.Model(equations, uptake, {"D": 0.5, "supply": 2})


def _measure(size: int) -> Row:
    building, model = best_cpu_time(lambda: community(size), 1)
    at_a_point, _ = best_cpu_time(lambda: cs.attractors(model, threads=1), 1)
    axes = {"D": np.linspace(0.05, 2, CELLS), "supply": np.geomspace(0.1, 10, CELLS)}
    seconds, diagram = best_cpu_time(
        lambda: cs.outcome_diagram(model, axes, threads=1, progress=False), 1
    )
    require(
        not diagram.unresolved and all(len(region.attractors) == 1 for region in diagram.regions),
        f"{size} states: not one attractor in every cell, {diagram.unresolved}",
    )
    return {
        "States": size,
        "Model, s": building,
        "Attractors, s": at_a_point,
        "Regions": len(diagram.regions),
        "Diagram, µs per cell": seconds / CELLS**2 * 1e6,
        "Peak, MB": peak_megabytes(),
    }
