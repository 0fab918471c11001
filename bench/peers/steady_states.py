"""The form in which the diagram peers answer, and its comparison with a diagram."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import chemosweep as cs
from bench.workloads import Floats

EMPTY, UNSTABLE, STABLE = 0, 1, 2

# A signature as one number: two bits count the steady states of each face and stability.
Codes = NDArray[np.int64]
NO_SIGNATURE = -1


class SteadyStates(NamedTuple):
    """states[cell, slot] is (S, x1, x2, v), and marks[cell, slot] is EMPTY, UNSTABLE or STABLE."""

    states: Floats
    marks: NDArray[np.int8]

    def codes(self) -> Codes:
        faces = (self.states[..., 1:] > 0) @ np.array([1, 2, 4])
        places = 2 * faces + (self.marks == STABLE)
        return np.sum(4**places, axis=1, where=self.marks != EMPTY)


def diagram_codes(diagram: cs.OperatingDiagram) -> Codes:
    codes = [_code(region.signature, diagram.model.species) for region in diagram.regions]
    return np.array([NO_SIGNATURE, *codes])[np.maximum(diagram.region + 1, 0)]


def _code(signature: str, species: Sequence[str]) -> int:
    code = 0
    for entry in signature.split():
        label, mark = entry.split(":")
        face = sum(1 << bit for bit, name in enumerate(species) if name in label.split("+"))
        code += 4 ** (2 * face + (mark == "S"))
    return code
