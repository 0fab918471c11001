"""Reading the label of a steady state."""

from collections.abc import Sequence


def face_of(species: Sequence[str], label: str) -> int:
    """The species that a label names, as a bit set with the first species lowest."""
    present = label.split("+")
    return sum(1 << index for index, name in enumerate(species) if name in present)
