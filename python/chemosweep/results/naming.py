"""What attractors are called, and what an outcome is in words."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from chemosweep.model.faces import members
from chemosweep.model.internal import present_in, structure_of
from chemosweep.model.model import Model
from chemosweep.model.structure import Structure

_KINDS = ("equilibrium", "cycle", "other")
_MOTIONS = {"cycle": "oscillates", "other": "moves irregularly"}


class Identity(NamedTuple):
    """An attractor as the core tells it from others.

    Attributes:
        present: the bit set of its states.
        condition: the first of the model's outcomes that holds, or -1.
        state, level, levels: its rank among stable states that are otherwise alike; `state` is -1
            if it has none.
        multiple: under forcing, the periods after which a cycle repeats; otherwise 0.
    """

    present: int
    kind: str = "equilibrium"
    condition: int = -1
    state: int = -1
    level: int = 0
    levels: int = 0
    multiple: int = 0


class Namer:
    """Names the attractors of one result. Their faces are those of `structure`."""

    def __init__(self, model: Model, structure: Structure, identities: Iterable[Identity]) -> None:
        self._model, self._structure = model, structure
        # A feed of 0 can give one label several faces.
        self._ever_present: dict[str, int] = {}
        for identity in identities:
            label = self.label(identity.present)
            self._ever_present[label] = self._ever_present.get(label, 0) | identity.present

    def label(self, present: int) -> str:
        return structure_of(self._model).label(present)

    def name(self, identity: Identity) -> str:
        names = self._structure.states
        marks = [_rank_name(identity, names[identity.state])] if identity.state >= 0 else []
        if identity.condition >= 0:
            base = list(self._model.outcomes)[identity.condition]
        else:
            base = self.label(identity.present)
            if lacking := self._ever_present[base] & ~identity.present:
                marks.insert(0, f"no {'+'.join(names[state] for state in members(lacking))}")
            if marks and not self._model.species:
                return ", ".join(marks)
        return f"{base} ({', '.join(marks)})" if marks else base

    def order(self, identity: Identity) -> tuple[int, ...]:
        """Steady states first. A model tends to name the exceptions first, so its last name leads."""
        present = identity.present if identity.condition < 0 else 0
        return (
            _KINDS.index(identity.kind),
            identity.multiple,
            -identity.condition,
            present,
            identity.level,
            identity.present,
        )

    def attractors(self, outcome: Iterable[Identity]) -> tuple[tuple[str, str], ...]:
        return tuple((self.name(entry), entry.kind) for entry in sorted(outcome, key=self.order))

    def outcome(self, identities: Sequence[Identity]) -> str:
        if not identities:
            return "no attractor found"
        # What follows the forcing is as settled as a forced reactor can be.
        entries = sorted(identities, key=self.order)
        steady = [self.name(e) for e in entries if e.kind == "equilibrium" or e.multiple == 1]
        if len(entries) == len(steady) == 1:
            plain = entries[0].condition < 0 and steady[0] == self.label(entries[0].present)
            if plain and entries[0].multiple and not self._model.species:
                return "one motion, which follows the forcing"
            return sole_outcome(self._model, steady[0]) if plain else steady[0]
        if len(entries) == len(steady):
            return choice_of(steady)
        motions = Counter(
            (
                self.name(e),
                f"repeats every {e.multiple} periods" if e.multiple else _MOTIONS[e.kind],
            )
            for e in entries[len(steady) :]
        )
        moving = (
            f"{'the reactor' if name == 'interior' else name} {verb}"
            + f" in {ways} ways" * (ways > 1)
            for (name, verb), ways in motions.items()
        )
        return ", or ".join([*steady, *moving])


def sole_outcome(model: Model, label: str) -> str:
    """Where the steady state with this label is the only stable one."""
    if not model.species:
        return "one stable steady state"
    if label == "washout":
        return label
    if "+" not in label:
        return f"{label} wins"
    if structure_of(model).organisms(present_in(model, label)) == 1:
        return f"growth of {label}"
    return "coexistence" if label == "+".join(model.species) else f"coexistence of {label}"


def choice_of(names: Sequence[str]) -> str:
    kind = {2: "bistable", 3: "tristable"}.get(len(names), "multistable")
    return f"{kind}: {', '.join(names[:-1])} or {names[-1]}"


def _rank_name(identity: Identity, state: str) -> str:
    if identity.levels > 3:
        return f"no. {identity.level + 1} by {state}"
    if identity.level in (0, identity.levels - 1):
        return f"{'high' if identity.level else 'low'} {state}"
    return f"middle {state}"
