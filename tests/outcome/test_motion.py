"""Cycles and irregular motion as attractors, at a point and over a grid."""

import numpy as np
import pytest

import chemosweep as cs
from support.bifurcating import bautin, roessler, rosenzweig_macarthur, two_oscillators
from support.models import rings, signed
from support.oscillating import cases, entries, reference_model


def expected_attractors(point):
    return sorted(("+".join(own["present"]), own["kind"]) for own in point["attractors"])


def attractors_by_cell(diagram):
    return [sorted(diagram.regions[number].attractors) for number in diagram.region.ravel()]


@pytest.mark.parametrize(("name", "point"), cases("points"))
def test_each_reference_point(name, point):
    found = cs.attractors(reference_model(name).with_parameters(point["parameters"]), threads=1)
    assert sorted((own.label, own.kind) for own in found) == expected_attractors(point)
    for known in point["attractors"]:
        [own] = [
            own
            for own in found
            if (own.label, own.kind) == ("+".join(known["present"]), known["kind"])
        ]
        if own.kind == "cycle":
            assert own.period == pytest.approx(known["period"], rel=1e-7)
            assert own.minimum == pytest.approx(known["minimum"], rel=1e-4)
            assert own.maximum == pytest.approx(known["maximum"], rel=1e-4)
        if own.kind == "other":
            assert (
                abs(own.lyapunov - known["lyapunov"]) < own.lyapunov_error + known["lyapunov_error"]
            )
            assert "chaos" in str(found)


def test_a_band_of_cycles_narrower_than_a_cell():
    points = entries("virus", "points")
    axes = {
        name: np.union1d(np.linspace(low, high, 12), [p["parameters"][name] for p in points])
        for name, low, high in (("Sin", 1.1, 5), ("D", 0.04, 0.3))
    }
    diagram = cs.outcome_diagram(cs.load("virus"), axes)
    for point in points:
        cell = tuple(
            np.searchsorted(values, point["parameters"][name]) for name, values in axes.items()
        )
        assert sorted(diagram.regions[diagram.region[cell]].attractors) == expected_attractors(
            point
        )


@pytest.mark.parametrize("refine", [False, True])
def test_every_cell_and_its_mean(refine):
    axes = {"a": np.linspace(-1.003, 0.5, 70), "b": np.linspace(-1, 2, 67)}
    diagram = cs.outcome_diagram(bautin(), axes, refine=refine)
    a, b = np.meshgrid(*axes.values(), indexing="ij")
    cycling = (a > 0) | ((b > 0) & (b**2 + 4 * a > 0))
    kinds = np.array(
        [
            [sum(kind == wanted for _, kind in r.attractors) for r in diagram.regions]
            for wanted in ("equilibrium", "cycle")
        ]
    )
    assert not diagram.unresolved
    np.testing.assert_array_equal(kinds[:, diagram.region], [a < 0, cycling])
    if not refine:
        mean = diagram.map("x^2")
        on_cycle = np.where(a < 0, mean["interior#2"], mean["interior"])
        squared_radius = np.where(cycling, (b + np.sqrt(abs(b**2 + 4 * a))) / 2, np.nan)
        np.testing.assert_allclose(on_cycle, squared_radius / 2, rtol=1e-5)


def test_the_recovery_time_of_a_cycle():
    values = np.linspace(0.1, 1, 5)
    found = cs.outcome_diagram(rings("a - q", a=1), {"a": values}).map("recovery_time")
    assert found["interior"] == pytest.approx(1 / (2 * values), rel=1e-4)


def test_mirror_images_are_two_cycles():
    equations = {"x": "(1 - q)*x - y", "y": "(1 - q)*y + x", "z": "(a - x^2)*z - z^3"}
    model = signed(equations, {"q": "x^2 + y^2"}, {"a": 1})
    assert cs.attractors(model).outcome == "the reactor oscillates in 2 ways"
    values = np.linspace(0.013, 1, 60)
    diagram = cs.outcome_diagram(model, {"a": values})
    assert [len(own) for own in attractors_by_cell(diagram)] == (1 + (values > 0.5)).tolist()


def test_the_lyapunov_exponent_tells_chaos_from_a_torus(tmp_path):
    found = cs.attractors(roessler(5.7))
    assert abs(found[0].lyapunov - 0.0714) < found[0].lyapunov_error < 0.01
    found.save(tmp_path / "chaos.nc")
    assert cs.open_result(tmp_path / "chaos.nc")[0].lyapunov == found[0].lyapunov
    found = cs.attractors(two_oscillators("1 - q", "1 - r"))
    assert "torus" in str(found)
    assert abs(found[0].lyapunov) < found[0].lyapunov_error < 0.01


def test_transient_chaos_is_no_attractor():
    """Lorenz's attractor appears at r = 24.06."""
    model = signed({"x": "10*(y - x)", "y": "x*(r - z) - y", "z": "x*y - 8/3*z"}, None, {"r": 23})
    assert [own.kind for own in cs.attractors(model)] == ["equilibrium"] * 2


def test_weak_foci_in_a_basin_map():
    """A turn takes a hundred-thousandth off the radius, on either side of an unstable circle."""
    model = rings("1e-6*(q - 1)*(4 - q)")
    values = np.linspace(0.025, 2.475, 50)  # a start on the circle would need longer than t_max
    basins = cs.basins(model, {"x": values}, {"y": 0.02})
    assert not basins.unresolved
    kinds = np.array([own.kind for own in basins.attractors])[basins.attractor]
    np.testing.assert_array_equal(kinds == "cycle", np.hypot(values, 0.02) > 1)


def test_an_operating_diagram_mentions_the_cycles_that_it_hides():
    diagram = cs.operating_diagram(cs.load("virus"), {"Sin": [1.26], "D": [0.05]})
    assert diagram.regions[0].outcome == "x2 wins"
    assert "x1+x2+v oscillates in parts of region 0, as at Sin=1.26, D=0.05" in str(diagram)
    assert "oscillates" not in str(cs.operating_diagram(rosenzweig_macarthur(), {"K": [2, 2.9]}))


def test_the_figure_has_the_curves_of_cycles():
    diagram = cs.outcome_diagram(
        bautin(), {"a": np.linspace(-1.003, 0.5, 9), "b": np.linspace(-1, 2, 9)}
    )
    assert "fold of cycles" in [line.get_label() for line in diagram.plot().lines]
    assert not diagram.plot(curves=False).lines
