"""The statements of an .ode file: comments removed, lines joined and arrays written out."""

import re
from collections.abc import Iterator
from fractions import Fraction

from chemosweep.errors import ModelError
from chemosweep.io.models.model_file import at_line
from chemosweep.model.formula import Budget
from chemosweep.model.graph import Graph
from chemosweep.model.parser import MAX_LENGTH, TYPOGRAPHY, parse

MAX_ARRAY = 1000
_RANGE = re.compile(r"\[\s*(\d{1,9})\s*\.\.\s*(\d{1,9})\s*\]")
_PRIMES = str.maketrans("\u2018\u2019\u2032\u00b4\u201c\u201d", "''''\"\"")

Statement = tuple[int, str]


def statements(text: str, budget: Budget) -> Iterator[Statement]:
    """Each statement, with the line on which it starts."""
    lines = _joined(text)
    for number, line in lines:
        extent = _RANGE.search(line)
        if extent is None:
            if not line.startswith("%"):  # without a range, a comment
                yield number, line
            continue
        block = [(number, _RANGE.sub("[j]", line))]
        if line.startswith("%"):
            block = []
            for statement in lines:
                if statement[1].startswith("%"):
                    break
                block.append(statement)
            else:
                raise ModelError(f"line {number}: the array block is never closed by a line '%'")
        indices = range(int(extent[1]), int(extent[2]) + 1)
        if not 1 <= len(indices) <= MAX_ARRAY:
            raise ModelError(f"line {number}: an array must have 1 to {MAX_ARRAY} elements")
        for index in indices:
            for place, template in block:
                with at_line(place):
                    budget.spend(len(template))
                    element = _element(template, index)
                yield place, element


def _joined(text: str) -> Iterator[Statement]:
    pending, start = "", 0
    for number, raw in enumerate([*text.replace("\x1a", "").split("\n"), ""], 1):
        line = raw.translate(TYPOGRAPHY).translate(_PRIMES).strip()
        if re.match(r"#include\s+\S+$", line):
            raise ModelError(f"line {number}: #include is not followed. Paste that file in here")
        if not pending and line.startswith(('"', "''")):
            continue
        start = start if pending else number
        pending += line.partition("#")[0].rstrip()
        if len(pending) > MAX_LENGTH:
            raise ModelError(f"line {start}: it is longer than {MAX_LENGTH} characters")
        if pending.endswith("\\"):
            pending = pending[:-1]
            continue
        if pending.lower() == "d" or re.match(r"done\b(?!\s*[='(])", pending, re.IGNORECASE):
            return
        if pending.strip():
            yield start, " ".join(pending.split())
        pending = ""


def _element(template: str, index: int) -> str:
    def subscript(match: re.Match[str]) -> str:
        graph = Graph()

        def resolve(name: str) -> int:
            if name.lower() != "j":
                raise ModelError(f"an array index can hold only j and numbers, not '{name}'")
            return graph.constant(index)

        value: Fraction | None = graph.value_of(parse(match[1], graph, resolve))
        if value is None or value.denominator != 1:
            raise ModelError(f"the array index {match[0]} is not a whole number")
        return str(value) if value >= 0 else f"({value})"

    return re.sub(r"\[([^\[\]]*)\]", subscript, template)
