"""The sieve and the proofs of whole tiles lose nothing that a search of the skeleton finds."""

import numpy as np
import pytest

import chemosweep as cs


@pytest.mark.parametrize("cells", [97, 420])
@pytest.mark.parametrize("seed", range(6))
def test_an_isola_that_holds_one_cell_of_the_skeleton_is_found(cells, seed):
    a, b, height = np.random.default_rng(seed).uniform((0.1, 0.1, 2), (0.9, 0.9, 9)).tolist()
    # No circle of this radius fits between the cells of a 33 x 33 lattice.
    depth = f"((p - {a!r})^2 + (q - {b!r})^2)/0.025^2"
    model = cs.Model(
        {"x": f"(1 + p - 2*x)*((x - {height!r})^2 + {depth} - 1)"}, parameters={"p": 0, "q": 0}
    )
    values = np.linspace(0, 1, cells)
    diagram = cs.operating_diagram(model, {"p": values, "q": values})
    counts = np.array([len(region.signature.split()) for region in diagram.regions])
    inside = np.hypot(values[:, None] - a, values - b) < 0.025
    np.testing.assert_array_equal(counts[diagram.region], np.where(inside, 3, 1))


def test_tiles_that_are_proved_whole_agree_with_the_closed_form():
    feeds, dilutions = np.linspace(0.0113, 6, 700), np.linspace(0.0107, 0.5, 700)
    diagram = cs.operating_diagram(cs.load("haldane"), {"Sin": feeds, "D": dilutions})
    with np.errstate(invalid="ignore"):
        half = (0.53 / dilutions - 1) / (2 * 0.4545)
        roots = half + np.array([[-1], [1]]) * np.sqrt(half**2 - 0.12 / 0.4545)
    expected = 1 + (roots[:, None] < feeds[:, None]).sum(axis=0)
    counts = np.array([len(region.signature.split()) for region in diagram.regions])
    np.testing.assert_array_equal(counts[diagram.region], expected)


def test_curves_do_not_depend_on_the_threads():
    one, many = (cs.bifurcation_curves(cs.load("virus"), threads=threads) for threads in (1, 3))
    assert repr(one) == repr(many)
