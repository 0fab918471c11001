"""An algebraic unknown gives the answers of the model in which it is written out."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import cell_signatures, fates
from support.plants import outcomes_of
from support.results import FEED, HALDANE, PREDATION

# z^3 + z = u^3 + u has the one solution z = u.
HALDANE_IMPLICIT = cs.Model(
    HALDANE.equations,
    {"mu": "m*S/(K + z + z^2/Ki)"},
    HALDANE.parameters,
    {"z": (-1, 1e3)},
    algebraic={"z": "z^3 + z - S^3 - S"},
)
PREDATION_IMPLICIT = cs.Model(
    {"x": "x*(1 - x/K) - x*y*z", "y": "y*(x*z - d)"},
    parameters=PREDATION.parameters,
    bounds={"z": (0, 2)},
    algebraic={"z": "z*(1 + x) - 1"},
)
PAIRS = [(HALDANE, HALDANE_IMPLICIT), (PREDATION, PREDATION_IMPLICIT)]


@pytest.mark.parametrize(("explicit", "implicit"), PAIRS)
def test_steady_states_have_the_eigenvalues_of_the_differential_states(explicit, implicit):
    expected, found = cs.equilibria(explicit), cs.equilibria(implicit)
    assert found.signature == expected.signature
    for one, other in zip(found, expected, strict=True):
        assert list(one.state) == [*other.state, "z"]
        assert [one.state[name] for name in other.state] == pytest.approx(
            list(other.state.values())
        )
        assert np.sort_complex(one.eigenvalues) == pytest.approx(np.sort_complex(other.eigenvalues))
    assert cs.attractors(implicit).outcome == cs.attractors(explicit).outcome


@pytest.mark.parametrize("method", ["auto", "rk45", "stiff"])
def test_simulation(method):
    start, times = {"x": 1, "y": 1}, np.linspace(0, 20, 9)
    expected = cs.simulate(PREDATION, start, times, rtol=1e-10)
    found = cs.simulate(PREDATION_IMPLICIT, start, times, rtol=1e-9, method=method)
    np.testing.assert_allclose(found["y"], expected["y"], rtol=1e-6)
    np.testing.assert_allclose(found["z"], 1 / (1 + expected["x"]), rtol=1e-6)


def test_diagrams_maps_and_proofs():
    found, expected = (
        cs.operating_diagram(m, FEED, prove=True) for m in (HALDANE_IMPLICIT, HALDANE)
    )
    np.testing.assert_array_equal(cell_signatures(found), cell_signatures(expected))
    np.testing.assert_allclose(found.map("z")["x"], expected.map("S")["x"])
    outcomes = [outcomes_of(cs.outcome_diagram(m, FEED)) for m in (HALDANE_IMPLICIT, HALDANE)]
    np.testing.assert_array_equal(*outcomes)


def test_basins():
    axes = {"S": np.linspace(0, 10, 12), "x": np.linspace(0.1, 9, 12)}
    np.testing.assert_array_equal(*(fates(cs.basins(m, axes)) for m in (HALDANE_IMPLICIT, HALDANE)))
    box = {"S": (0, "Sin"), "x": (0, 5)}
    found, expected = (
        cs.basin_stability(m, {"D": [0.5, 0.75]}, box, samples=64)
        for m in (HALDANE_IMPLICIT, HALDANE)
    )
    np.testing.assert_array_equal(found.probability, expected.probability)


def test_hopf_point_cycle_and_curve():
    [hopf] = [
        p
        for p in cs.bifurcation_diagram(PREDATION_IMPLICIT, {"K": (2.5, 3.5)}).points
        if p.kind == "hopf"
    ]
    assert hopf.parameters["K"] == pytest.approx(3)
    [found], [expected] = cs.limit_cycles(PREDATION_IMPLICIT), cs.limit_cycles(PREDATION)
    assert found.period == pytest.approx(expected.period, rel=1e-7)
    assert abs(found.multipliers) == pytest.approx(abs(expected.multipliers), rel=1e-5)
    plane = cs.bifurcation_curves(PREDATION_IMPLICIT, {"K": (1, 4), "d": (0.4, 0.6)})
    [curve] = [curve for curve in plane.curves if curve.kind == "hopf"]
    K, d = curve.parameters.values()
    np.testing.assert_allclose(K, (1 + d) / (1 - d))


@pytest.mark.parametrize(
    "call", [cs.equilibria, cs.attractors, lambda m: cs.simulate(m, {"x": 1}, [0, 1])]
)
@pytest.mark.parametrize(
    ("text", "fault"), [("z^2 + 1 + x", "no solution"), ("z^2 - 1 - x", "several solutions")]
)
def test_the_solution_must_be_unique(call, text, fault):
    model = cs.Model({"x": "z^2 - 2*x"}, bounds={"z": (-9, 9)}, algebraic={"z": text})
    with pytest.raises(cs.ModelError, match=f"equation for z has {fault} within the bounds"):
        call(model)


def test_an_unknown_needs_bounds_and_an_equation_that_holds_it():
    with pytest.raises(cs.ModelError, match="needs bounds"):
        cs.Model({"x": "z - x"}, algebraic={"z": "z - 1"})
    with pytest.raises(cs.ModelError, match="holds no algebraic unknown"):
        cs.Model({"x": "z - x"}, bounds={"z": (0, 9)}, algebraic={"z": "x - 1"})


def test_toml_keeps_it(tmp_path):
    HALDANE_IMPLICIT.save(tmp_path / "m.toml")
    assert cs.load(tmp_path / "m.toml").algebraic == HALDANE_IMPLICIT.algebraic


def test_xppaut_keeps_the_root_that_its_guess_points_to(tmp_path):
    path = tmp_path / "m.ode"
    for guess, root in ((1, 2), (-1, -2)):
        path.write_text(f"x'=H^2-a*x\n0=h^2-x-3\nsolv H={guess}\npar a=4\ninit x=2\ndone\n")
        [steady] = cs.equilibria(cs.load(path))
        assert steady.state == pytest.approx({"x": 1, "H": root})
        assert steady.eigenvalues == pytest.approx([-3])
    path.write_text("x'=-x\n0=x-1\n")
    with pytest.raises(cs.ModelError, match=r"line 2: .* declared by 'solv'"):
        cs.load(path)


@pytest.mark.parametrize("call", [cs.operating_diagram, cs.outcome_diagram, cs.bifurcation_diagram])
def test_a_sweep_warns_of_several_solutions_in_a_part_of_its_range(call):
    model = cs.Model(
        {"x": "r - x"}, {}, {"r": 1}, dict.fromkeys("xz", (-5, 5)), algebraic={"z": "z^3 - z - x"}
    )
    span = (-1, 4) if call is cs.bifurcation_diagram else np.linspace(-1, 4, 21)
    with pytest.warns(RuntimeWarning) as caught:
        call(model, {"r": span})
    assert any("several solutions" in str(warning.message) for warning in caught)
