"""Parameter values from two columns of a spreadsheet."""

import csv
import io
import os
import re
from pathlib import Path

from chemosweep.errors import ModelError
from chemosweep.io.models.model_file import at_line
from chemosweep.io.models.text import read_text
from chemosweep.model.parser import TYPOGRAPHY, canonical, is_name, plain_number

_Rows = list[tuple[int, list[str]]]
_HEADINGS = ("name", "parameter", "parameters", "symbol", "value", "values")
_LONGEST_SYMBOL = 3  # a word this short is a parameter, not a title


def load_parameters(path: str | os.PathLike[str]) -> dict[str, float]:
    """Names and values from the first two columns of a CSV file, for `Model.with_parameters`.

    Raises:
        ModelError: with the line of a row that is not a name and a number.
    """
    try:
        return _parse(read_text(Path(path)))
    except (ModelError, csv.Error) as error:
        raise ModelError(f"{Path(path).name}: {error}") from None


def _parse(text: str) -> dict[str, float]:
    tables = {delimiter: _rows(text, delimiter) for delimiter in ";\t,|"}
    delimiter = max(tables, key=lambda d: sum(_is_entry(cells) for _, cells in tables[d]))
    values: dict[str, float] = {}
    seen = set()
    headed = False
    for line, cells in tables[delimiter]:
        if not values and _is_heading(cells, headed):
            headed |= len(cells) > 1 and (is_name(cells[0]) or cells[1].lower() in _HEADINGS)
            continue
        with at_line(line):
            name = cells[0]
            if not is_name(name) or len(cells) < 2:
                raise ModelError(f"expected a name and a value, but found {name!r:.60}")
            if (
                delimiter == ","
                and re.fullmatch(r"[-+]?\d+,\d+([eE].*)?", ",".join(cells[1:3]))
                and len(cells) > 2
            ):
                raise ModelError(
                    f"{cells[1]},{cells[2]} has a decimal comma. Write {cells[1]}.{cells[2]}"
                )
            if canonical(name) in seen:
                raise ModelError(f"{name} is given twice")
            seen.add(canonical(name))
            values[name] = _number(name, cells[1], delimiter)
    if not values:
        raise ModelError("there is no row with a name and then a number")
    _reject_mixed_marks(tables[delimiter])
    return values


def _rows(text: str, delimiter: str) -> _Rows:
    """The rows that hold something, without empty cells at either end or an empty second column."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    for row in reader:
        cells = [cell.translate(TYPOGRAPHY).strip() for cell in row]
        filled = [index for index, cell in enumerate(cells) if cell]
        if filled and not cells[filled[0]].startswith(("#", "sep=")):
            rows.append((reader.line_num, cells[filled[0] : filled[-1] + 1]))
    if any(len(cells) > 2 for _, cells in rows) and not any(any(c[1:2]) for _, c in rows):
        gap = min(next(i for i, cell in enumerate(c) if i and cell) for _, c in rows if c[1:])
        rows = [(line, [cells[0], *cells[gap:]]) for line, cells in rows]
    return rows


def _is_entry(cells: list[str]) -> bool:
    """Whether the row is meant as a name and a value, though the value may be faulty."""
    if len(cells) < 2 or cells[0].lower() in _HEADINGS:
        return False
    return is_name(cells[0]) and re.match(r"\W*\d|#|(?i:nan|inf|n/?a)$", cells[1]) is not None


def _is_heading(cells: list[str], headed: bool) -> bool:
    """Whether a leading row is a title or header, rather than an entry whose value is faulty."""
    if _is_entry(cells):
        return False
    if not is_name(cells[0]) or any(cell.lower() in _HEADINGS for cell in cells[:2]):
        return True
    return not headed and len(cells[0]) > _LONGEST_SYMBOL


def _number(name: str, text: str, delimiter: str) -> float:
    if delimiter != ";" and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise ModelError(
            f"{text} is ambiguous. Write {text.replace(',', '.')} or {text.replace(',', '')}"
        )
    number = plain_number(text.replace(",", "."))
    if number is None:
        raise ModelError(f"the value of {name} must be a plain number, not {text!r:.60}")
    return number


def _reject_mixed_marks(rows: _Rows) -> None:
    """Beside 0,5 the point of 1.500 may group thousands, and likewise the other way round."""
    entries = [(line, cells[1]) for line, cells in rows if _is_entry(cells)]
    marks = {mark for _, text in entries for mark in ".," if mark in text}
    for line, text in entries:
        if len(marks) == 2 and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text):
            raise ModelError(
                f"line {line}: {text} is ambiguous in a file with both decimal points and decimal "
                "commas. Use one mark, and do not group thousands"
            )
