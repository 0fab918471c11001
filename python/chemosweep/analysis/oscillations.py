"""What keeps moving, over a grid of parameters."""

import numpy as np

from chemosweep import _core
from chemosweep.analysis.reach import naming_the_remedy
from chemosweep.model.internal import structure_of, unknowns_of, values_of
from chemosweep.model.model import Model
from chemosweep.options.axes import Axes, indexed, require_memory, shape_of
from chemosweep.options.execution import progress_bar, thread_count
from chemosweep.options.integration import Integration
from chemosweep.results.oscillations import Oscillations

_INTEGRATION = Integration(1e-6, 1e-9, None, "auto")


def oscillations(
    model: Model, axes: Axes, threads: int | None, progress: bool | None
) -> Oscillations:
    shape, count = shape_of(axes), len(unknowns_of(model))
    require_memory(shape, 10 + 16 * count)
    kind, stable_states = np.empty(shape, np.int8), np.empty(shape, np.int8)
    period, extremes = np.empty(shape), np.empty((*shape, 2, count))
    workers = thread_count(threads)
    with naming_the_remedy(), progress_bar(progress, "oscillations") as report:
        _core.motions(
            structure_of(model, axes).flows,
            values_of(model),
            indexed(axes, list(model.parameters)),
            _INTEGRATION.settings(),
            kind,
            period,
            extremes,
            stable_states,
            workers,
            report,
        )
    low, high = (
        {state: extremes[..., end, k].copy() for k, state in enumerate(unknowns_of(model))}
        for end in (0, 1)
    )
    return Oscillations(model, axes, kind, period, low, high, stable_states, _INTEGRATION._asdict())
