"""Models from across the field, against the steady states and bifurcations that SciPy finds."""

import json

import numpy as np
import pytest

import chemosweep as cs
from support.checks import assert_steady_states
from support.field import FOLDER, load
from support.maps import cell_signatures

REFERENCE = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}
BIFURCATIONS = [
    pytest.param(name, point, id=f"{name}-{point['kind']}-{point['value']:.3g}")
    for name, reference in REFERENCE.items()
    for point in reference["bifurcations"]
]


def grid(model, cells):
    return {
        name: (np.geomspace if log else np.linspace)(low, high, cells)
        for name, (low, high, log) in model.window.items()
    }


@pytest.mark.parametrize("name", REFERENCE)
def test_steady_states(name):
    # SciPy cannot reach the states at which asm1 as written reads 0/0.
    expected = REFERENCE["asm1_cleared" if name == "asm1" else name]["steady_states"]
    found = [steady for steady in cs.equilibria(load(name)) if steady.stable is not None]
    pairs = [(list(entry["state"].values()), entry["stable"]) for entry in expected]
    for steady, entry in zip(assert_steady_states(found, pairs, rtol=1e-7), expected, strict=True):
        assert steady.eigenvalues[0].real == pytest.approx(entry["leading_real_part"], rel=1e-5)


@pytest.mark.parametrize(("name", "point"), BIFURCATIONS)
@pytest.mark.parametrize("span", [(0, 1.7), (0.9, 1.2)])
def test_bifurcations(name, point, span):
    model, value = load(name).with_parameters(point["fixed"]), point["value"]
    line = cs.bifurcation_diagram(
        model, {point["parameter"]: np.multiply(span, value)}, cycles=False
    )
    values = [p.parameters[point["parameter"]] for p in line.points if p.kind == point["kind"]]
    assert pytest.approx(value, rel=2e-6) in values


def test_the_chlorophenol_digester_is_drawn_stable_beyond_its_hopf_point():
    line = cs.bifurcation_diagram(load("chlorophenol"), {"Schin": (0, 0.05)}, cycles=False)
    [branch] = [branch for branch in line.branches if branch.label == "Xch+Xph+XH2"]
    np.testing.assert_array_equal(branch.stable, branch.parameters["Schin"] > 0.02987735)


def test_the_chlorophenol_digester_is_proved():
    model = load("chlorophenol")
    assert cs.operating_diagram(model, grid(model, 16), prove=True).proved.mean() >= 0.99


def test_compound_fractions_give_the_answers_of_cleared_ones():
    axes = grid(load("asm1"), 4)
    written, cleared = (cs.operating_diagram(load(name), axes) for name in ("asm1", "asm1_cleared"))
    assert not written.unresolved
    np.testing.assert_array_equal(cell_signatures(written), cell_signatures(cleared))
    line = cs.bifurcation_diagram(load("asm1"), {"D": (20, 40)}, cycles=False)
    assert [(p.label, p.parameters["D"]) for p in line.points] == [
        ("washout/XBH+XP", pytest.approx(31.008, abs=1e-3))
    ]


def test_a_ratio_dependent_chain_has_regions():
    model = load("ratio_chain")
    diagram = cs.operating_diagram(model, grid(model, 50))
    Sin, D = np.meshgrid(*diagram.axes.values(), indexing="ij")
    signatures = cell_signatures(diagram).astype(str)
    assert np.char.startswith(signatures, "washout:?").all()
    np.testing.assert_array_equal(np.char.find(signatures, " x:") > 0, 2 * Sin / (1 + Sin) > D)
    np.testing.assert_array_equal(
        signatures == "washout:? x:S", (2 * Sin / (1 + Sin) > D) & (D > 0.9)
    )


def test_every_curve_of_flocculation_separates_two_regions():
    model = load("flocculation")
    curves = [c for c in cs.bifurcation_curves(model).curves if c.kind == "transcritical"]
    assert curves
    for curve in curves:
        Sin, D = (values[len(values) // 2] for values in curve.parameters.values())
        sides = (model.with_parameters(Sin=Sin * (1 + e), D=D * (1 - e)) for e in (-1e-3, 1e-3))
        assert len({cs.equilibria(side).signature for side in sides}) == 2
