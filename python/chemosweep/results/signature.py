"""Signatures, and what they mean in words."""

from collections.abc import Iterable, Sequence

from chemosweep.model.model import Model

MARKS = {True: "S", False: "U", None: "?"}
STABILITY = {"stable": True, "unstable": False, "undecided": None}


def signature_of(steady_states: Iterable[tuple[str, bool | None]]) -> str:
    return " ".join(f"{label}:{MARKS[stable]}" for label, stable in steady_states)


def entries_of(signature: str) -> list[tuple[str, bool | None]]:
    """The label and the stability of each steady state in a region's signature."""
    stability = {mark: stable for stable, mark in MARKS.items()}
    return [(entry[:-2], stability[entry[-1]]) for entry in signature.split()]


def stable_labels(signature: str) -> tuple[str, ...]:
    return tuple(label for label, stable in entries_of(signature) if stable)


def outcome_of(model: Model, stable: Sequence[str], undecided: Sequence[str] = ()) -> str:
    """In words, what a reactor can settle to, given the labels that are stable and that may be."""
    if not undecided:
        return _settled_outcome(model, stable)
    doubt = f"{', '.join(dict.fromkeys(undecided))} undecided"
    return f"{_settled_outcome(model, stable)}; {doubt}" if stable else doubt


def _settled_outcome(model: Model, stable: Sequence[str]) -> str:
    if not stable:
        return "no stable steady state"
    if len(stable) > 1:
        kind = {2: "bistable", 3: "tristable"}.get(len(stable), "multistable")
        return f"{kind}: {', '.join(stable[:-1])} or {stable[-1]}"
    label = stable[0]
    if not model.species:
        return "one stable steady state"
    if label == "washout":
        return label
    if "+" not in label:
        return f"{label} wins"
    return "coexistence" if label == "+".join(model.species) else f"coexistence of {label}"
