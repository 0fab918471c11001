"""The answer in a cell does not depend on the grid around it."""

import numpy as np
import pytest

import chemosweep as cs
from support.judge import assert_matches_algebra
from support.maps import cell_signatures
from support.models import HALDANE, chemostat, haldane_roots, isola


def signatures(model, **axes):
    return cell_signatures(cs.operating_diagram(model, axes))


def test_a_coarse_and_a_fine_grid_are_equal_at_shared_cells():
    model, rates, feeds = chemostat(HALDANE), np.linspace(0.1, 1.3, 81), np.linspace(0.1, 10, 81)
    fine = signatures(model, D=rates, Sin=feeds)
    np.testing.assert_array_equal(signatures(model, D=rates[::2], Sin=feeds[::2]), fine[::2, ::2])

    below_fold, above_fold = rates < 1 - 1e-12, rates > 1 + 1e-12
    low, high = haldane_roots(rates[below_fold, None])
    expected = np.select(
        [feeds > high, feeds > low], ["washout:S x:S x:U", "washout:U x:S"], "washout:S"
    )
    np.testing.assert_array_equal(fine[below_fold], expected)
    assert (fine[above_fold] == "washout:S").all()


@pytest.mark.parametrize(
    "rates",
    [np.linspace(0.001, 0.3, 500), np.linspace(0.003, 100, 2000), np.geomspace(1e-6, 1e3, 333)],
    ids=["wide", "three cells", "log"],
)
def test_an_isola_along_one_axis(rates):
    found = signatures(isola(), D=rates)
    np.testing.assert_array_equal(found != "washout:S", (rates > 0.01) & (rates < 0.16))
    assert {signature.count("y:") for signature in found} == {0, 2}


def test_an_isola_is_followed_to_its_tip():
    rates, deaths = np.linspace(0.001, 0.3, 300), np.linspace(0.0101, 0.08, 200)
    found = signatures(isola(), D=rates, k=deaths)
    exists = rates[:, None] > 4 * (rates[:, None] + deaths) ** 2
    np.testing.assert_array_equal(np.char.count(found.astype(str), "y:"), 2 * exists)


def test_axes_that_start_at_zero():
    feeds, rates = np.linspace(0, 10, 64), np.linspace(0, 1.13, 64)
    diagram = cs.operating_diagram(chemostat(), {"Sin": feeds, "D": rates})
    assert (diagram.region[:, 0] == cs.Status.NOT_ISOLATED).all()
    assert diagram.unresolved == {cs.Status.NOT_ISOLATED: 1 / 64}
    expected = np.where((feeds / (1 + feeds))[:, None] > rates[1:], "washout:U x:S", "washout:S")
    np.testing.assert_array_equal(cell_signatures(diagram)[:, 1:], expected)


@pytest.mark.parametrize(
    ("model", "D", "below"),
    [(chemostat(), 0.75, "washout:U x:S"), (chemostat(HALDANE, Sin=10), 1, "washout:S x:S x:U")],
    ids=["transcritical", "fold"],
)
def test_a_cell_exactly_on_a_bifurcation_makes_no_region(model, D, below):
    diagram = cs.operating_diagram(model, {"D": D + np.arange(-20, 21) / 128})
    assert list(cell_signatures(diagram)) == [below] * 20 + ["ON_BIFURCATION"] + ["washout:S"] * 20
    assert len(diagram.regions) == 2


FEEDS, RATES = np.linspace(0.1, 5, 61), np.linspace(0.003, 0.4, 47)
UNEVEN = np.sort(np.random.default_rng(4).random(60)) ** 4
GRIDS = {
    "one axis": {"D": np.linspace(0.001, 1, 3001)},
    "three axes": {"Sin": FEEDS[::3], "kappa": np.geomspace(0.3, 5, 13), "D": RATES[::2]},
    "swapped": {"D": RATES, "Sin": FEEDS},
    "descending": {"Sin": FEEDS[::-1], "D": RATES[::-1]},
    "uneven": {"Sin": 20 * UNEVEN + 0.01, "D": 1.1 * UNEVEN + 0.001},
    "leaps": {"Sin": [1e-3, 1.9, 1.90001, 3000], "D": [1e-4, 0.088, 0.6, 50]},
    "one cell": {"Sin": [1.9], "D": [0.088]},
    "one row": {"Sin": [1.9], "D": RATES},
    "one column": {"Sin": FEEDS, "D": [0.088]},
    "flat in the middle": {"Sin": FEEDS, "kappa": [1.5], "D": RATES},
    "integers and singles": {"Sin": range(1, 20), "D": RATES.astype(np.float32)},
}


@pytest.mark.parametrize("axes", GRIDS.values(), ids=GRIDS)
def test_shapes_of_grid(axes):
    diagram = cs.operating_diagram(cs.load("virus"), axes)
    assert list(diagram.axes) == list(axes)
    assert diagram.region.shape == tuple(map(len, axes.values()))
    for key, values in axes.items():
        np.testing.assert_array_equal(diagram.axes[key], values)
    assert_matches_algebra(diagram)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([], "not empty"),
        (0.5, "one-dimensional"),
        ([[1, 2], [3, 4]], "one-dimensional"),
        (["low", "high"], "numbers"),
        ([1j, 2j], "numbers"),
        ([1, np.nan], "finite"),
        ([1, np.inf], "finite"),
        ([1, 1, 2], "strictly"),
        ([1, 3, 2], "strictly"),
    ],
)
def test_a_wrong_axis(values, message):
    with pytest.raises(ValueError, match=f"Axis D .*{message}"):
        cs.operating_diagram(chemostat(), {"D": values})


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({}, "1 to 3 axes, not 0"),
        ({key: [1, 2] for key in ("Sin", "D", "m1", "m2")}, "1 to 3 axes, not 4"),
        ({"x1": [1, 2]}, "no parameter 'x1'"),
        ({key: range(1, 100_000) for key in ("Sin", "D", "m1")}, "too large"),
    ],
)
def test_a_wrong_grid(axes, message):
    with pytest.raises(ValueError, match=message):
        cs.operating_diagram(cs.load("virus"), axes)


def test_without_a_window_the_axes_must_be_given():
    with pytest.raises(ValueError, match="no default window"):
        cs.operating_diagram(chemostat())
