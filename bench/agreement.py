"""Comparing answers that number their regions or attractors in different ways."""

import numpy as np
from numpy.typing import NDArray

import chemosweep as cs
from bench.report import require
from bench.workloads import BasinWorkload

# Two integrations at this tolerance may part ways on a start that is next to the separatrix.
DISAGREEMENT_RATE = 1e-4
# The workloads give their attractors to two or three digits.
GUESS_TOLERANCE = 0.05

Labels = NDArray[np.integer]


def fates(case: BasinWorkload, basins: cs.Basins) -> Labels:
    """For each start, the index of its attractor among those of the workload."""
    title = case.workload.title
    require(not basins.unresolved, f"{title}: starts without an answer, {basins.unresolved}")
    ends = np.array([list(attractor.state.values()) for attractor in basins.attractors])
    distances = np.abs(ends[:, None] - np.array(case.attractor_guesses)).max(axis=2)
    require(distances.min(axis=1).max() < GUESS_TOLERANCE, f"{title}: attractors at {ends}")
    return distances.argmin(axis=1).astype(np.int8)[basins.attractor]


def differing_starts(case: BasinWorkload, ours: Labels, theirs: Labels) -> int:
    """Their number, which must be small."""
    count = int(np.sum(ours.ravel() != theirs.ravel()))
    require(count <= DISAGREEMENT_RATE * ours.size, f"{case.workload.title}: {count} starts differ")
    return count


def same_diagram(first: cs.OperatingDiagram, second: cs.OperatingDiagram) -> bool:
    numbers = {region.signature: number for number, region in enumerate(second.regions)}
    renumbered = np.array([numbers.get(r.signature, len(numbers)) for r in first.regions], np.int16)
    regions = np.where(first.region < 0, first.region, renumbered[np.maximum(first.region, 0)])
    return np.array_equal(regions, second.region)
