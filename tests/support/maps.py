"""Reading diagrams and basin maps cell by cell."""

import numpy as np

from chemosweep import Status

# Appended to a list, these are where the negative codes index it.
NEGATIVE_CODES = [Status(code).name for code in range(min(Status), 0)]


def cell_signatures(diagram):
    """For each cell its signature, or the name of its negative code."""
    signatures = [region.signature for region in diagram.regions]
    return np.array(signatures + NEGATIVE_CODES, object)[diagram.region]


def fates(basins):
    """For each start the label of its attractor, or the name of its negative code."""
    labels = [attractor.label for attractor in basins.attractors]
    return np.array(labels + NEGATIVE_CODES, object)[basins.attractor]


def end_states(basins):
    """For each start the state of its attractor, along a new last axis."""
    assert not basins.unresolved
    return np.array([list(a.state.values()) for a in basins.attractors])[basins.attractor]
