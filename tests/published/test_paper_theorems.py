"""The papers' theorems, at seeded random parameters."""

from collections import Counter
from itertools import pairwise

import numpy as np

import chemosweep as cs


def variants(name, count, spread):
    """The model with each parameter multiplied by its own factor, from 1/spread to spread."""
    model, generator = cs.load(name), np.random.default_rng(2024)
    for _ in range(count):
        yield model.with_parameters(
            {
                key: value * spread ** generator.uniform(-1, 1)
                for key, value in model.parameters.items()
            }
        )


def coexistence(found):
    assert found.status == cs.Status.OK
    return [state for state in found if state.label == "x1+x2"]


def test_mutual_inhibition_coexists_unstably_exactly_when_bistable():
    met = Counter()
    for model in variants("mutual_inhibition", 600, 3):
        found = cs.equilibria(model)
        bistable = {"x1", "x2"} <= {state.label for state in found if state.stable}
        stabilities = [state.stable for state in coexistence(found)]
        assert stabilities == ([False] if bistable else []), model.parameters
        met[bistable] += 1
    assert min(met[True], met[False]) > 30


def test_predator_prey_has_no_hopf_point():
    met = Counter()
    for model in variants("predator_prey", 40, 4):
        for ranges in ({"Sin": (0, 100)}, {"D": (0.01, 5)}):
            line = cs.bifurcation_diagram(model, ranges, cycles=False)
            met.update(point.kind for point in line.points)
            # A complex pair keeps to the left, even where no crossing was reported.
            for branch in line.branches:
                pairs = branch.eigenvalues[abs(branch.eigenvalues.imag) > 1e-6]
                assert (pairs.real < 0).all(), model.parameters
                met["pairs"] += len(pairs)
            assert not met["hopf"], model.parameters
    assert min(met["fold"], met["transcritical"], met["pairs"]) > 20


def test_interference_coexistence_states_alternate_in_stability():
    met = Counter()
    for model in variants("interference", 800, 1.6):
        found = cs.equilibria(model)
        states = sorted(coexistence(found), key=lambda state: state.state["S"])
        # By rising S they lie between the two single-species states, which continue the pattern.
        alone = {state.label: state for state in found}
        chain = [alone["x1"], *states, alone["x2"]]
        assert all(state.stable is not None for state in chain), model.parameters
        assert all(a.stable != b.stable for a, b in pairwise(chain)), model.parameters
        met[len(states)] += 1
    assert min(met[0], met[1], met[2]) > 20
