"""A model and the questions to ask of it, as plain data."""

import random
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

NAME = re.compile(r"\b[A-Za-z_]\w*")
LAG = "lag"
# The end of the search for a state without bounds (docs/models.md).
DEFAULT_BOUND = 1e15


class Term(NamedTuple):
    sign: str
    factors: tuple[str, ...]


@dataclass(frozen=True)
class Case:
    """`units` and `pace` are the typical size of each state and of a rate; `lagged` is the state
    that the state LAG follows. The seed draws grids, starts and samples."""

    equations: dict[str, tuple[Term, ...]]
    parameters: dict[str, float]
    bounds: dict[str, tuple[float, float]]
    ranges: dict[str, tuple[float, float]]
    seed: int = 0
    units: dict[str, float] | None = None
    pace: float = 1.0
    lagged: str | None = None
    period: float | None = None
    pulse: dict[str, str] | None = None

    @property
    def states(self):
        return tuple(self.equations)

    @property
    def scale(self):
        return np.array([(self.units or {}).get(state, 1.0) for state in self.equations])

    @property
    def box(self):
        """The lower ends and the upper ends."""
        return np.array([self.bounds.get(s, (0, DEFAULT_BOUND)) for s in self.equations], float).T

    @property
    def signed(self):
        return self.box[0] < 0

    @property
    def texts(self):
        return {state: text_of(terms) for state, terms in self.equations.items()}

    @property
    def forcing(self):
        return {} if self.period is None else {"period": repr(self.period), "pulse": self.pulse}

    def random(self, purpose):
        return random.Random(f"{self.seed} {purpose}")

    def at(self, parameters):
        return replace(self, parameters=self.parameters | parameters)

    def array(self, state):
        """A mapping by state as an array whose last axis is the state."""
        return np.array([state[name] for name in self.equations], float).T

    def source(self):
        lines = "".join(f"        {state!r}: {text!r},\n" for state, text in self.texts.items())
        bounds = f"    bounds={self.bounds},\n" if self.bounds else ""
        bounds += "".join(f"    {key}={value!r},\n" for key, value in self.forcing.items())
        return f"cs.Model(\n    {{\n{lines}    }},\n    parameters={self.parameters},\n{bounds})"


def text_of(terms):
    text = " ".join(f"{term.sign} {'*'.join(term.factors) or '1'}" for term in terms)
    return text.removeprefix("+ ") or "0"


def substitute(text, replacements):
    return NAME.sub(lambda name: replacements.get(name[0], name[0]), text)


def rewrite(equations, change):
    """Applies a function to the text of every factor."""
    return {
        state: tuple(Term(term.sign, tuple(map(change, term.factors))) for term in terms)
        for state, terms in equations.items()
    }


def literal(value):
    return f"({value:g})" if value < 0 else f"{value:g}"


def carry(points, source, target):
    """The same points in the states, order and units of a related case."""
    columns = [
        source.states.index(s if s in source.states else target.lagged) for s in target.states
    ]
    return (np.asarray(points) / source.scale)[..., columns] * target.scale
