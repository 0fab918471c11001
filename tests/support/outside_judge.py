"""Signatures of the outside models by algebra and LAPACK."""

from types import SimpleNamespace

import numpy as np

from support import outside_reductions
from support.python_model import python_rates
from support.reference import document


def outside_signatures(name, species, parameters):
    """For each cell the entries of its signature, sorted as text."""
    source = document(name)
    states = list(source["equations"])
    rates = python_rates(source["equations"], source["expressions"])
    values = dict(zip(parameters, np.broadcast_arrays(*parameters.values()), strict=True))
    size = max(map(np.size, parameters.values()))
    with np.errstate(all="ignore"):
        candidates = list(getattr(outside_reductions, name)(SimpleNamespace(**values)))
    entries = [[] for _ in range(size)]
    for candidate in candidates:
        label = "+".join(s for s in species if s in candidate) or "washout"
        y = np.array([candidate.get(state, np.zeros(size)) for state in states])
        present = y[[state in candidate for state in states]]
        cells = np.flatnonzero((np.isfinite(present) & (present > 0)).all(axis=0))
        here = {key: column[cells] for key, column in values.items()}
        # The complex step gives derivatives to rounding error.
        slopes = [rates(y[:, cells] + 1e-100j * u[:, None], here) for u in np.eye(len(states))]
        leading = np.linalg.eigvals(np.imag(slopes).T * 1e100).real.max(axis=1)
        for cell, mark in zip(cells, np.where(leading < 0, "S", "U"), strict=True):
            entries[cell].append(f"{label if species else 'interior'}:{mark}")
    return [sorted(found) for found in entries]
