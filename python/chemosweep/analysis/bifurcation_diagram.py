"""Every branch of steady states and of cycles over one parameter."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.analysis.bifurcation_point import (
    BifurcationPoint,
    Ranges,
    checked_ranges,
    indexed_ranges,
    point_of,
    point_table,
    warn_of_remarks,
)
from chemosweep.analysis.cycle_branch import CycleBranch, cycle_branch_of
from chemosweep.analysis.result import Result
from chemosweep.model.model import Model, require_model

if TYPE_CHECKING:
    import matplotlib.axes


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """A connected curve of steady states. Each array has one entry per point along it.

    Attributes:
        parameters: the values of the swept parameter.
        stable: true up to and including the bifurcation that ends a stable stretch.
    """

    model: Model
    label: str
    parameters: dict[str, NDArray[np.float64]]
    state: dict[str, NDArray[np.float64]]
    stable: NDArray[np.bool_]

    @cached_property
    def eigenvalues(self) -> NDArray[np.complex128]:
        """One row per point, by falling real part."""
        model = self.model
        ((name, values),) = self.parameters.items()
        absent = set(model.species) - set(self.label.split("+"))
        spectra = _core.spectra(
            model._structure.system,
            model._values(),
            list(model.parameters).index(name),
            sum(1 << index for index, state in enumerate(model.states) if state not in absent),
            np.column_stack([values, *self.state.values()]).tolist(),
        )
        return np.array(spectra, dtype=np.complex128)

    def plot(self, ax: "matplotlib.axes.Axes | None" = None) -> "matplotlib.axes.Axes":
        """The real parts of the eigenvalues along the branch."""
        from chemosweep.plot.bifurcation_diagram import plot_branch_eigenvalues

        return plot_branch_eigenvalues(self, ax)

    def __repr__(self) -> str:
        ((name, values),) = self.parameters.items()
        return f"Branch {self.label} over {name} from {values.min():.7g} to {values.max():.7g}"


@dataclass(frozen=True, eq=False, repr=False)
class BifurcationDiagram(Result):
    """The steady states and cycles over a range of one parameter.

    Attributes:
        points: by the parameter's value.
        cycles: one branch from each Hopf point, or one for two that it joins.
    """

    model: Model
    ranges: Ranges
    branches: tuple[Branch, ...]
    points: tuple[BifurcationPoint, ...]
    cycles: tuple[CycleBranch, ...]
    options: dict[str, Any] = field(default_factory=dict)

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, *, state: str | None = None
    ) -> "matplotlib.axes.Axes":
        """One state against the parameter: stable solid, unstable dashed, cycles as envelopes."""
        from chemosweep.plot.bifurcation_diagram import plot_bifurcation_diagram

        return plot_bifurcation_diagram(self, ax, state)

    def __repr__(self) -> str:
        ((name, (low, high)),) = self.ranges.items()
        title = f"Bifurcations over {name} from {low:g} to {high:g}"
        return "\n".join([title, point_table(self.points, [name]), *map(repr, self.cycles)])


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
    structure = model._structure
    structure.require_isolated()
    (swept,) = indexed_ranges(model, checked)
    found = _core.branches(structure.system, model._values(), swept, cycles)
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
