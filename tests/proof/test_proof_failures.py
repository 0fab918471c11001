"""Where a claim is false or beyond interval arithmetic, it is not proved."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import cell_signatures
from support.models import rings, signed

pytestmark = pytest.mark.filterwarnings("ignore:The list is incomplete")

# Each is degenerate at p = 1 exactly, and regular for other p nearby.
DEGENERATE = {
    "fold": lambda: cs.Model({"x": "p - 1 - (x - 2)^2"}, parameters={"p": 1}),
    "transcritical": lambda: cs.Model({"x": "x*(p - 1 - x)"}, parameters={"p": 1}),
    "hopf": lambda: rings("p - 1 - q", p=1),
    "continuum": lambda: signed({"x": "y - x", "y": "x - p*y"}, parameters={"p": 1}),
    "kink": lambda: signed({"x": "p - 1 - abs(x - 2)"}, parameters={"p": 1}),
    "pole in a parameter": lambda: signed({"x": "1/(p - 1) - x"}, parameters={"p": 1}),
    "0/0 in a parameter": lambda: signed({"x": "sin(p - 1)/(p - 1) - x"}, parameters={"p": 1}),
}


@pytest.mark.parametrize("case", DEGENERATE)
def test_only_the_degenerate_point_is_unproved(case):
    model, values = DEGENERATE[case](), 1 + np.arange(-20, 21) / 64
    assert not cs.equilibria(model).proved
    assert cs.equilibria(model.with_parameters(p=1.25)).proved
    diagram = cs.operating_diagram(model, {"p": values}, prove=True)
    np.testing.assert_array_equal(diagram.proved, values != 1)


@pytest.mark.parametrize(
    "equations",
    [
        {"x": "(x - p)^2/tanh(p - x)"},
        {"x": "x*(y/(x + y) - p/4)", "y": "y*(x/(x + y) - p)"},
        {"x": "(p - x)/abs(p - x)"},
        {"x": "max(p - x, 2*(x - p))"},
        {"x": "max(0, p - x)"},
    ],
    ids=["0/0 at a root", "0/0 at washout", "jump", "kink at a root", "flat"],
)
def test_a_singularity_at_every_cell(equations):
    model = cs.Model(equations, parameters={"p": 1})
    assert not cs.equilibria(model).proved
    assert not cs.operating_diagram(model, {"p": [0.9, 1, 1.1]}, prove=True).proved.any()


def test_a_change_of_sign_at_a_pole_is_no_steady_state():
    model = cs.Model({"x": "1/(p - x)"}, parameters={"p": 1})
    assert len(cs.equilibria(model)) == 0
    diagram = cs.operating_diagram(model, {"p": np.linspace(0.5, 2, 7)}, prove=True)
    assert (cell_signatures(diagram)[diagram.proved] == "").all()


@pytest.mark.parametrize("rate", ["x^p - 2*x", "x^p - x - 2*x^2", "x^2*x^p - x"])
def test_a_power_that_does_not_vanish_with_its_species(rate):
    model = cs.Model({"x": rate}, parameters={"p": -2 if "x^2*" in rate else 0})
    found = cs.equilibria(model)
    assert not (found.proved and "washout" in found.signature)
    diagram = cs.operating_diagram(model, {"p": [model.parameters["p"]]}, prove=True)
    assert not (diagram.proved[0] and "washout" in cell_signatures(diagram)[0])


def test_an_isola_withheld_by_the_fast_sweep_is_restored():
    rate = "(5 - x)*((x - 2)^2 + (a - 0.5137)^2 + (b - 0.2951)^2 - 0.006^2)"
    model = cs.Model({"x": rate}, parameters={"a": 0, "b": 0})
    values = np.linspace(0, 1, 256)
    inside = np.hypot(values[:, None] - 0.5137, values - 0.2951) < 0.006
    fast, proof = (
        cs.operating_diagram(model, {"a": values, "b": values}, prove=prove)
        for prove in (False, True)
    )
    assert (cell_signatures(fast) == "interior:S").all()
    assert proof.proved.all()
    assert proof.corrected == inside.sum() > 0
    expected = np.where(inside, "interior:S interior:S interior:U", "interior:S")
    np.testing.assert_array_equal(cell_signatures(proof), expected)
    assert sorted(r.fraction for r in proof.regions) == [inside.mean(), 1 - inside.mean()]
    assert f"corrected {inside.sum()} of the cells" in str(proof)
