"""Bifurcations, cycles, thin regions and oscillations on the command line."""

from pathlib import Path

import pytest

import chemosweep as cs

MODEL = "predator_prey_mortality"
COARSE = "diagram virus --axis Sin=0:20:60 --axis D=0:1.1:60"


def test_one_range(run):
    out, err = run(f"bifurcations {MODEL} --range Sin=0.1:30:log --state S -o b.svg -o b.txt")
    assert out == f"{cs.bifurcation_diagram(cs.load(MODEL), {'Sin': (0.1, 30)})}\n"
    assert (out.count("supercritical"), out.count("Cycles of"), err) == (3, 2, "")
    assert Path("b.txt").read_text() == out
    assert "10^{1}" in Path("b.svg").read_text()
    assert "Cycles of" not in run(f"bifurcations {MODEL} --axis Sin=0:30 --no-cycles").out


def test_two_ranges_default_to_the_window(run):
    out = run("bifurcations predator_prey -o b.pdf").out
    assert out == run("bifurcations predator_prey --range Sin=0:50 --axis D=0:3:100").out
    assert "37.87971872" in out
    assert Path("b.pdf").read_bytes().startswith(b"%PDF")


def test_cycles(run):
    out = run(f"cycles {MODEL} --set Sin=0.6 --state S --state x2 -o c.png").out
    assert out == f"{cs.limit_cycles(cs.load(MODEL).with_parameters(Sin=0.6))}\n"
    assert Path("c.png").stat().st_size


def test_the_printed_sample_of_a_thin_region_lies_within_it(run):
    _, section = run(f"{COARSE} -o d.tex -o d.html").out.split("\n\n")
    rows = section.splitlines()[2:]
    assert rows[-1].startswith("14 ")
    for row in rows:
        feed, dilution = map(float, row.split()[-2:])
        found = cs.equilibria(cs.load("virus").with_parameters(Sin=feed, D=dilution))
        assert f"  {found.signature}  " in row
    assert Path("d.tex").read_text().count("& thin") == len(rows)
    assert Path("d.html").read_text().count(">thin<") == len(rows)
    assert "thin" not in run(f"{COARSE} --no-curves").out


def test_oscillations(run):
    out = run(f"diagram {MODEL} --axis Sin=5:15:2 --oscillations -o d.png").out
    assert "Oscillations over Sin (2)" in out
    assert "50 % of cells: cycle, period" in out


def test_curves_that_fail_cost_one_warning(run):
    out, err = run("diagram virus --axis Sin=3:3.000000000001:2 --axis D=0.1:1:4 -o d.png")
    assert out.startswith("Operating diagram")
    assert (err.startswith("Warning: No curves"), err.count("\n")) == (True, 1)
    assert Path("d.png").stat().st_size


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bifurcations logistic.toml", "--range"),
        ("bifurcations virus --range D=0:1 --range Sin=0:1 --range L1=1:2", "one or two"),
        ("bifurcations virus --range D=0:1 --axis D=0:2", "twice"),
        ("bifurcations virus --range sin=0:1", "Did you mean 'Sin'?"),
        ("bifurcations virus --range D=1", "LO:HI"),
        ("bifurcations virus --range D=0:1 --state x11", "Did you mean 'x1'?"),
        ("bifurcations virus --state x1", "single --range"),
        ("cycles virus --state x1", "twice"),
        ("cycles virus --state x1 --state V", "Did you mean 'v'?"),
    ],
)
def test_a_mistake_ends_with_one_message(run, line, message):
    out, err = run(line, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


@pytest.mark.parametrize("command", ["bifurcations", "cycles"])
def test_help_has_examples(run, command):
    assert f"  chemosweep {command}" in run(f"{command} --help").out
