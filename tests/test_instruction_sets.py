"""Each kernel that this CPU can run gives the right answers."""

from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import chemosweep as cs
from chemosweep import _core
from support.judge import assert_matches_algebra
from support.maps import cell_signatures, end_states, fates
from support.models import ELEMENTARY, rivals
from support.process import run_script
from support.python_model import python_value

SIGNED = {"w": (None, None)}
INPUTS = np.linspace(0.2, 3, 53)


@pytest.fixture(params=["avx512", "avx2", "baseline"])
def kernel(request):
    if request.param not in _core.instruction_sets():
        pytest.skip(f"this CPU has no {request.param}")
    previous = _core.instruction_set()
    _core.use_instruction_set(request.param)
    assert _core.instruction_set() == request.param
    yield request.param
    _core.use_instruction_set(previous)


def test_the_widest_is_the_default_and_baseline_is_always_there():
    script = "print(cs._core.instruction_set())"
    widest = next(s for s in ("avx512", "avx2", "baseline") if s in _core.instruction_sets())
    assert run_script(script, CHEMOSWEEP_SIMD="") == widest
    assert run_script(script, CHEMOSWEEP_SIMD="baseline") == "baseline"


def test_an_unknown_set_is_refused():
    with pytest.raises(ValueError, match="mmx"):
        _core.use_instruction_set("mmx")


@pytest.mark.usefixtures("kernel")
def test_diagram():
    axes = {"Sin": np.linspace(0, 5, 101), "D": np.geomspace(1e-3, 1.1, 83)}
    assert_matches_algebra(cs.operating_diagram(cs.load("virus"), axes))


@pytest.mark.usefixtures("kernel")
@pytest.mark.parametrize("g", ELEMENTARY.values(), ids=ELEMENTARY)
def test_diagram_with_elementary_functions(g):
    # At the steady state u = p. There x exists if g > q, and the loop of u and w is stable if
    # g' < q, so the map shows both the function and its derivative.
    equations = {"u": "g - q*u - w", "w": "u - p", "x": "x*(g - q - x)"}
    model = cs.Model(equations, {"g": g}, {"p": 1, "q": 1}, SIGNED)
    q, p = np.linspace(-2.01, 2.03, 75), INPUTS[:, None]
    diagram = cs.operating_diagram(model, {"p": INPUTS, "q": q})
    exists = python_value(g, u=p) > q
    stable = (python_value(g, u=p + 1e-6) - python_value(g, u=p - 1e-6)) / 2e-6 < q
    expected = np.select(
        [exists & stable, exists, stable],
        ["washout:U x:S", "washout:U x:U", "washout:S"],
        "washout:U",
    )
    np.testing.assert_array_equal(cell_signatures(diagram), expected)


@pytest.mark.usefixtures("kernel")
def test_basins():
    xs, ys = np.linspace(0.01, 2, 37), np.linspace(0.013, 3, 29)
    found = fates(cs.basins(rivals(), {"x": xs, "y": ys}))
    np.testing.assert_array_equal(found, np.where(xs[:, None] > ys, "x", "y"))


def forced_switch(g):
    """w falls to -1 or 1, pushed by g(u) while u relaxes to 1."""
    rate = f"w - w^3 + ({g} - ({python_value(g, u=1.0)}))/8"
    return cs.Model({"u": "1 - u", "w": rate}, bounds=SIGNED)


@cache
def separatrix(g):
    """For each of INPUTS, the w that leads to the saddle: SciPy follows it back from there."""
    text = forced_switch(g).equations["w"]

    def rate(t, w):
        return python_value(text, u=1 + (INPUTS - 1) * np.exp(-t), w=w)

    return solve_ivp(rate, (12, 0), np.zeros_like(INPUTS), rtol=1e-7, atol=1e-9).y[:, -1]


@pytest.mark.usefixtures("kernel")
@pytest.mark.parametrize("g", ELEMENTARY.values(), ids=ELEMENTARY)
def test_basins_with_elementary_functions(g):
    boundary = separatrix(g)[:, None]
    ws = np.linspace(boundary.min() - 0.01, boundary.max() + 0.01, 60)
    basins = cs.basins(forced_switch(g), {"u": INPUTS, "w": ws}, rtol=1e-8)
    clear = abs(ws - boundary) > 1e-5
    np.testing.assert_allclose(end_states(basins)[..., 1][clear], np.sign(ws - boundary)[clear])
