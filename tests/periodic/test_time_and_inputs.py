"""Time in the equations, pulses and inputs, against closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest

import chemosweep as cs


@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("if(mod(t, 100) < 0.001, 1000, 0)", 10),
        ("1000*heav(t - 617)*heav(617.001 - t)", 1),
        ("max(0, 1 - 100*abs(t - 333))", 0.01),
        ("exp(-((t - 500)/0.01)^2)", 0.01 * math.sqrt(math.pi)),
        ("max(0, sin(2*pi*t/10))", 1000 / math.pi),
    ],
)
def test_no_short_pulse_is_stepped_over(rate, area):
    run = cs.simulate(cs.Model({"x": rate}), {"x": 1}, [0, 1000])
    assert run["x"][-1] - 1 == pytest.approx(area, rel=1e-4)


def test_a_pulse_sets_all_states_at_once():
    model = cs.Model({"x": "0", "y": "0"}, period="2", pulse={"x": "y", "y": "x + y"})
    run = cs.simulate(model, {"x": 1, "y": 1}, [0, 1.9, 2, 9])
    np.testing.assert_allclose(run.y, [[1, 1, 1, 5], [1, 1, 2, 8]])


def test_t_stays_a_name_where_it_is_declared():
    (steady,) = cs.equilibria(cs.Model({"x": "t - x"}, parameters={"t": 2}))
    assert steady.state["x"] == pytest.approx(2)


def test_each_input_holds_until_the_next():
    model = cs.Model({"x": "-k*x"}, parameters={"k": 1})
    run = cs.simulate(model, {"x": 1}, [0, 1, 2, 5], inputs={"k": ([1, 1.001, 3], [100, 0, 0.5])})
    np.testing.assert_allclose(run["x"], np.exp([0, -1, -1.1, -2.1]), rtol=1e-5)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"k": ([1, 1], [1, 2])}, "must rise"),
        ({"k": ([1], [1, 2])}, "one value"),
        ({"T": ([0], [1])}, "period"),
    ],
)
def test_faulty_inputs(inputs, message):
    with pytest.raises(ValueError, match=message):
        cs.simulate(
            cs.Model({"x": "-k*x"}, parameters={"k": 1, "T": 1}, period="T"),
            {"x": 1},
            [0, 1],
            inputs=inputs,
        )


def test_an_ode_file_reads_time(tmp_path):
    (tmp_path / "forced.ode").write_text("x'=cos(t)\ninit x=2\ndone\n")
    assert cs.simulate(cs.load(tmp_path / "forced.ode"), {}, [0, 4])["x"][-1] == pytest.approx(
        2 + math.sin(4), rel=1e-5
    )


def simulate_with(run, text, status=0):
    cs.Model({"x": "D*Sin"}, parameters={"D": 0, "Sin": 1}).save("tank.toml")
    Path("feed.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return run("simulate tank.toml --inputs feed.csv --start x=0 --t-max 4 --points 2", status)


@pytest.mark.parametrize(
    "text",
    [
        "t,D,Sin\n0,0.5,2\n1,1.5,\n3,,4\n",
        "T,D,SIN,Remarks\n0,0.5,2,start\n1,1.5,,\n3,,4,pump 2\n",
        "Feed plan\r\n\r\nTime (d);D [1/d];Sin\r\n0;0,5;2\r\n1;1,5;\r\n3;;4\r\n;;\r\n".encode(
            "utf-8-sig"
        ),
        "D\ttime\tSin\n1/d\td\tg/L\n0.5\t0\t2\n1.5\t1\t2\n1.5\t3\t4\n".encode("utf-16"),
    ],
)
def test_inputs_from_a_spreadsheet(run, text):
    assert float(simulate_with(run, text).out.split(",")[-1]) == pytest.approx(13)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1\n1,2\n", "headings"),
        ("t,Dd\n0,1\n", "Did you mean 'D'"),
        ("t,D\n0,0,5\n", "line 2: '5' stands under no heading"),
        ("t;D\n0;0,5\n1;1.500\n", "line 3: 1.500 is ambiguous"),
        ("t,D\n0,1\n2024-01-02,3\n", "line 3: the time must be a plain number"),
    ],
)
def test_a_faulty_spreadsheet(run, text, message):
    assert message in simulate_with(run, text, 2).err


def test_a_fast_state_is_right_between_stiff_steps():
    times = np.linspace(0, 10, 101)
    run = cs.simulate(cs.Model({"x": "1e9*(2 + sin(t) - x)"}), {"x": 2}, times)
    np.testing.assert_allclose(run["x"], 2 + np.sin(times), rtol=1e-6)


def test_an_input_can_end_a_species():
    run = cs.simulate(
        cs.Model({"x": "x^n"}, parameters={"n": 1}), {"x": 0}, [0, 5], inputs={"n": ([1], [0])}
    )
    assert run["x"][-1] == pytest.approx(4)


def test_a_pulse_cannot_read_time():
    with pytest.raises(cs.ModelError, match=r"pulse of x.*time"):
        cs.Model({"x": "0"}, period="1", pulse={"x": "x + t"})
