"""A result's table as comma-separated values."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from chemosweep.io.codecs.layout import Storable

_FORMULA_STARTS = ("=", "+", "-", "@")


class _Echo:
    def write(self, line: str) -> str:
        return line


def write(result: Storable, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"{line}\n" for line in csv_lines(result))


def csv_lines(result: Storable) -> Iterator[str]:
    """A header, then the rows, with every digit. A spreadsheet finds no formula in them."""
    writer = csv.writer(_Echo())
    for row in result._rows():
        yield writer.writerow(map(_cell, row)).removesuffix("\r\n")


def _cell(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        # A spreadsheet would take -inf for a formula.
        return repr(value) if math.isfinite(value) else "nan"
    if isinstance(value, str):
        # Where the separator is a semicolon, a cell may also begin after one.
        first, *rest = (
            f"'{part}" if part.lstrip().startswith(_FORMULA_STARTS) else part
            for part in value.split(";")
        )
        return ";".join([first, *rest])
    return "" if value is None else str(value)
