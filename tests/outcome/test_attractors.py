"""Attractors at one point, against closed forms and the list of every steady state."""

import pytest

import chemosweep as cs
from support import field
from support.plants import competitors, winner
from support.results import HALDANE, PREDATION
from support.trials import attractors_by_trials


@pytest.mark.parametrize("count", [12, 40, 127])
def test_the_lowest_break_even_concentration_wins(count):
    [found] = cs.attractors(competitors(count))
    label, substrate = winner(count, 20, 0.9)
    assert (found.label, found.kind) == (label, "equilibrium")
    assert found.state["S"] == pytest.approx(substrate, rel=1e-12)
    assert found.state[label] == pytest.approx(20 - substrate, rel=1e-12)


def test_a_small_model_has_a_proved_list():
    found = cs.attractors(HALDANE)
    assert (found.outcome, found.complete) == ("bistable: washout or x", True)
    assert "proved" in str(found).lower()


@pytest.mark.parametrize(
    "name", ["phage", "flocculation", "zymomonas", "am2_series", "asm1_cleared"]
)
def test_trials_alone_find_every_stable_state(name):
    model = field.load(name)
    found = attractors_by_trials(model)
    stable = [steady.state for steady in cs.equilibria(model) if steady.stable]
    states = [a.state for a in found if a.kind == "equilibrium"]
    assert len(states) == len(stable)
    assert all(pytest.approx(state, rel=1e-9) in states for state in stable)
    assert not found.complete


def test_a_cycle_is_reported_where_nothing_is_stable():
    [cycle] = cs.attractors(PREDATION)
    assert cycle.kind == "cycle"
    assert cycle.period == pytest.approx(cs.limit_cycles(PREDATION)[0].period, rel=1e-4)


def test_states_with_one_label_are_told_apart_or_named():
    equations = {"x": "-(x - 1)*(x - 2)*(x - 3)", "y": "1 - y"}
    assert [a.name for a in cs.attractors(cs.Model(equations))] == ["low x", "high x"]
    named = cs.Model(equations, outcomes={"on": "x > 2", "off": "x < 2"})
    assert {a.name: a.state["x"] for a in cs.attractors(named)} == pytest.approx(
        {"off": 1, "on": 3}
    )


def test_an_undefined_condition_does_not_hold():
    conditions = {"a": "log(x - 2) > 1", "b": "log(x - 2) != 0", "c": "0 < x < 2 or x > 9"}
    assert cs.attractors(cs.Model({"x": "1 - x"}, outcomes=conditions)).outcome == "c"


def test_a_degenerate_state_is_listed_as_undecided():
    with pytest.warns(RuntimeWarning, match="on a bifurcation"):
        [found] = cs.attractors(cs.Model({"x": "-(x - 1)^3"}))
    assert (found.state["x"], found.stable) == (pytest.approx(1, rel=1e-4), None)


def test_states_that_only_occur_together_are_one_organism():
    assert "coexistence" not in cs.attractors(field.load("zymomonas")).outcome


def test_a_model_that_runs_away_says_so():
    with pytest.warns(RuntimeWarning, match="incomplete"):
        found = cs.attractors(cs.Model({"x": "1 + x^2"}))
    assert (len(found), found.status) == (0, cs.Status.DIVERGED)


def test_endless_stable_states_end_the_search():
    pendulum = cs.Model(
        {"x": "v", "v": "-sin(x) - k*v"}, {}, {"k": 0.5}, dict.fromkeys("xv", (None, None))
    )
    with pytest.warns(RuntimeWarning, match="incomplete"):
        assert cs.attractors(pendulum).status is cs.Status.UNFINISHED
    with pytest.raises(cs.ModelError, match="more than 256 stable"):
        cs.outcome_diagram(pendulum, {"k": [0.5, 1]})


def test_threads_change_nothing():
    one, two = (cs.attractors(competitors(20), threads=threads) for threads in (1, 2))
    assert [a.state for a in one] == [a.state for a in two]


def test_the_commands(run):
    assert "bistable: washout or X" in run("attractors haldane --set D=0.3 --set Sin=5").out
    small = "--axis D=0.05:0.5:5 --axis load=0.5:2:4"
    assert "bistable: working or soured" in run(f"outcomes adm1 {small} -o a.png -o a.nc").out
    out, err = run(f"diagram adm1 {small}")
    assert out == f"{cs.open_result('a.nc')}\n"
    assert "outcomes" in err
    run("plot a.nc -o b.png")
