"""The limit cycles at one operating point."""

from typing import TYPE_CHECKING

import numpy as np

from chemosweep import _core
from chemosweep.model.internal import structure_of, values_of
from chemosweep.model.model import Model, require_model
from chemosweep.results.limit_cycles import LimitCycle, LimitCycles

if TYPE_CHECKING:
    pass


def limit_cycles(model: Model) -> LimitCycles:
    """The stable and unstable cycles of the model, with no starting guess.

    Unlike `equilibria` this is a search without a proof: a cycle that neither attracts one of its
    starts nor grows out of a focus is missed.
    """
    require_model(model)
    structure_of(model).require_isolated()
    cycles = []
    for found in _core.limit_cycles(structure_of(model).flows, values_of(model)):
        summary = found.summary
        cycles.append(
            LimitCycle(
                label=structure_of(model).label(found.present),
                period=summary.period,
                minimum=dict(zip(model.states, summary.minimum, strict=False)),
                maximum=dict(zip(model.states, summary.maximum, strict=False)),
                multipliers=np.array([1, *summary.multipliers], dtype=np.complex128),
                stable=summary.stable,
                t=np.array(found.times),
                state=dict(zip(model.states, np.array(found.points).T.copy(), strict=False)),
            )
        )
    return LimitCycles(model, tuple(cycles))
