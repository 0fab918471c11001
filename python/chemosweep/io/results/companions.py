"""The results that another's figure needs, and that are therefore saved beside it."""

import warnings
from collections.abc import Mapping

from chemosweep.analysis.basins import Basins
from chemosweep.analysis.bifurcation_curves import BifurcationCurves
from chemosweep.analysis.diagram import OperatingDiagram
from chemosweep.analysis.result import Result
from chemosweep.plot.plane import slice_of


def companions_of(
    result: Result, *, curves: bool = True, at: Mapping[str, float] | None = None
) -> dict[str, Result]:
    """Of a diagram with three axes, the curves are those of the slice `at`."""
    if isinstance(result, Basins) and result.equilibria is not None:
        return {"equilibria": result.equilibria}
    if not (isinstance(result, OperatingDiagram) and curves):
        return {}
    cut = slice_of(result.axes, at)
    fixed = {cut[0]: float(result.axes[cut[0]][cut[1]])} if cut else {}
    if sum(len(values) > 1 for name, values in result.axes.items() if name not in fixed) < 2:
        return {}
    try:
        found = result._curves_at(fixed)
        _ = found.regions
    except (ValueError, RuntimeError) as error:
        warnings.warn(f"The diagram is saved without curves: {error}", RuntimeWarning, 4)
        return {}
    return {"curves": found}


def attach(result: Result, beside: Mapping[str, Result]) -> None:
    """Fill the result's caches, so that drawing it computes nothing."""
    if "equilibria" in beside:
        vars(result)["equilibria"] = beside["equilibria"]
    curves = beside.get("curves")
    if isinstance(result, OperatingDiagram) and isinstance(curves, BifurcationCurves):
        fixed = tuple(
            (k, curves.model.parameters[k]) for k in result.axes if k not in curves.ranges
        )
        if fixed:
            result._slice_curves[fixed] = curves
        else:
            vars(result)["curves"] = curves
