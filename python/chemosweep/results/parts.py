"""Parts of layouts and of tables that several results share."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from chemosweep.io.codecs.fields import GridAxes, Plain, free_names
from chemosweep.options.axes import Axes
from chemosweep.status import Status

Rows = Iterator[Sequence[object]]

AXES = GridAxes("axes")
STATUS = Plain("status", Status, int)
UNRESOLVED = Plain(
    "unresolved",
    lambda entry: {Status(int(code)): share for code, share in entry.items()},
    lambda shares: {int(status): share for status, share in shares.items()},
)
EFFORT = {"steps": Plain("steps"), "switches": Plain("switches")}


def pairs(entry: Mapping[str, Sequence[Any]]) -> dict[str, tuple[Any, ...]]:
    return {name: tuple(ends) for name, ends in entry.items()}


def header(before: Sequence[str], names: Sequence[str], after: Sequence[str] = ()) -> list[str]:
    """The model's `names` between our own headings, which give way to them."""
    ours = list(free_names([*before, *after], names).values())
    return [*ours[: len(before)], *names, *ours[len(before) :]]


def along(constant: Sequence[object], *columns: Any) -> Rows:
    """A row for each point of a curve. A column that is None stays empty."""
    filled = (itertools.repeat(None) if column is None else column for column in columns)
    return ([*constant, *values] for values in zip(*filled, strict=False))


def cells(axes: Axes, columns: Mapping[str, Any]) -> Rows:
    yield header([], list(axes), list(columns))
    places = itertools.product(*axes.values())
    for place, *values in zip(places, *(array.flat for array in columns.values()), strict=True):
        yield [*place, *values]
