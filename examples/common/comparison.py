"""The table of each value that a paper prints, beside ours."""

import json
import re
from pathlib import Path
from typing import Any

from common.quantities import Case, compute

PRINTED = Path(__file__).parent.parent / "printed"

_KEY = (
    "A number agrees if it is less than one unit of its last printed digit from ours, "
    "since the papers often truncate. A printed integer must be exact."
)


def printed_cases(name: str) -> list[Case]:
    return list(json.loads((PRINTED / f"{name}.json").read_text(encoding="utf-8")))


def agrees(printed: Any, ours: Any) -> bool:
    if ours is None:
        return False
    if isinstance(printed, list):
        return len(printed) == len(ours) and all(map(agrees, printed, ours))
    if printed == "odd":
        return bool(ours % 2 == 1)
    if isinstance(printed, str) and (number := re.fullmatch(r"\d+(?:\.(\d+))?", printed)):
        unit = 10.0 ** -len(number[1]) if number[1] else 1e-9
        return bool(abs(float(printed) - ours) < unit)
    return bool(printed == ours)


def comparison(name: str) -> str:
    """A Markdown page."""
    rows = [["Where", "Preset", "At", "Quantity", "Printed", "Ours", "Agrees"], ["---"] * 7]
    for case in printed_cases(name):
        printed, ours = case["printed"], compute(name, case)
        at = ", ".join(f"{parameter} = {value:g}" for parameter, value in case["at"].items())
        if "initial" in case:
            at += f", from {_text(case['initial'])}"
        quantity = case["quantity"].replace("*", r"\*")
        verdict = "yes" if agrees(printed, ours) else "**no**"
        rows.append(
            [case["where"], case["set"], at, quantity, _text(printed), _text(ours), verdict]
        )
    table = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([f"# `{name}`: printed values beside ours", "", _KEY, "", *table])


def _text(value: Any) -> str:
    if value is None:
        return "no such state"
    if isinstance(value, list):
        return f"({', '.join(map(_text, value))})"
    return f"{value:.7g}" if isinstance(value, float) else str(value)
