"""Every steady state at one operating point."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from chemosweep import _core
from chemosweep.analysis.result import Result
from chemosweep.analysis.signature import signature_of
from chemosweep.analysis.text import aligned, assignments, search_box
from chemosweep.model.model import Model, require_model
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes

_MOST_NAMED = 4  # places in one warning


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """One steady state.

    Attributes:
        label: the species present, joined by "+"; "washout" if none is.
        state: the value of each state. Absent species are exactly 0.
        eigenvalues: of the Jacobian, by falling real part; one fewer for each conserved total.
        stable: None where linearisation cannot tell.
        n_unstable: how many eigenvalues have a positive real part.
    """

    label: str
    state: dict[str, float]
    eigenvalues: NDArray[np.complex128]
    stable: bool | None
    n_unstable: int


@dataclass(frozen=True, eq=False, repr=False)
class Equilibria(Result, Sequence[Equilibrium]):
    """The steady states of a model, in the order of the signature.

    Attributes:
        proved: interval arithmetic has shown that these exist, that `box` holds no others, and
            that each has the label, the stability and the printed digits given.
        status: OK, or why the list is degenerate or incomplete.
        box: the range of each state that was searched.
    """

    model: Model
    _found: tuple[Equilibrium, ...]
    proved: bool
    status: Status
    box: dict[str, tuple[float, float]]
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def signature(self) -> str:
        """Each steady state as label:S or label:U, or label:? where stability is undecided."""
        return signature_of((found.label, found.stable) for found in self)

    def __len__(self) -> int:
        return len(self._found)

    @overload
    def __getitem__(self, index: int) -> Equilibrium: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Equilibrium]: ...
    def __getitem__(self, index: int | slice) -> Equilibrium | Sequence[Equilibrium]:
        return self._found[index]

    def __repr__(self) -> str:
        rows = [["label", *self.model.states, "stability", "leading eigenvalue"]]
        for found in self:
            stability = {True: "stable", False: "unstable", None: "undecided"}[found.stable]
            values = (f"{value:.7g}" for value in found.state.values())
            rows.append([found.label, *values, stability, _leading(found.eigenvalues)])
        if self.proved:
            verdict = f"Proved: there are no other steady states in the search box, {search_box(self.model)}."
        elif self.status is Status.OK:
            verdict = "Not proved to be all."
        else:
            verdict = f"Not proved to be all: {self.status.description}."
        return f"{aligned(rows) if self._found else 'No steady state found.'}\n{verdict}"

    def plot(self, ax: "matplotlib.axes.Axes | None" = None) -> "matplotlib.axes.Axes":
        """The eigenvalues of each steady state in the complex plane."""
        from chemosweep.plot.equilibria import plot_equilibria

        return plot_equilibria(self, ax)


def equilibria(model: Model) -> Equilibria:
    """All steady states within the model's bounds, by interval search. No guess is needed.

    Warns when the list cannot be complete: see `Equilibria.status`.
    """
    require_model(model)
    found, gaps = _search(model)
    if gaps:
        warnings.warn(f"The list is incomplete: {'; '.join(gaps)}", RuntimeWarning, stacklevel=2)
    return found


def search_steady_states(model: Model) -> Equilibria:
    return _search(model)[0]


def _search(model: Model) -> tuple[Equilibria, list[str]]:
    structure = model._structure
    structure.require_isolated()
    found = _core.equilibria(structure.system, model._values())
    states = tuple(describe(model, steady) for steady in found.steady_states)
    box = dict(zip(model.states, found.box, strict=True))
    return Equilibria(model, states, found.proved, Status(found.status), box), _gaps(model, found)


def _gaps(model: Model, found: _core.Equilibria) -> list[str]:
    labels: dict[Status, list[str]] = {}
    rejections = []
    for present, code, rejected in found.gaps:
        if rejected is None:
            labels.setdefault(Status(code), []).append(model._structure.label(present))
            continue
        place = assignments(dict(zip(model.states, rejected, strict=False)))
        fault = "have no value" if code == Status.OK else "are not zero"
        rejections.append(f"{place} is left out, as the equations {fault} there")
    places = (f"{cause.description} for {_few(names, ', ')}" for cause, names in labels.items())
    return [*places, *filter(None, [_few(rejections, "; ")])]


def _few(items: list[str], separator: str) -> str:
    more = len(items) - _MOST_NAMED
    return separator.join(items[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def describe(model: Model, steady: _core.SteadyState) -> Equilibrium:
    return Equilibrium(
        label=model._structure.label(steady.present),
        state=dict(zip(model.states, steady.state, strict=True)),
        eigenvalues=np.array(steady.eigenvalues, dtype=np.complex128),
        stable=steady.stable,
        n_unstable=steady.n_unstable,
    )


def _leading(eigenvalues: NDArray[np.complex128]) -> str:
    if not eigenvalues.size or np.isnan(eigenvalues).any():
        return "none"
    value = eigenvalues[0]
    return f"{value.real:.4g} ± {abs(value.imag):.4g}i" if value.imag else f"{value.real:.4g}"
