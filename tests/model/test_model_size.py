"""Large models, and the stated limits."""

from itertools import product

import numpy as np
import pytest

import chemosweep as cs
from support.checks import assert_steady_states
from support.maps import cell_signatures
from support.models import four_reactors


def reactor_states(i, Sin, D):
    """(state, stable) in reactor i of `four_reactors`: the lowest break-even level wins."""
    a, b = i * D / (2 - D), 3 * i * D / (3 - D)
    states = [(Sin, 0, 0), (a, Sin - a, 0), (b, 0, Sin - b)]
    return [(state, bool(state[0] == min(Sin, a, b))) for state in states if min(state) >= 0]


def test_12_states_and_8_species():
    model = four_reactors()
    assert (len(model.states), len(model.species)) == (12, 8)
    expected = [
        (sum((state for state, _ in choice), ()), all(stable for _, stable in choice))
        for choice in product(*(reactor_states(i, 10, 0.5) for i in range(1, 5)))
    ]
    found = cs.equilibria(model)
    assert len(assert_steady_states(found, expected)) == 81
    assert found.proved


def test_a_diagram_of_12_states_and_8_species():
    feeds, rates = np.linspace(0.21, 9, 9), np.linspace(0.3, 1.7, 7)
    found = cell_signatures(cs.operating_diagram(four_reactors(), {"Sin": feeds, "D": rates}))
    for (row, Sin), (column, D) in product(enumerate(feeds), enumerate(rates)):
        expected = []
        for choice in product(*(reactor_states(i, Sin, D) for i in range(1, 5))):
            present = [
                f"{name}{i}"
                for i, (state, _) in enumerate(choice, 1)
                for name, amount in zip("ab", state[1:], strict=True)
                if amount
            ]
            mark = "S" if all(stable for _, stable in choice) else "U"
            expected.append(f"{'+'.join(present) or 'washout'}:{mark}")
        assert sorted(found[row, column].split()) == sorted(expected)


def test_8_species_that_all_interact_and_feed_4_products():
    random = np.random.default_rng(2)
    competition = np.eye(8) + random.uniform(0, 0.25, (8, 8)).round(3)
    growth = random.uniform(0.5, 1.5, 8).round(3)
    equations = {
        f"x{i}": f"x{i}*({growth[i]} - {' - '.join(f'{c}*x{j}' for j, c in enumerate(row))})"
        for i, row in enumerate(competition)
    }
    equations |= {f"p{i}": f"1 + x{i} + x{i + 4} - p{i}" for i in range(4)}
    expected = []
    for face in map(np.array, product([False, True], repeat=8)):
        x = np.zeros(8)
        x[face] = np.linalg.solve(competition[face][:, face], growth[face])
        if (x[face] > 0).all():
            jacobian = np.diag(growth - competition @ x) - x[:, None] * competition
            stable = bool(np.linalg.eigvals(jacobian).real.max() < 0)
            expected.append(([*x, *(1 + x[:4] + x[4:])], stable))
    assert len(expected) > 100
    assert_steady_states(cs.equilibria(cs.Model(equations)), expected)


def cascade(length):
    return cs.Model({"y0": "1 - y0"} | {f"y{i}": f"2*y{i - 1} - y{i}" for i in range(1, length)})


@pytest.mark.parametrize("length", [16, 40])
def test_a_long_cascade(length):
    assert_steady_states(cs.equilibria(cascade(length)), [(2.0 ** np.arange(length), True)])


@pytest.mark.parametrize("length", [0, 129])
def test_128_states_are_the_limit(length):
    with pytest.raises(cs.ModelError, match=f"1 to 128 states, not {length}"):
        cs.Model({f"x{i}": f"-x{i}" for i in range(length)})


def test_faces_without_a_steady_state_cost_nothing():
    assert cs.equilibria(cs.Model({f"x{i}": f"-x{i}" for i in range(60)})).signature == "washout:S"
