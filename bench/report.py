"""What a benchmark reports: a table, or that the answers disagree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

Row = dict[str, str | float]


class DisagreementError(Exception):
    """A timing is worthless if the answer is wrong."""


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise DisagreementError(complaint)


def figure(value: float) -> str:
    return f"{value:.3g}" if value < 999 else f"{value:.0f}"


@dataclass(frozen=True)
class Table:
    """Prints as Markdown. Each row maps the column headings to its cells."""

    caption: str
    rows: Sequence[Mapping[str, str | int | float]]

    def __str__(self) -> str:
        headings = list(self.rows[0])
        lines = [headings, ["---"] * len(headings)]
        for row in self.rows:
            lines.append([figure(c) if isinstance(c, float) else str(c) for c in row.values()])
        return "\n".join([self.caption, "", *(f"| {' | '.join(line)} |" for line in lines)])


def spread(values: Sequence[float], factor: float = 1) -> str:
    return f"{figure(factor * min(values))} to {figure(factor * max(values))}"
