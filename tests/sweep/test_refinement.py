"""Filling from a coarse grid gives the full result on the reference problems."""

import numpy as np
import pytest

import chemosweep as cs
from support.maps import fates
from support.models import rivals
from support.reference import builtin_model, records


@pytest.mark.parametrize(("name", "reference"), records("diagrams"))
def test_diagram(name, reference):
    model = builtin_model(name, reference)
    axes = {key: np.linspace(*ends, 512) for key, ends in reference["window"].items()}
    full, refined = (cs.operating_diagram(model, axes, refine=refine) for refine in (False, True))
    assert [r.signature for r in refined.regions] == [r.signature for r in full.regions]
    np.testing.assert_array_equal(refined.region, full.region)
    assert [r.fraction for r in refined.regions] == [r.fraction for r in full.regions]


def test_basins_with_a_known_boundary():
    xs, ys = np.linspace(0.01, 2, 150), np.linspace(0.013, 3, 131)
    found = fates(cs.basins(rivals(), {"x": xs, "y": ys}, refine=True))
    np.testing.assert_array_equal(found, np.where(xs[:, None] > ys, "x", "y"))


@pytest.mark.parametrize(
    ("name", "point", "largest", "start"),
    [
        ("predator_prey", {"Sin": 2.9, "D": 0.3}, 3, {"S": 1}),
        ("virus", {"Sin": 12.06, "D": 0.67}, 12, {"S": 1.5, "v": 2.5}),
    ],
)
def test_basins(name, point, largest, start):
    model = cs.load(name).with_parameters(point)
    axes = dict.fromkeys(("x1", "x2"), np.linspace(0, largest, 150))
    full, refined = (cs.basins(model, axes, start, refine=refine) for refine in (False, True))
    assert len(full.attractors) > 1
    np.testing.assert_array_equal(fates(refined), fates(full))
