"""The page of recorded figures, in which each benchmark owns the text between two markers."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def read_section(name: str) -> str:
    found = _section(name).search(PAGE.read_text(encoding="utf-8"))
    return found[1] if found else ""


def write_section(name: str, text: str) -> None:
    """A benchmark that has no section yet gets one at the end."""
    section = f"<!-- begin {name} -->\n\n{text}\n\n<!-- end {name} -->"
    page, replaced = _section(name).subn(lambda _: section, PAGE.read_text(encoding="utf-8"))
    PAGE.write_text(page if replaced else f"{page}\n## {name}\n\n{section}\n", encoding="utf-8")


def first_table(section: str) -> list[dict[str, str]]:
    found = re.search(r"(^\| .* \|\n)+", section, re.MULTILINE)
    if not found:
        return []
    headings, _, *rows = (line[2:-2].split(" | ") for line in found[0].splitlines())
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _section(name: str) -> re.Pattern[str]:
    return re.compile(f"<!-- begin {name} -->(.*?)<!-- end {name} -->", re.DOTALL)
