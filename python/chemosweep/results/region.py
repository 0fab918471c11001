"""Regions of a plane of parameters."""

from collections.abc import Iterable
from dataclasses import dataclass

from chemosweep import _core
from chemosweep.io.codecs.fields import Column, Table
from chemosweep.model.internal import structure_of
from chemosweep.model.model import Model
from chemosweep.results.signature import (
    STABILITY,
    entries_of,
    outcome_of,
    signature_of,
    stable_labels,
)


@dataclass(frozen=True)
class Region:
    """The operating points that share one signature. They need not be connected.

    Attributes:
        signature: every steady state, as label:S or label:U, or label:? if it has no Jacobian.
        outcome: what the reactor can settle to, in words.
        fraction: the share of a diagram's cells; 0 for a region known only from the curves.
        sample: the swept parameters at a point well inside the region.
    """

    signature: str
    outcome: str
    fraction: float
    sample: dict[str, float]


def region_of(
    model: Model, entries: Iterable[tuple[int, int]], fraction: float, sample: dict[str, float]
) -> Region:
    """From the core's form of a signature: the states present, and the number of the stability."""
    label, stability = structure_of(model).label, [STABILITY[name] for name in _core.stabilities]
    signature = signature_of((label(present), stability[code]) for present, code in entries)
    undecided = [name for name, stable in entries_of(signature) if stable is None]
    return Region(
        signature, outcome_of(model, stable_labels(signature), undecided), fraction, sample
    )


REGIONS = Table(
    "regions",
    Region,
    {
        "region_signature": Column("signature", str),
        "region_outcome": Column("outcome", str),
        "region_fraction": Column("fraction"),
        "region_sample": Column("sample", keys="axis"),
    },
)
