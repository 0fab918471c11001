"""What the readers of model files share: their result, and faults that name a line."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from chemosweep.errors import ModelError
from chemosweep.model.model import Model
from chemosweep.model.parser import TYPOGRAPHY

# How the messages of Model name an entry of each table.
_PLACES = {
    "equations": r"In the equation for (\w+)",
    "definitions": r"(?:In the definition of|The definitions form a loop:) (\w+)",
    "parameters": r"Parameter (\w+)",
    "bounds": r"(?:In the|The) bounds of (\w+)",
    "algebraic": r"In the algebraic equation for (\w+)",
    "outcomes": r"In the outcome (\w+)",
    "pulse": r"In the pulse of (\w+)",
    "": r"In the (period)",
    "totals": r"In the total (\w+)",
    "window": r"The window of (\w+)",
}


class ModelFile(NamedTuple):
    model: Model
    presets: dict[str, Model]


@contextmanager
def at_line(number: int) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"line {number}: {error}") from None


@contextmanager
def located(lines: Mapping[tuple[str, str], int]) -> Iterator[None]:
    """Add the line to a fault that Model finds. `lines` is by table and name."""
    try:
        yield
    except ModelError as error:
        for table, pattern in _PLACES.items():
            if (found := re.match(pattern, str(error))) and (table, found[1]) in lines:
                raise ModelError(f"line {lines[table, found[1]]}: {error}") from None
        raise


def reject_decimal_comma(value: str, place: str = "") -> None:
    value = value.translate(TYPOGRAPHY).strip()
    if re.fullmatch(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?", value):
        raise ModelError(f"{place}{value} has a decimal comma. Write {value.replace(',', '.')}")
