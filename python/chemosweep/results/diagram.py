"""The regions of a grid of parameters."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chemosweep.io.codecs.fields import Array, Field, Plain
from chemosweep.model.model import Model
from chemosweep.options.axes import Axes, shape_of
from chemosweep.options.scale import slice_of
from chemosweep.results.bifurcation_curves import BifurcationCurves
from chemosweep.results.hooks import hooks
from chemosweep.results.oscillations import Oscillations
from chemosweep.results.parts import AXES, UNRESOLVED, Rows, header
from chemosweep.results.region import REGIONS, Region
from chemosweep.results.region_table import RegionTable
from chemosweep.results.result import Result
from chemosweep.results.steady_map import SteadyMap
from chemosweep.results.stored import count_true
from chemosweep.results.text import percent, search_box
from chemosweep.status import Status

if TYPE_CHECKING:
    import matplotlib.axes

# No bifurcation curve passes through such a share of a grid.
_MORE_THAN_CURVES = 0.25


# Beyond this, their numbers and curves bury a figure.
_MOST_NUMBERED = 40

_LAYOUT: dict[str, Field] = {
    "axes": AXES,
    "region": Array("region", on_disk=True),
    "proved": Array("proved", on_disk=True),
    "regions": REGIONS,
    "unresolved": UNRESOLVED,
    "corrected": Plain("corrected"),
}


@dataclass(frozen=True, eq=False, repr=False)
class OperatingDiagram(Result, kind="operating_diagram", layout=_LAYOUT):
    """Which steady states exist, and which are stable, at each cell of a grid.

    Attributes:
        axes: the values of each swept parameter, in the order of the array's dimensions.
        region: for each cell an index into `regions`, or a negative `Status`.
        unresolved: the share of the cells that has each negative code.
        proved: with `prove=True`, the cells whose entry interval arithmetic has established.
        corrected: at how many cells the proof overruled the fast sweep.
        options: prove and refine.
    """

    model: Model
    axes: Axes
    region: NDArray[np.int16]
    regions: tuple[Region, ...]
    unresolved: dict[Status, float]
    proved: NDArray[np.bool_] | None = None
    corrected: int = 0
    options: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def curves(self) -> BifurcationCurves:
        """The bifurcation curves in the window of a diagram with two axes."""
        if len(self.axes) != 2 or min(shape_of(self.axes)) < 2:
            raise ValueError("Curves need a diagram with two axes, of two or more values each")
        found: BifurcationCurves = hooks.bifurcation_curves(
            self.model, {k: (v[0], v[-1]) for k, v in self.axes.items()}
        )
        return found

    @cached_property
    def thin_regions(self) -> tuple[Region, ...]:
        """The regions that the curves reveal, but that no cell of the grid falls in."""
        on_grid = {region.signature for region in self.regions}
        return tuple(region for region in self.curves.regions if region.signature not in on_grid)

    def oscillations(
        self, cells: int = 48, *, threads: int | None = None, progress: bool | None = None
    ) -> Oscillations:
        """Cycles and other motion, whether or not a steady state is stable beside them.

        It takes milliseconds for each cell, so at most `cells` values of each axis are used.
        """
        if cells < 1:
            raise ValueError(f"cells must be at least 1, not {cells}")
        thinned = {}
        for name, values in self.axes.items():
            kept = np.linspace(0, len(values) - 1, min(cells, len(values)))
            thinned[name] = values[kept.round().astype(int)]
        found: Oscillations = hooks.oscillations(self.model, thinned, threads, progress)
        return found

    def map(
        self, expression: str, threads: int | None = None, progress: bool | None = None
    ) -> SteadyMap:
        """The value of an expression at each stable steady state of each cell.

        Args:
            expression: of states, parameters, definitions and `recovery_time`, which is one over
                the slowest rate of decay.
            threads, progress: as in `operating_diagram`.
        """
        if not isinstance(expression, str):
            raise TypeError(f'The expression must be text, such as "D*x", not {expression!r:.60}')
        found: SteadyMap = hooks.steady_map(self, expression, threads, progress)
        return found

    def table(
        self, *, thin_regions: bool = False, names: Mapping[str, str] | None = None
    ) -> RegionTable:
        """Regions against steady states. It prints as text, and has `to_html` and `to_latex`.

        Args:
            thin_regions: also list those, numbered after the others.
            names: `{signature: name}`, to show in place of those regions' numbers.
        """
        regions = self.regions + (self.thin_regions if thin_regions else ())
        return RegionTable(self.model, regions, names)

    def plot(
        self,
        ax: "matplotlib.axes.Axes | None" = None,
        *,
        at: Mapping[str, float] | None = None,
        curves: bool = True,
        oscillations: Oscillations | None = None,
        names: Mapping[str, str] | None = None,
    ) -> "matplotlib.axes.Axes":
        """The regions, coloured by outcome. With over 40 and no `names`, only the outcomes.

        Args:
            at: with three axes, `{name: value}` picks the slice.
            curves: draw the bifurcation curves, and number the regions too thin for the grid.
            oscillations: a result of `oscillations()`, to hatch over the regions.
            names: `{signature: name}`, to show in place of those regions' numbers.
        """
        return hooks.draw("diagram", self, ax, at, curves, oscillations, names)

    @property
    def _is_crowded(self) -> bool:
        return len(self.regions) > _MOST_NUMBERED

    @cached_property
    def _slice_curves(self) -> dict[tuple[tuple[str, float], ...], BifurcationCurves]:
        return {}

    def _curves_at(self, fixed: Mapping[str, float]) -> BifurcationCurves:
        """The curves in the plane that is left once a third axis, if any, is `fixed`."""
        if not fixed:
            return self.curves
        key = tuple(fixed.items())
        if key not in self._slice_curves:
            ranges = {k: (v[0], v[-1]) for k, v in self.axes.items() if k not in fixed}
            self._slice_curves[key] = hooks.bifurcation_curves(
                self.model.with_parameters(fixed), ranges
            )
        return self._slice_curves[key]

    def _notes(self) -> list[str]:
        notes = [
            f"{percent(share)} of cells: {s.description}" for s, share in self.unresolved.items()
        ]
        if (
            self.unresolved.get(Status.ON_BIFURCATION, 0) > _MORE_THAN_CURVES
            and self.region.size > 100
        ):
            notes.append(
                "So many suggest a steady state with a lasting zero eigenvalue, or a centre; "
                "equilibria shows which."
            )
        if self.proved is not None:
            count, size = count_true(self.proved), self.proved.size
            # Rounded down, so that 100 % means every cell.
            share = count * 100_000 // size / 1000
            notes.append(
                f"Proved: {count} of {size} cells ({share:g} %), for {search_box(self.model)}"
            )
        if self.corrected:
            notes.append(f"The proof corrected {self.corrected} of the cells")
        return notes

    def __repr__(self) -> str:
        grid = " x ".join(f"{name} ({len(values)})" for name, values in self.axes.items())
        return "\n".join([f"Operating diagram over {grid}", str(self.table()), *self._notes()])

    def _repr_html_(self) -> str:
        return self.table().to_html() + "".join(f"<p>{escape(note)}</p>" for note in self._notes())

    def _rows(self) -> Rows:
        yield header(["region", "signature", "outcome", "fraction"], list(self.axes))
        for number, region in enumerate(self.regions):
            yield [
                number,
                region.signature,
                region.outcome,
                region.fraction,
                *region.sample.values(),
            ]
        for status, share in self.unresolved.items():
            yield [int(status), None, status.description, share, *[None] * len(self.axes)]

    def _companions(self, view: Mapping[str, Any]) -> dict[str, Any]:
        """With three axes, the curves are those of the slice that is drawn."""
        if not view.get("curves", True) or self._is_crowded:
            return {}
        cut = slice_of(self.axes, view.get("at"))
        fixed = {cut[0]: float(self.axes[cut[0]][cut[1]])} if cut else {}
        if sum(len(values) > 1 for name, values in self.axes.items() if name not in fixed) < 2:
            return {}
        try:
            found = self._curves_at(fixed)
            _ = found.regions
        except (ValueError, RuntimeError) as error:
            warnings.warn(f"The diagram is saved without curves: {error}", RuntimeWarning, 4)
            return {}
        return {"curves": found}

    def _attach(self, beside: Mapping[str, Any]) -> None:
        if not isinstance(curves := beside.get("curves"), BifurcationCurves):
            return
        fixed = tuple((k, curves.model.parameters[k]) for k in self.axes if k not in curves.ranges)
        if fixed:
            self._slice_curves[fixed] = curves
        else:
            vars(self)["curves"] = curves
