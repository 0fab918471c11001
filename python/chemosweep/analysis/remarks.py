"""Warnings of what the checks of a continuation found."""

import warnings

from chemosweep import _core
from chemosweep.model.internal import structure_of
from chemosweep.model.model import Model
from chemosweep.options.ranges import Ranges
from chemosweep.results.text import assignments


def warn_of_remarks(model: Model, found: _core.Continuation, swept: Ranges) -> None:
    """One warning for each thing that is said of each label, at the first place where it holds."""
    places: dict[tuple[int | None, str, bool], list[list[float]]] = {}
    for present, values, text, of_cycles in found.remarks:
        places.setdefault((present, text, of_cycles), []).append(values)
    for (present, text, of_cycles), (first, *others) in places.items():
        parameters = dict(zip(model.parameters, first, strict=False))
        place = assignments({name: parameters[name] for name in swept})
        further = len({f"{values}" for values in others} - {f"{first}"})
        place += f" and {further} more" * bool(further)
        subject = "cycles" if of_cycles else "steady states"
        if present is not None:
            subject = ("cycles of " if of_cycles else "steady state ") + structure_of(model).label(
                present
            )
        warnings.warn(f"At {place}, the {subject} {text}", RuntimeWarning, stacklevel=3)


def stable_only(model: Model, found: _core.Continuation) -> dict[str, bool]:
    """The option that records a start from the stable states alone. A small model warns of it."""
    if found.stable_only and not structure_of(model).is_large:
        message = (
            "The search for every steady state was unfinished, so only stable ones are followed"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return {"stable_only": True} if found.stable_only else {}
