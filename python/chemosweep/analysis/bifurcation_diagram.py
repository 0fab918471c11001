"""Every branch of steady states and of cycles over one parameter."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from chemosweep import _core
from chemosweep.analysis.remarks import warn_of_remarks
from chemosweep.model.internal import structure_of, values_of
from chemosweep.model.model import Model, require_model
from chemosweep.options.ranges import checked_ranges, indexed_ranges
from chemosweep.results.bifurcation_diagram import BifurcationDiagram, Branch
from chemosweep.results.bifurcation_point import point_of
from chemosweep.results.cycle_branch import cycle_branch_of

if TYPE_CHECKING:
    pass


def bifurcation_diagram(
    model: Model, ranges: Mapping[str, Sequence[float]], *, cycles: bool = True
) -> BifurcationDiagram:
    """Follow every branch of steady states over one parameter, and locate its bifurcations.

    Each branch is checked against its eigenvalues. Warns where that check fails, and where a branch
    could not be followed to its end.

    Args:
        ranges: the one parameter, with `(low, high)`.
        cycles: also follow the cycles born at each Hopf point, which takes most of the time.
    """
    require_model(model)
    checked = checked_ranges(model, ranges, 1)
    (name,) = checked
    structure = structure_of(model)
    structure.require_isolated()
    (swept,) = indexed_ranges(model, checked)
    found = _core.branches(structure.system, values_of(model), swept, cycles)
    branches = []
    for path in found.paths:
        values, *states = path.values.T.copy()
        state = dict(zip(model.states, states, strict=True))
        label = structure.label(path.present)
        branches.append(Branch(model, label, {name: values}, state, np.array(path.stable)))
        if not path.complete:
            warnings.warn(f"{branches[-1]} could not be followed further", RuntimeWarning, 2)
    warn_of_remarks(model, found, checked)
    cycle_branches = tuple(cycle_branch_of(model, name, branch) for branch in found.cycles)
    for branch in cycle_branches:
        if branch.end == "failed":
            place = f"{name}={branch.parameters[name][-1]:.7g}"
            message = f"The cycles of {branch.label} could not be followed beyond {place}"
            warnings.warn(message, RuntimeWarning, 2)
    return BifurcationDiagram(
        model,
        checked,
        tuple(branches),
        tuple(point_of(model, point) for point in found.points),
        cycle_branches,
        {"cycles": bool(cycles)},
    )
