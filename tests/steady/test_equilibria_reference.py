"""`equilibria` against the reference values, and against algebra at random parameters."""

import numpy as np
import pytest

import chemosweep as cs
from support import judge
from support.checks import assert_spectrum, assert_steady_states
from support.reference import BUILTIN, builtin_model, outside_model, records


@pytest.mark.parametrize(("name", "point"), records("points"))
def test_points(name, point):
    found, expected = cs.equilibria(builtin_model(name, point)), point["equilibria"]
    assert found.signature == point["signature"]
    assert found.proved
    matches = assert_steady_states(found, [(e["state"], e["stable"]) for e in expected])
    for steady, reference in zip(matches, expected, strict=True):
        assert steady.label == reference["label"]
        assert steady.n_unstable == sum(real > 0 for real, _ in reference["eigenvalues"])
        assert_spectrum(steady.eigenvalues, [complex(*pair) for pair in reference["eigenvalues"]])
        assert (np.diff(steady.eigenvalues.real) <= 0).all()


@pytest.mark.parametrize(("name", "diagram"), records("diagrams"))
def test_a_sample_of_every_region(name, diagram):
    for region in diagram["regions"]:
        model = builtin_model(name, region | {"set": diagram["set"]})
        assert cs.equilibria(model).signature == region["signature"]


@pytest.mark.parametrize(("name", "sweep"), records("sweeps"))
def test_both_sides_of_every_bifurcation_at_a_distance_of_1e_6(name, sweep):
    model, before = builtin_model(name, sweep), sweep["start"]
    for point in sweep["bifurcations"]:
        sides = [{sweep["vary"]: point["value"] * factor} for factor in (1 - 1e-6, 1 + 1e-6)]
        found = [cs.equilibria(model.with_parameters(side)).signature for side in sides]
        assert found == [before, point["after"]], point
        before = point["after"]


@pytest.mark.parametrize("bounded", [False, True], ids=["unbounded", "bounded"])
@pytest.mark.parametrize(("name", "case"), records("equilibria_cases"))
def test_outside_models(name, case, bounded):
    model = outside_model(name, bounded=bounded).with_parameters(case["parameters"])
    expected = case["equilibria"]
    states = [([e["state"][s] for s in model.states], e["n_unstable"] == 0) for e in expected]
    matches = assert_steady_states(cs.equilibria(model), states, rtol=1e-8)
    assert [e.n_unstable for e in matches] == [e["n_unstable"] for e in expected]


def assert_equilibria_match_algebra(model):
    expected, spectra = [], []
    for _, _, states, jacobians in judge.steady_states(model.name, model.parameters):
        for state, spectrum in zip(states, np.linalg.eigvals(jacobians), strict=True):
            expected.append((state, bool(spectrum.real.max() < 0)))
            spectra.append(spectrum)
    matches = assert_steady_states(cs.equilibria(model), expected, rtol=1e-7)
    for steady, spectrum in zip(matches, spectra, strict=True):
        # A double eigenvalue is only good to the square root of the rounding error.
        assert_spectrum(steady.eigenvalues, spectrum, rtol=1e-5)
    return matches


@pytest.mark.parametrize("name", BUILTIN)
def test_random_parameters(name):
    model, random = cs.load(name), np.random.default_rng(1)
    for _ in range(40):
        values = {key: v * 5 ** random.uniform(-1, 1) for key, v in model.parameters.items()}
        assert_equilibria_match_algebra(model.with_parameters(values))


@pytest.mark.parametrize("name", ["predator_prey", "predator_prey_mortality", "virus"])
def test_tiny_leading_eigenvalues_at_a_large_feed(name):
    smallest = np.inf
    for D in np.geomspace(1e-3, 0.9, 12):
        found = assert_equilibria_match_algebra(cs.load(name).with_parameters(Sin=1e4, D=D))
        smallest = min(smallest, *(abs(e.eigenvalues[0].real) for e in found))
    assert smallest < 1e-6
