"""Regions of a plane of parameters."""

from collections.abc import Iterable
from dataclasses import dataclass

from chemosweep.analysis.signature import outcome_of, signature_of, stable_labels
from chemosweep.model.model import Model


@dataclass(frozen=True)
class Region:
    """The operating points that share one signature. They need not be connected.

    Attributes:
        signature: every steady state, as label:S or label:U.
        outcome: what the reactor can settle to, in words.
        fraction: the share of a diagram's cells; 0 for a region known only from the curves.
        sample: the swept parameters at a point well inside the region.
    """

    signature: str
    outcome: str
    fraction: float
    sample: dict[str, float]


def region_of(
    model: Model, entries: Iterable[tuple[int, bool]], fraction: float, sample: dict[str, float]
) -> Region:
    """From the core's form of a signature: the states present, and whether unstable."""
    label = model._structure.label
    signature = signature_of((label(present), not unstable) for present, unstable in entries)
    return Region(signature, outcome_of(model, stable_labels(signature)), fraction, sample)
