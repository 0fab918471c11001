"""Every steady state at one operating point."""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from chemosweep import _core
from chemosweep.model.internal import structure_of, values_of
from chemosweep.model.model import Model, require_model
from chemosweep.results.equilibria import Equilibria, Equilibrium
from chemosweep.results.text import assignments
from chemosweep.status import Status

if TYPE_CHECKING:
    pass

_MOST_NAMED = 4  # places in one warning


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
    structure = structure_of(model)
    structure.require_isolated()
    found = _core.equilibria(structure.system, values_of(model))
    states = tuple(describe(model, steady) for steady in found.steady_states)
    box = dict(zip(model.states, found.box, strict=True))
    return Equilibria(model, states, found.proved, Status(found.status), box), _gaps(model, found)


def _gaps(model: Model, found: _core.Equilibria) -> list[str]:
    labels: dict[Status, list[str]] = {}
    rejections = []
    for present, code, rejected in found.gaps:
        if rejected is None:
            labels.setdefault(Status(code), []).append(structure_of(model).label(present))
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
        label=structure_of(model).label(steady.present),
        state=dict(zip(model.states, steady.state, strict=True)),
        eigenvalues=np.array(steady.eigenvalues, dtype=np.complex128),
        stable=steady.stable,
        n_unstable=steady.n_unstable,
    )
