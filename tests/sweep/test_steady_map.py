"""Maps of an expression at the stable steady states, against closed forms."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import chemosweep as cs
from support.figures import legend_of

SIN, D = np.linspace(0.13, 6, 60), np.linspace(0.011, 1.1, 200)


def diagram_of(name, **axes):
    return cs.operating_diagram(cs.load(name), axes or {"Sin": SIN, "D": D})


def test_monod_values_and_recovery_time():
    diagram, feed = diagram_of("monod"), SIN[:, None]
    alive = feed / (1 + feed) > D
    substrate = np.where(alive, D / (1 - D), np.nan)
    productivity, recovery = diagram.map("mu*x"), diagram.map("recovery_time")
    np.testing.assert_allclose(productivity["x"], 0.5 * D * (feed - substrate), rtol=1e-7)
    np.testing.assert_array_equal(productivity["washout"], np.where(alive, np.nan, 0))
    slowest = np.minimum(D, (feed - substrate) / (1 + substrate) ** 2)
    np.testing.assert_allclose(recovery["x"], 1 / slowest, rtol=1e-5)
    np.testing.assert_allclose(recovery["washout"][~alive], 1 / (D - feed / (1 + feed))[~alive])


def test_monod_optimum_and_its_margins():
    best = diagram_of("monod").map("D*x").best()
    rate, step = 1 - np.sqrt(1 / 7), D[1] - D[0]
    assert best.point == pytest.approx({"Sin": 6, "D": rate}, abs=step)
    assert best.value == pytest.approx(0.5 * (np.sqrt(7) - 1) ** 2, rel=1e-4)
    assert (best.branch, best.outcome, best.on_edge) == ("x", "x wins", ("Sin",))
    assert best.margins["D"] == pytest.approx(6 / 7 - rate, abs=2 * step)
    assert best.margins["Sin"] == pytest.approx(rate / (1 - rate) - 6, abs=0.15)
    feeds = np.linspace(0.13, 6, 1000)
    distance = np.hypot((feeds - 6) / np.ptp(SIN), (feeds / (1 + feeds) - rate) / np.ptp(D)).min()
    assert best.boundary.distance == pytest.approx(distance, abs=0.01)
    assert best.boundary.outcome == "washout"


def test_branches_are_kept_apart():
    effluent = diagram_of("haldane", D=[0.1, 0.3, 0.4]).map("S")
    np.testing.assert_allclose(effluent["washout"], [np.nan, 4, 4])
    np.testing.assert_allclose(effluent["X"][1:], [0.174592606767, np.nan])
    assert effluent.best().branch == "washout"
    assert effluent.best("X").point == {"D": 0.3}
    assert effluent.best(smallest=True).point == {"D": 0.1}
    assert repr(pickle.loads(pickle.dumps(effluent))) == repr(effluent)


def test_stable_states_with_one_label_are_ranked():
    model = cs.Model({"y": "a*y - y^3"}, parameters={"a": 1}, bounds={"y": (-5, 5)})
    found = cs.operating_diagram(model, {"a": [-1, 0, 4]}).map("y")
    assert found.branches == ("interior", "interior#2")
    np.testing.assert_allclose(found.values, [[0, np.nan, -2], [np.nan, np.nan, 2]], atol=1e-9)


def test_totals_and_a_parameter_named_recovery_time():
    equations = {"S": "I/recovery_time - S*I", "I": "S*I - I/recovery_time"}
    model = cs.Model(equations, parameters={"N": 1, "recovery_time": 2}, totals={"N": "S + I"})
    found = cs.operating_diagram(model, {"N": [1, 2]}).map("I*recovery_time")
    np.testing.assert_allclose(found["I"], [1, 3])
    assert found.best().boundary is None


@pytest.mark.usefixtures("headless")
def test_nothing_stable():
    found = cs.operating_diagram(cs.Model({"y": "a*y"}, parameters={"a": 1}), {"a": [1, 2]}).map(
        "y"
    )
    assert "No steady state is stable" in repr(found)
    found.plot()
    with pytest.raises(ValueError, match="no finite value"):
        found.best()


@pytest.mark.usefixtures("headless")
def test_figures():
    legend = legend_of(diagram_of("haldane").map("D*X").plot())
    assert "several stable (largest shown)" in legend
    assert legend_of(diagram_of("haldane", D=D).map("S").plot(best=False)) == ["washout", "X"]
    solid = diagram_of("monod", Sin=SIN[::6], D=D[::20], Y=[0.5, 1]).map("Y + 0*x")
    assert legend_of(solid.plot(at={"Y": 0.5}, branch="x"))[-1] == "largest: 0.5, on x"


def test_command(run):
    line = "diagram haldane --axis Sin=1:6:20 --axis D=0.01:0.5:20"
    out = run(f"{line} --map S --branch X --smallest -o map.png -o map.txt").out
    assert "Smallest S" in out
    assert out.endswith(Path("map.txt").read_text())
    for mistake, words in {
        "--map recovery": "Did you mean 'recovery_time'",
        "--map S --branch x": "Did you mean 'X'",
        "--map S -o map.tex": "must end in",
        "--smallest": "need --map",
    }.items():
        assert words in run(f"{line} {mistake}", status=2).err
