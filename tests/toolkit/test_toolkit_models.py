"""Building, changing and reducing models, against closed forms."""

import numpy as np
import pytest

import chemosweep as cs
from chemosweep import toolkit as tk

MONOD = tk.monod(m=1, K=1)


def test_with_definitions_keeps_the_rest():
    model = cs.Model(
        {"S": "D*(1 - S) - f*x", "x": "(f - D)*x"},
        {"f": "S"},
        {"D": 0.5},
        window={"D": (0.1, 1, "log")},
        initial={"x": 2},
        name="mine",
    )
    changed = model.with_definitions({"f": "g*S"}, g="2*k", parameters={"k": 2, "D": 1})
    assert (changed.window, changed.initial, changed.name) == (model.window, model.initial, "mine")
    assert tk.break_even(changed)["x"] == pytest.approx((0.25,))
    assert model.definitions == {"f": "S"}
    with pytest.raises(cs.ModelError, match="no definition 'ff'"):
        model.with_definitions(ff="S")
    with pytest.raises(cs.ModelError, match="'k' is not"):
        model.with_definitions(f="k*S")


@pytest.mark.parametrize(
    ("law", "levels", "rate"),
    [
        (tk.monod(2, 3), (1,), 0.8),
        (tk.haldane(2, 1, 2), (3 - 7**0.5, 3 + 7**0.5), 0.8),
        (tk.contois(2, 3), (), 2),
        (tk.hill(2, 3, 2.5), (3 / 3**0.4,), 2 / (1 + 1.5**2.5)),
        (tk.beddington_deangelis(2, 3, 5), (1,), 0.8),
        ("1 - exp(-S)", (np.log(2),), 1 - np.exp(-2)),
    ],
)
def test_growth_laws(law, levels, rate):
    model = tk.chemostat({"x": law}, Sin=2, D=0.5)
    assert tk.break_even(model)["x"] == pytest.approx(levels)
    assert tk.invasion_rates(model, "washout") == pytest.approx({"x": rate - 0.5})


def test_builder_gives_the_interference_model():
    built = tk.chemostat(
        {"x1": tk.monod(2, 2), "x2": tk.monod(1, 0.5)},
        yields={"x1": 0.5},
        removal={"x1": (0, 0.1), "x2": (0.1, 0.1)},
        interference={("x1", "x2"): 1, ("x2", "x2"): "x2"},
        D=1,
    )
    ours, theirs = (
        cs.equilibria(built),
        cs.equilibria(cs.load("interference").with_parameters(y1=0.5)),
    )
    assert ours.signature == theirs.signature
    for first, second in zip(ours, theirs, strict=True):
        assert first.state == pytest.approx(second.state)


@pytest.mark.parametrize(
    "arguments",
    [
        {"species": {}},
        {"species": {"S": MONOD}},
        {"species": {"x": tk.monod}},
        {"species": {"x": tk.beddington_deangelis(1, 1, 1, by="z")}},
        {"yields": {"x": 0}},
        {"yields": [1]},
        {"removal": {"z": 1}},
        {"removal": {"x": (1, 2, 3)}},
        {"interference": {"x": 1}},
        {"parameters": {"m1": 2}},
        {"D": -1},
    ],
)
def test_builder_refuses(arguments):
    with pytest.raises(cs.ModelError):
        tk.chemostat(**{"species": {"x": MONOD}} | arguments)


@pytest.mark.parametrize("seed", range(5))
def test_reduction_keeps_steady_states_at_other_parameters(seed):
    full = cs.load("virus").with_parameters(kappa=1)
    values = np.random.default_rng(seed).uniform((1, 0.02, 0.5), (8, 0.3, 2))
    changes = dict(zip(("Sin", "D", "kappa"), values, strict=True))
    reduced = cs.equilibria(tk.reduced_model(full).with_parameters(changes))
    whole = cs.equilibria(full.with_parameters(changes))
    assert reduced.signature == whole.signature
    for part in reduced:
        assert any(one.state | part.state == pytest.approx(one.state) for one in whole)


def test_reduction_has_no_steady_state_at_negative_substrate():
    reduced = tk.reduced_model(tk.chemostat({"x": MONOD}, yields={"x": 0.3}, D=2))
    assert reduced.definitions["S"] == "max(0, Sin - x/y1)"
    assert cs.equilibria(reduced).signature == "washout:S"


def test_reduction_freezes_what_it_relies_on():
    model = tk.chemostat({"x": MONOD}, removal={"x": 0})
    assert set(model.parameters) - set(tk.reduced_model(model).parameters) == {"alpha1", "a1"}
    with pytest.raises(cs.ModelError, match="cannot be reduced"):
        tk.reduced_model(model.with_parameters(a1=1e-12))


def test_reduction_by_two_balances():
    equations = {
        "S": "D*(3 - S) - k*S*x/(1 + S)",
        "x": "(S/(1 + S) - D)*x",
        "P": "D*(1 - P) + (1 - k)*S*x/(1 + S) - P*z/(k*(2 + P))",
        "z": "(P/(2 + P) - D)*z",
    }
    model = cs.Model(equations, parameters={"D": 0.2, "k": 0.4})
    reduced = tk.reduced_model(model)
    assert reduced.states == ("x", "z")
    whole, part = cs.equilibria(model)[-1], cs.equilibria(reduced)[-1]
    assert whole.state | part.state == pytest.approx(whole.state)


def test_reduction_by_a_total():
    equations = {"N": "x - N*x", "x": "N*x - x"}
    model = cs.Model(equations, parameters={"T": 3}, totals={"T": "N + x"})
    assert cs.equilibria(tk.reduced_model(model))[-1].state == pytest.approx({"x": 2})
