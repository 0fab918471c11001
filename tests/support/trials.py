"""The search for attractors by trials alone, as it runs on a large model."""

import numpy as np

from chemosweep.analysis.attractors import search_attractors
from chemosweep.tiled.outcome_assembly import OutcomeAssembly
from chemosweep.tiled.outcome_tiles import OutcomeJob, solve_tiles
from chemosweep.tiled.records import Records


def attractors_by_trials(model):
    return search_attractors(model, 1, exhaustive=False)[0]


def outcomes_by_trials(model, axes):
    job, records = OutcomeJob(model, axes, False, 1, exhaustive=False), Records()
    tiles = solve_tiles(job, records, None, None, lasting=False)
    shape = [len(values) for values in axes.values()]
    return OutcomeAssembly(job, records, tiles).diagram(np.empty(shape, np.int16))
