"""Many trials of one analysis, and their report."""

import functools
import time
import traceback
from collections import Counter
from dataclasses import dataclass, field

from soak.analyses import draw, trial
from soak.shrink import shrink, size
from soak.verdict import Verdict

SECONDS_BETWEEN_LINES = 15


@dataclass
class Tally:
    name: str
    outcomes: Counter = field(default_factory=Counter)
    faults: dict = field(default_factory=dict)
    seconds: float = 0.0

    def row(self):
        models = self.outcomes.total()
        warned = f"{self.outcomes['warned']} ({self.outcomes['warned'] / max(models, 1):.1%})"
        counts = [self.outcomes["right"], warned, self.outcomes["too slow"], self.outcomes["wrong"]]
        return _row(self.name, models, *counts, f"{1e3 * self.seconds / max(models, 1):.0f}")


def _row(name, *cells):
    return f"{name:<9}" + "".join(f"{cell:>15}" for cell in cells)


HEADER = _row("analysis", "models", "right", "warned", "too slow", "wrong", "ms a model")


def _timed_trial(name, limit, seed):
    began = time.process_time()
    try:
        verdict = trial(name, *draw(name, seed), limit)
    except Exception:
        # One fault of the judge must neither end a long run nor pass unseen.
        verdict = Verdict("wrong", f"the judge failed: {traceback.format_exc()}")
    return seed, verdict, time.process_time() - began


def run(tally, seeds, limit, mapping=map):
    """Adds to the tally as it goes, so that an interrupted run keeps what it has."""
    printed = time.monotonic()
    for seed, verdict, seconds in mapping(
        functools.partial(_timed_trial, tally.name, limit), seeds
    ):
        tally.outcomes[verdict.outcome] += 1
        tally.seconds += seconds
        if verdict.outcome == "wrong":
            tally.faults[seed] = verdict
            print(describe(tally.name, seed, verdict), flush=True)
        if time.monotonic() - printed > SECONDS_BETWEEN_LINES:
            print(tally.row(), flush=True)
            printed = time.monotonic()


def describe(name, seed, verdict):
    relation = draw(name, seed)[1].__name__
    return f"{name} {seed} ({relation}) is {verdict.outcome}. {verdict.reason}".rstrip()


def smallest_of_each_kind(tally):
    seeds = sorted(tally.faults, key=lambda seed: size(draw(tally.name, seed)[0]), reverse=True)
    return {tally.faults[seed].kind: seed for seed in seeds if tally.faults[seed].script}.values()


def shrunk_script(name, seed, verdict, limit):
    """Runnable Python that shows the fault of a seed on the smallest model that has it."""
    case, relation = draw(name, seed)
    kind = verdict.kind

    def fails(candidate):
        nonlocal verdict
        outcome = trial(name, candidate, relation, limit)
        if outcome.kind == kind:
            verdict = outcome
        return outcome.kind == kind

    shrink(case, fails)
    return f"# {name} {seed}, shrunk. {verdict.reason}\n{verdict.script}"
