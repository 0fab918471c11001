"""The table of regions against steady states, as the papers print it."""

import html
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from chemosweep.model.model import Model
from chemosweep.results.label import face_of
from chemosweep.results.signature import MARKS, entries_of
from chemosweep.results.text import aligned, percent

if TYPE_CHECKING:
    from chemosweep.results.region import Region

_ABSENT = "-"

# pdfLaTeX refuses Greek letters as text. Those that look Latin have no command of their own.
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return f"$\\{name.capitalize() if letter.isupper() else name}$"


_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "_%&#${}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {letter: _greek_command(letter) for letter in _GREEK}
)


def region_names(regions: Sequence["Region"], names: Mapping[str, str] | None) -> list[str]:
    """What each region is called: the name given to its signature, or else its index."""
    names = {} if names is None else names
    if not isinstance(names, Mapping) or not all(
        isinstance(text, str) for pair in names.items() for text in pair
    ):
        raise ValueError("names must map signatures to text, as in {'washout:S': 'J0'}")
    return [names.get(region.signature, str(index)) for index, region in enumerate(regions)]


class RegionTable:
    """One row for each region, under its name or index, and one column for each steady state.

    Steady states that share a label get a column each, which a region fills stable ones first.
    """

    def __init__(
        self, model: Model, regions: Sequence["Region"], names: Mapping[str, str] | None = None
    ) -> None:
        entries = [entries_of(region.signature) for region in regions]
        most: Counter[str] = Counter()
        for found in entries:
            most |= Counter(label for label, _ in found)
        labels = sorted(most, key=lambda label: face_of(model.species, label))
        columns = [
            label if most[label] == 1 else f"{label} ({number + 1})"
            for label in labels
            for number in range(most[label])
        ]
        self._header = ["region", *columns, "outcome", "share"]
        self._rows = []
        for name, region, found in zip(region_names(regions, names), regions, entries, strict=True):
            cells = []
            for label in labels:
                marks = [MARKS[stable] for other, stable in found if other == label]
                cells += marks + [_ABSENT] * (most[label] - len(marks))
            share = percent(region.fraction) if region.fraction else "thin"
            self._rows.append([name, *cells, region.outcome, share])
        undecided = any(stable is None for found in entries for _, stable in found)
        self._key = "S: stable, U: unstable" + ", ?: no Jacobian" * undecided
        self._alignment = ["right", *["center"] * len(columns), "left", "right"]

    def __repr__(self) -> str:
        return f"{aligned([self._header, *self._rows])}\n{self._key}, {_ABSENT}: absent"

    def to_html(self) -> str:
        """A `table` element."""

        def row(tag: str, cells: Sequence[str]) -> str:
            parts = (
                f'<{tag} style="text-align: {side}">{html.escape(cell)}</{tag}>'
                for cell, side in zip(_blank_if_absent(cells), self._alignment, strict=True)
            )
            return f"<tr>{''.join(parts)}</tr>"

        return "\n".join(
            [
                "<table>",
                f"<caption>{self._key}, blank: absent</caption>",
                f"<thead>{row('th', self._header)}</thead>",
                "<tbody>",
                *(row("td", cells) for cells in self._rows),
                "</tbody>",
                "</table>",
            ]
        )

    def _repr_html_(self) -> str:
        return self.to_html()

    def to_latex(self) -> str:
        """A `tabular` environment that needs no package."""

        def row(cells: Sequence[str]) -> str:
            # Normalising turns the micro sign into mu, and joins accents to their letters.
            plain = (unicodedata.normalize("NFKC", cell) for cell in _blank_if_absent(cells))
            return " & ".join(cell.translate(_LATEX) for cell in plain) + r" \\"

        columns = "".join(side[0] for side in self._alignment)
        return "\n".join(
            [
                rf"\begin{{tabular}}{{{columns}}}",
                r"\hline",
                row(self._header),
                r"\hline",
                *map(row, self._rows),
                r"\hline",
                r"\end{tabular}",
            ]
        )


def _blank_if_absent(cells: Sequence[str]) -> list[str]:
    return ["" if cell == _ABSENT else cell for cell in cells]
