"""Steady states of the kinds on which root finders fail, each against a closed form."""

import mpmath
import numpy as np
import pytest

import chemosweep as cs
from support.checks import assert_spectrum, assert_steady_states
from support.models import HALDANE, chemostat, haldane_roots, isola
from support.reference import outside_model


def test_bistable_haldane():
    found = cs.equilibria(chemostat(HALDANE, Sin=10, D=0.75))
    low, high = haldane_roots(0.75)
    expected = [((10, 0), True), ((low, 10 - low), True), ((high, 10 - high), False)]
    assert [e.n_unstable for e in assert_steady_states(found, expected)] == [0, 0, 1]
    assert (found.signature, found.proved, found.status) == (
        "washout:S x:S x:U",
        True,
        cs.Status.OK,
    )


def test_a_branch_that_touches_no_other():
    expected = [((1, 0), True), ((0.732379, 0.191158), False), ((0.267621, 0.523128), True)]
    assert_steady_states(cs.equilibria(isola()), expected, rtol=1e-5)


def test_a_double_root_is_listed_once():
    found = cs.equilibria(chemostat(HALDANE, Sin=10, D=1))
    assert_steady_states(found, [((10, 0), True), ((1, 9), None)], rtol=1e-6)
    assert not found.proved


@pytest.mark.parametrize("distance", [1e-6, 1e-9, 1e-12])
def test_both_sides_of_a_fold(distance):
    with mpmath.workdps(40):
        half = (3 / mpmath.mpf(1 - distance) - 1) / 2
        low, high = (float(half + sign * mpmath.sqrt(half**2 - 1)) for sign in (-1, 1))
    inside = cs.equilibria(chemostat(HALDANE, Sin=10, D=1 - distance))
    expected = [((10, 0), True), ((low, 10 - low), True), ((high, 10 - high), False)]
    assert_steady_states(inside, expected, rtol=1e-8)
    assert cs.equilibria(chemostat(HALDANE, Sin=10, D=1 + distance)).signature == "washout:S"


@pytest.mark.parametrize("D", [0.9, 1, 1.2])
def test_negative_roots_and_poles_are_not_reported(D):
    assert_steady_states(cs.equilibria(chemostat(D=D)), [((3, 0), True)])


def test_exactly_on_a_transcritical_point():
    found = cs.equilibria(chemostat(Sin=3, D=0.75))
    assert_steady_states(found, [((3, 0), None)])
    assert found.status is cs.Status.ON_BIFURCATION
    assert not found.proved


def test_a_centre_is_neither_stable_nor_unstable():
    found = cs.equilibria(cs.Model({"x": "x*(1 - y)", "y": "y*(x - 1)"}))
    _, centre = assert_steady_states(found, [((0, 0), False), ((1, 1), None)])
    assert_spectrum(centre.eigenvalues, [1j, -1j])


def test_a_continuum_is_reported_and_not_listed_as_complete():
    with pytest.warns(RuntimeWarning, match="not isolated"):
        found = cs.equilibria(chemostat(D=0))
    assert found.status is cs.Status.NOT_ISOLATED
    assert not found.proved


def test_no_false_root_where_the_rate_is_zero_over_zero():
    found = cs.equilibria(outside_model("contois_chemostat"))
    assert found.signature == "washout:U X:S"
    assert all(steady.state["S"] > 0.3 for steady in found)


def test_a_steady_state_with_no_jacobian_has_no_stability():
    found = cs.equilibria(outside_model("contois_chemostat").with_parameters(Sin=0))
    assert_steady_states(found, [((0, 0), None)])


def test_a_kink():
    found = cs.equilibria(chemostat("min(S, 1)"))
    assert_steady_states(found, [((3, 0), False), ((0.5, 2.5), True)])


def test_states_from_1e_minus_10_to_1e4_in_one_model():
    found = cs.equilibria(chemostat("S/(1e-10 + S)", Sin=1e4))
    assert_steady_states(found, [((1e4, 0), False), ((1e-10, 1e4 - 1e-10), True)])
    assert found.proved


def test_a_rare_species_is_not_taken_for_an_absent_one():
    model = cs.Model({"S": "1e4 - S - x", "x": "x*(S - 1e14*x)"})
    assert_steady_states(cs.equilibria(model), [((1e4, 0), False), ((1e4, 1e-10), True)])


@pytest.mark.parametrize("leading", [2e-8, -2e-8])
def test_a_leading_eigenvalue_of_2e_minus_8(leading):
    # A focus at (1, 1), so the small real part is not a diagonal entry of a triangular matrix.
    equations = {"x": "(1 + 2*a)*(x - 1) - 2*(y - 1)", "y": "x - y"}
    found = cs.equilibria(cs.Model(equations, parameters={"a": leading}))
    (focus,) = assert_steady_states(found, [((1, 1), leading < 0)])
    assert focus.eigenvalues[0].real == pytest.approx(leading, rel=1e-6)


@pytest.mark.parametrize("rate", [1e-12, 1e12])
def test_the_unit_of_time_does_not_matter(rate):
    model = chemostat(f"{rate}*{HALDANE}", Sin=10, D=0.75 * rate)
    assert cs.equilibria(model).signature == "washout:S x:S x:U"


def test_many_roots():
    found = cs.equilibria(cs.Model({"x": "cos(x)"}, bounds={"x": (0, 100)}))
    assert_steady_states(found, [([(k + 0.5) * np.pi], k % 2 == 0) for k in range(32)])


def test_no_steady_state_at_all():
    found = cs.equilibria(cs.Model({"x": "1 + x"}))
    assert (len(found), found.signature, found.proved) == (0, "", True)
    assert "No steady state" in repr(found)


def test_the_table_shows_each_state_and_the_verdict():
    header, washout, survival, verdict = repr(cs.equilibria(chemostat())).splitlines()
    assert header.split()[:3] == ["label", "S", "x"]
    assert washout.split() == ["washout", "3", "0", "unstable", "0.25"]
    assert survival.split() == ["x", "1", "2", "stable", "-0.5"]
    assert verdict.startswith("Proved")
