"""A model under construction."""

import math
import random
import string

from soak import grammar
from soak.case import Term


class Draft:
    """Every constant gets a name, so that any of them can later be a parameter."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.equations = {}
        self.constants = {}
        self.bounds = {}

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, weights):
        return self.random.choices(list(weights), list(weights.values()))[0]

    def state(self, signed=False):
        name = "xyzuvw"[len(self.equations)]
        self.equations[name] = []
        if signed:
            end = self.random.choice([5, 10, 100, 1e4])
            self.bounds[name] = (-end, end)
        return name

    def unsigned(self):
        return [state for state in self.equations if state not in self.bounds]

    def constant(self, low=0.2, high=4):
        value = math.exp(self.random.uniform(math.log(low), math.log(high)))
        # Round numbers make coincidences, such as a root on a kink, that users make too.
        digits = self.pick({1: 1, 2: 4, 3: 2})
        name = f"k{len(self.constants)}"
        self.constants[name] = float(f"{value:.{digits}g}")
        return name

    def law(self, laws, state, other=None):
        law = self.pick(laws)
        pool = list(self.equations) if laws is grammar.SIGNED else self.unsigned()
        slots = {"a": state, "b": other or self.random.choice(pool)}
        if slots["b"] == state and "{b}" in law:
            # A ratio of a state to itself is nothing that a user writes.
            slots["b"] = self.random.choice([s for s in pool if s != state] or [self.constant()])
        for _, slot, _, _ in string.Formatter().parse(law):
            if slot == "n":
                slots.setdefault(slot, self.pick({"2": 6, "3": 2, "4": 2, "1.5": 1, "0.5": 0.5}))
            elif slot and slot not in slots:
                slots[slot] = self.constant(1, 4) if slot == "h" else self.constant()
        return law.format(**slots)

    def gain(self, state, *factors):
        self.equations[state].append(Term("+", factors))

    def lose(self, state, *factors):
        self.equations[state].append(Term("-", factors))
