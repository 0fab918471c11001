"""The command line, as a user meets it."""

import io
import json
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import chemosweep as cs
from chemosweep.io.models.load import builtin_names
from support.model_files import MODEL_FILES

SMALL = "--axis Sin=0.1:20:24 --axis D=0.01:1:24:log"


def test_diagram_writes_every_format(run):
    starts = {
        "d.png": b"\x89PNG",
        "d.PDF": b"%PDF",
        "d.svg": b"<?xml",
        "d.tex": rb"\begin{tabular}",
        "d.html": b"<!DOCTYPE html>",
        "d.txt": b"Operating diagram",
    }
    out, err = run(f"diagram virus {SMALL} --set L2=10 --no-curves -o " + " -o ".join(starts))
    axes = {"Sin": np.linspace(0.1, 20, 24), "D": np.geomspace(0.01, 1, 24)}
    assert out == f"{cs.operating_diagram(cs.load('virus').with_parameters(L2=10), axes)}\n"
    assert not err
    for name, start in starts.items():
        assert Path(name).read_bytes().startswith(start)


def test_equilibria_as_json(run):
    document = json.loads(run("equilibria predator_prey --preset fig5c --set D=0.5 --json").out)
    found = cs.equilibria(cs.load("predator_prey", "fig5c").with_parameters(D=0.5))
    assert document["signature"] == found.signature
    assert [steady["state"] for steady in document["equilibria"]] == [e.state for e in found]
    assert document["equilibria"][0]["eigenvalues"][-1] == pytest.approx([-0.5, 0])


@pytest.mark.parametrize(("option", "start"), [("", 0.25), ("--start x=1/8", 0.125)])
def test_simulate_prints_csv(run, option, start):
    out = run(f"simulate logistic.toml --t-max 4 --points 9 {option}").out
    assert out.startswith("t,x\n")
    t, x = np.loadtxt(io.StringIO(out), delimiter=",", skiprows=1).T
    np.testing.assert_array_equal(t, np.linspace(0, 4, 9))
    np.testing.assert_allclose(x, 1 / (1 + (1 / start - 1) * np.exp(-t)), rtol=1e-6)


@pytest.mark.parametrize("command", ["basins", "basin-stability", "simulate"])
@pytest.mark.parametrize("model", ["virus", *(f"{name}.toml" for name in MODEL_FILES)])
def test_the_stated_defaults_repeat_the_run(run, command, model):
    out, err = run(f"{command} {model} -o a.png")
    assert Path("a.png").stat().st_size
    stated = " ".join(line.removeprefix("Using ") for line in err.splitlines())
    assert tuple(run(f"{command} {model} {stated} -o b.svg")) == (out, "")


def test_the_method_reaches_the_integrator(run):
    out = run("simulate logistic.toml --t-max 4 --method stiff -o run.csv").out
    assert out == f"{cs.simulate(cs.load('logistic.toml'), t_max=4, method='stiff')}\n"


def test_basins_prints_shocks_only_for_axes_of_states(run):
    out = run("basins threshold.toml --axis x=0.05:0.95:10 --method stiff --time -o t.png").out
    assert [" ".join(line.split()) for line in out.splitlines()[-3:-1]] == [
        "0 0.35 x=0.35 at 1 (x)",
        "1 0.75 x=0.25 at 0 (washout)",
    ]
    assert "only the nearest starts on this map" in out
    out = run("basins threshold.toml --axis a=0.1:0.9:4 --start x=0.5 -o b.png").out
    assert (
        out
        == f"{cs.basins(cs.load('threshold.toml'), {'a': np.linspace(0.1, 0.9, 4)}, {'x': 0.5})}\n"
    )


def test_basin_stability(run):
    options = "--axis a=0.1:0.4:4 --box x=a/2:1 --samples 37 --seed 5 --attractor 1 -o odds.pdf"
    out, err = run(f"basin-stability threshold.toml {options}")
    model, axes = cs.load("threshold.toml"), {"a": np.linspace(0.1, 0.4, 4)}
    assert out == f"{cs.basin_stability(model, axes, {'x': ('a/2', 1)}, samples=37, seed=5)}\n"
    assert not err
    assert Path("odds.pdf").read_bytes().startswith(b"%PDF")


def test_models(run):
    assert [line.split()[0] for line in run("models").out.splitlines()] == builtin_names()
    out = run("models predator_prey").out
    assert "x1' = (f1 - D)*x1" in out
    assert "Sin=200, D=0.7, L2=10" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("diagramm virus", "Did you mean 'diagram'?"),
        ("diagram virrus", "Did you mean 'virus'?"),
        ("diagram virus --axes D=0:1", "--axis"),
        ("diagram virus --preset mian", "Did you mean 'main'?"),
        ("diagram virus --set kapa=1", "Did you mean 'kappa'?"),
        ("diagram virus --set D", "NAME=VALUE"),
        ("diagram virus --set D=nan", "not a finite number"),
        ("diagram virus --axis sin=0:1", "Did you mean 'Sin'?"),
        ("diagram virus --axis D=1", "LO:HI"),
        ("diagram virus --axis D=0:1:log", "must be positive"),
        ("diagram virus --axis D=0:1:0", "number of points"),
        ("diagram virus --axis D=1:1", "must differ"),
        ("diagram virus --axis D=0:1 --axis D=0:2", "twice"),
        ("diagram virus --axis D=0:1:99999999999999", "too large"),
        ("diagram virus --at D=1", "three axes"),
        ("diagram virus --threads 0", "threads"),
        ("diagram virus -o v.jpeg", ".png"),
        ("diagram virus -o missing/v.png", "no folder"),
        ("diagram logistic.toml", "--axis"),
        ("diagram missing.toml", "cannot read"),
        ("basins logistic.toml --start x=1", "no state to vary"),
        ("basins virus -o b.tex", ".svg"),
        ("basins virus --method lsoda", "'stiff'"),
        ("basin-stability virus --box x1=1", "LO:HI"),
        ("basin-stability virus --box x11=0:1", "Did you mean 'x1'?"),
        ("basin-stability virus --axis x1=0:1", "no parameter"),
        ("basin-stability virus --seed -1", "--seed"),
        ("basin-stability logistic.toml --start x=1", "no state to draw"),
        ("basin-stability logistic.toml --box x=0:1 --samples 0", "samples"),
        ("basin-stability logistic.toml --box x=0:1 --attractor y -o a.png", "label 'y'"),
        ("simulate virus --start x11=1", "Did you mean 'x1'?"),
        ("simulate logistic.toml --start x=1+ --t-max 1", "x"),
        ("simulate virus --t-max -1", "--t-max"),
        ("equilibria", "MODEL"),
    ],
)
def test_a_mistake_ends_with_one_message(run, line, message):
    out, err = run(line, status=2)
    assert not out
    assert err.startswith("Error: ")
    assert err.count("\n") == 1
    assert message in err


def test_an_interrupt_is_quiet(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("chemosweep.cli.diagram.operating_diagram", interrupt)
    assert not "".join(run("diagram virus", status=130)).strip()


def test_a_warning_is_one_line(run, monkeypatch):
    def warn(model):
        warnings.warn("take\ncare", RuntimeWarning, stacklevel=1)
        return cs.equilibria(model)

    monkeypatch.setattr("chemosweep.cli.equilibria.equilibria", warn)
    assert run("equilibria virus").err == "Warning: take care\n"


@pytest.mark.parametrize(
    "command", ["", "diagram", "basins", "basin-stability", "equilibria", "simulate", "models"]
)
def test_help_has_examples(run, command):
    assert f"  chemosweep {command}" in run(f"{command} --help").out


def test_running_as_a_module_draws_without_pyplot(tmp_path):
    arguments = f"-X importtime -m chemosweep diagram virus {SMALL} -o v.png".split()
    done = subprocess.run(
        [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert (tmp_path / "v.png").exists()
    assert "pyplot" not in done.stderr
