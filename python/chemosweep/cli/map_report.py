"""A map of an expression together with its best point."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from chemosweep.results.steady_map import SteadyMap

if TYPE_CHECKING:
    import matplotlib.axes


@dataclass(frozen=True)
class MapReport:
    result: SteadyMap
    branch: str | None
    smallest: bool

    def plot(self, ax: "matplotlib.axes.Axes", *, at: Mapping[str, float]) -> None:
        self.result.plot(ax, branch=self.branch, smallest=self.smallest, at=at)

    def __str__(self) -> str:
        return f"{self.result}\n\n{self.result.best(self.branch, smallest=self.smallest)}"
