"""How the cost grows with the number of states, on a food chain of growing length."""

import numpy as np

import chemosweep as cs
from bench.report import Row, Table, require
from bench.timing import REPEATS, best_cpu_time

SIZES = (2, 3, 4, 6, 8, 10, 12)
DIAGRAM_CELLS = 256
BASIN_CELLS = 32


def run() -> Table:
    return Table(
        "A food chain in a chemostat: Monod growth on the substrate, then mass-action predators. "
        f"A {DIAGRAM_CELLS}² diagram and a {BASIN_CELLS}² basin map on one thread, model "
        f"preparation included, in CPU time, best of {REPEATS}. Every region is checked to have "
        "one stable steady state, and every start to reach the same attractor. A chain of n states "
        "has at most n steady states; competing species can have one for each of their subsets, "
        "and then cost more. The 2² diagram shows the part of the cost that is fixed.",
        [_measure(size) for size in SIZES],
    )


def _food_chain(size: int) -> cs.Model:
    growth = ["4*S/(1 + S)", *(f"x{level}" for level in range(1, size - 1))]
    equations = {"S": f"D*(Sin - S) - {growth[0]}*x1"}
    for level, rate in enumerate(growth, 1):
        eaten = f" - x{level + 1}" if level < size - 1 else ""
        equations[f"x{level}"] = f"({rate} - D{eaten})*x{level}"
    return cs.Model(equations, parameters={"Sin": 30, "D": 0.5})


def _measure(size: int) -> Row:
    window = {"Sin": np.linspace(0.02, 30, DIAGRAM_CELLS), "D": np.linspace(0.1, 2, DIAGRAM_CELLS)}
    diagram_seconds, diagram = best_cpu_time(
        lambda: cs.operating_diagram(_food_chain(size), window, threads=1, progress=False)
    )
    require(
        set(diagram.unresolved) <= {cs.Status.ON_BIFURCATION}
        and all(region.signature.count(":S") == 1 for region in diagram.regions),
        f"{size} states: not one stable steady state in every cell, {diagram.unresolved}",
    )
    corners = {name: values[[0, -1]] for name, values in window.items()}
    fixed_seconds, _ = best_cpu_time(
        lambda: cs.operating_diagram(_food_chain(size), corners, threads=1, progress=False), 1
    )
    axes = dict.fromkeys(("S", "x1"), np.linspace(0.1, 5, BASIN_CELLS))
    predators = {f"x{level}": 1.0 for level in range(2, size)}
    basin_seconds, basins = best_cpu_time(
        lambda: cs.basins(_food_chain(size), axes, predators, threads=1, progress=False)
    )
    require(
        not basins.unresolved and np.count_nonzero(basins.fractions) == 1,
        f"{size} states: not one attractor for every start, {basins.unresolved}",
    )
    return {
        "States": size,
        "Regions": len(diagram.regions),
        "A 2² diagram, s": fixed_seconds,
        "Diagram, µs per cell": diagram_seconds / DIAGRAM_CELLS**2 * 1e6,
        "Basins, µs per start": basin_seconds / BASIN_CELLS**2 * 1e6,
        "Steps per start": basins.steps / BASIN_CELLS**2,
        "ns per step": basin_seconds / basins.steps * 1e9,
    }
