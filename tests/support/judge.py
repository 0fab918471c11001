"""Signatures of the built-in models by algebra and LAPACK, with no use of chemosweep's solvers."""

from collections import Counter
from types import SimpleNamespace

import numpy as np

from chemosweep import Status
from support import reductions
from support.maps import cell_signatures
from support.python_model import python_rates
from support.reference import document

# A cell is on a boundary if a change this small in a swept parameter alters its signature...
NUDGE = 1e-10
# ...or if its leading eigenvalue is this small beside the Jacobian.
EIGENVALUE_ROUNDING = 1e-14


def steady_states(name, parameters):
    """Yields (label, cells where it exists, states there, Jacobians there) for each candidate."""
    source = document(name)
    states = source["states"]
    columns = np.broadcast_arrays(*(np.atleast_1d(v).astype(float) for v in parameters.values()))
    values = dict(zip(parameters, columns, strict=True))
    rates = python_rates(source["equations"], source["definitions"])
    with np.errstate(all="ignore"):
        candidates = list(getattr(reductions, name)(SimpleNamespace(**values)))
    for candidate in [{"S": values["Sin"]}, *candidates]:
        present = [state for state in states[1:] if state in candidate]
        exists = np.all([np.isfinite(v) & (v > 0) for v in candidate.values()], axis=0)
        cells = np.flatnonzero(exists if present else values["Sin"] >= 0)
        absent = np.zeros(len(cells))
        y = np.array([candidate[s][cells] if s in candidate else absent for s in states])
        here = {key: column[cells] for key, column in values.items()}
        # The complex step gives derivatives to rounding error.
        slopes = [rates(y + 1e-100j * unit[:, None], here) for unit in np.eye(len(states))]
        yield "+".join(present) or "washout", cells, y.T, np.imag(slopes).T * 1e100


def signatures(name, parameters):
    """The signature of each cell, and whether rounding leaves some stability in doubt there."""
    species = document(name)["states"][1:]
    size = max(np.size(value) for value in parameters.values())
    counts, doubtful = {}, np.zeros(size, bool)
    for label, cells, _, jacobians in steady_states(name, parameters):
        leading = np.linalg.eigvals(jacobians).real.max(axis=1)
        doubtful[cells] |= abs(leading) <= EIGENVALUE_ROUNDING * abs(jacobians).max(axis=(1, 2))
        face = sum(1 << i for i, state in enumerate(species) if state in label.split("+"))
        for mark, chosen in (("S", leading < 0), ("U", leading >= 0)):
            counts.setdefault((face, f"{label}:{mark} "), np.zeros(size, int))[cells] += chosen
    entries = sorted(counts)
    # No face of these models holds more than three steady states.
    codes = sum(counts[entry] * 4**place for place, entry in enumerate(entries))
    _, samples, inverse = np.unique(codes, return_index=True, return_inverse=True)
    texts = ["".join(e[1] * counts[e][cell] for e in entries).strip() for cell in samples]
    return np.array(texts, object)[inverse], doubtful


def on_boundary(name, parameters, swept):
    expected, doubtful = signatures(name, parameters)
    for key in swept:
        for factor in (1 - NUDGE, 1 + NUDGE):
            doubtful |= (
                signatures(name, parameters | {key: parameters[key] * factor})[0] != expected
            )
    return doubtful


def assert_matches_algebra(diagram):
    """Every cell of a built-in model's diagram is right, unless it is too close to call."""
    name, fixed = diagram.model.name, dict(diagram.model.parameters)
    grids = np.meshgrid(*diagram.axes.values(), indexing="ij")
    swept = {key: grid.ravel() for key, grid in zip(diagram.axes, grids, strict=True)}
    expected, _ = signatures(name, fixed | swept)
    no_flow = np.broadcast_to((fixed | swept)["D"] == 0, expected.shape)
    expected[no_flow] = Status.NOT_ISOLATED.name
    found = cell_signatures(diagram).ravel()
    wrong = np.flatnonzero(found != expected)
    if wrong.size:
        suspects = {key: values[wrong] for key, values in swept.items()}
        wrong = wrong[no_flow[wrong] | ~on_boundary(name, fixed | suspects, swept)]
    assert not wrong.size, (
        f"{wrong.size} wrong cells of {found.size} in {name} with {fixed}, the first at "
        f"{ {key: float(values[wrong[0]]) for key, values in swept.items()} }. (found, expected): "
        f"{Counter(zip(found[wrong], expected[wrong], strict=True)).most_common(3)}"
    )
