"""Saying that a search for every steady state is out of reach, and what serves instead."""

from collections.abc import Iterator
from contextlib import contextmanager

from chemosweep import _core
from chemosweep.errors import ModelError

REMEDY = (
    "For where the reactor can end up, use attractors at one point and outcome_diagram over a grid "
    "(the commands attractors and outcomes)"
)


class OutOfReachError(ModelError):
    pass


@contextmanager
def naming_the_remedy() -> Iterator[None]:
    try:
        yield
    except _core.OutOfReach as reason:
        raise OutOfReachError(
            f"Listing every steady state of this model is out of reach: {reason}. {REMEDY}"
        ) from None
