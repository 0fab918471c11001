"""An expression at the stable steady states, over the grid of an operating diagram."""

from collections import Counter

import numpy as np

from chemosweep import _core
from chemosweep.model.internal import present_in, structure_of, values_of
from chemosweep.model.quantity import quantity_formula
from chemosweep.options.axes import indexed, require_memory
from chemosweep.options.execution import progress_bar, thread_count
from chemosweep.results.diagram import OperatingDiagram
from chemosweep.results.signature import stable_labels
from chemosweep.results.steady_map import SteadyMap


def steady_map(
    diagram: OperatingDiagram, expression: str, threads: int | None, progress: bool | None
) -> SteadyMap:
    model, workers = diagram.model, thread_count(threads)
    formula = quantity_formula(model, expression)
    most: Counter[str] = Counter()
    for found in diagram.regions:
        most |= Counter(stable_labels(found.signature))
    layers = [(label, rank) for label, count in most.items() for rank in range(count)]
    require_memory(diagram.region.shape, 8 * len(layers) + 2)
    region = np.asarray(diagram.region)  # it may lie in a store
    values = np.full((len(layers), *region.shape), np.nan)
    if layers:
        with progress_bar(progress, "map") as report:
            _core.steady_values(
                structure_of(model, diagram.axes).system,
                values_of(model),
                indexed(diagram.axes, list(model.parameters)),
                formula,
                [(present_in(model, label), rank) for label, rank in layers],
                values,
                workers,
                report,
            )
        values[:, region < 0] = np.nan
    branches = tuple(f"{label}#{rank + 1}" if rank else label for label, rank in layers)
    return SteadyMap(
        model,
        diagram.axes,
        expression,
        branches,
        values,
        region,
        diagram.regions,
        dict(diagram.options),
    )
