"""Figures of branches, curves, cycles and oscillations."""

import io
from xml.etree import ElementTree

import numpy as np
import pytest

import chemosweep as cs
from support.bifurcating import bautin
from support.figures import colours_at, legend_of
from support.models import HALDANE, chemostat

pytestmark = pytest.mark.usefixtures("headless")

WINDOW = {"Sin": np.linspace(0.1, 10, 12), "D": np.linspace(0.1, 1.3, 12)}


def points_of(ax, **properties):
    lines = [line for line in ax.lines if properties.items() <= _style(line).items()]
    return np.vstack([line.get_xydata() for line in lines]).T


def _style(line):
    return {"label": line.get_label(), "style": line.get_linestyle()}


def test_stable_is_solid_and_unstable_is_dashed_for_states_and_cycles():
    ax = cs.bifurcation_diagram(bautin(), {"a": (-1, 1)}).plot(state="x")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("a", "x")
    for style, sign in (("-", -1), ("--", 1)):
        a, x = points_of(ax, style=style)
        slope = a + 3 * x**2 - 5 * x**4  # of the radial rate
        assert (sign * slope > -1e-4).all()
        assert x.min() == pytest.approx(-x.max(), rel=1e-5)
        assert x.max() > 0.7
    folds = points_of(ax, label="fold of cycles")
    np.testing.assert_allclose(folds, [[-0.25, -0.25], [-(0.5**0.5), 0.5**0.5]], rtol=1e-5)
    assert "subcritical Hopf point" in legend_of(ax)


def test_eigenvalues_along_a_branch():
    ax = cs.bifurcation_diagram(bautin(), {"a": (-1, 1)}, cycles=False).branches[0].plot()
    assert legend_of(ax) == ["complex pair"]
    np.testing.assert_allclose(*ax.lines[-1].get_data(), atol=1e-9)


def test_hopf_stretches_meet_at_the_bautin_point():
    ax = cs.bifurcation_curves(bautin(), {"a": (-1, 1), "b": (-1, 2)}).plot()
    assert legend_of(ax) == ["supercritical Hopf", "subcritical Hopf", "Bautin"]
    for label, style, span in (("supercritical", "-", (-1, 0)), ("subcritical", "--", (0, 2))):
        _, b = points_of(ax, label=f"{label} Hopf", style=style)
        assert (b.min(), b.max()) == pytest.approx(span, abs=1e-8)


def test_orbits():
    cycles = cs.limit_cycles(bautin(-0.16))
    ax = cycles.plot(states=["y", "x"])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("y", "x")
    for style, q in (("-", 0.8), ("--", 0.2)):
        np.testing.assert_allclose(np.hypot(*points_of(ax, style=style)), q**0.5, rtol=1e-5)
    with pytest.raises(ValueError, match="two of x, y"):
        cycles.plot(states="xy")


def test_curves_over_a_diagram_are_vector_lines():
    diagram = cs.operating_diagram(chemostat(HALDANE), WINDOW)
    ax, file = diagram.plot(), io.BytesIO()
    assert legend_of(ax)[-3:] == ["transcritical", "fold", "fold-transcritical"]
    [fold] = [line for line in ax.lines if line.get_label() == "fold"]
    np.testing.assert_allclose(fold.get_ydata(), 1)
    fold.set_gid("fold")
    ax.figure.savefig(file, format="svg")
    group = ElementTree.fromstring(file.getvalue()).find(".//*[@id='fold']")
    assert {child.tag.partition("}")[2] for child in group} == {"path"}
    assert "fold" not in legend_of(diagram.plot(curves=False))


def test_a_slice_has_its_own_curves():
    model = chemostat("m*S/(1 + S + S^2)", m=3)
    ax = cs.operating_diagram(model, {"m": [1.5, 2.4, 3], **WINDOW}).plot(at={"m": 1.5})
    np.testing.assert_allclose(points_of(ax, label="fold")[1], 0.5)


def test_a_thin_region_is_numbered_at_its_sample():
    diagram = cs.operating_diagram(chemostat(HALDANE), {"Sin": [0.1, 10], "D": [0.1, 1.3]})
    [thin] = diagram.thin_regions
    ax = diagram.plot()
    [number] = [text for text in ax.texts if text.get_text() == "2"]
    assert number.xy == tuple(thin.sample.values())
    assert "bistable: washout or x (2)" in legend_of(ax)


def test_without_its_curves_the_diagram_is_still_drawn():
    diagram = cs.operating_diagram(chemostat(), {"Sin": [3, 3 + 1e-12], "D": [0.5, 1]})
    with pytest.warns(RuntimeWarning, match="without curves"):
        ax = diagram.plot()
    assert sorted(text.get_text() for text in ax.texts) == ["0", "1"]


def test_oscillations_alone_and_over_the_diagram():
    diagram = cs.operating_diagram(bautin(), {"a": [-0.5, -0.1, 0.3], "b": [-1, 1]})
    found = diagram.oscillations()
    ax = diagram.plot(oscillations=found)
    assert {"stable cycle", "stable cycle beside a steady state"} <= set(legend_of(ax))
    cells = [(a, b) for a in diagram.axes["a"] for b in diagram.axes["b"]]
    alone, beside = (patch.get_path().contains_points(cells) for patch in ax.patches)
    assert (np.flatnonzero(alone).tolist(), np.flatnonzero(beside).tolist()) == ([4, 5], [3])

    ax = found.plot(state="x")
    assert ax.figure.axes[-1].get_xlabel() == "amplitude of x"
    assert colours_at(ax, [(-0.5, 1), (0.3, 1)]) == ["#eeeeee", "#fde724"]
    assert found.plot().figure.axes[-1].get_xlabel() == "period"
    with pytest.raises(ValueError, match="this diagram's"):
        cs.operating_diagram(chemostat(), WINDOW).plot(oscillations=found)


def test_nothing_to_draw_and_names_that_are_no_markup():
    model = cs.Model({"_x": "_x*(_a - _x)"}, parameters={"_a": 1, "b": 1})
    line = cs.bifurcation_diagram(model, {"_a": (1, 2)})
    assert legend_of(line.plot()) == ["washout", "_x", "stable", "unstable"]
    for result in (
        cs.limit_cycles(model),
        cs.bifurcation_curves(model, {"_a": (1, 2), "b": (1, 2)}),
        cs.operating_diagram(model, {"_a": [1, 2]}).oscillations(),
    ):
        ax = result.plot()
        assert not ax.xaxis.label.get_parse_math()
        ax.figure.savefig(io.BytesIO(), dpi=40)


def test_the_state_drawn_by_default_is_one_that_varies():
    model = cs.Model({"x": "v", "v": "a - x - v"}, None, {"a": 1}, {"v": (None, None)})
    assert cs.bifurcation_diagram(model, {"a": (1, 2)}).plot().get_ylabel() == "x"
