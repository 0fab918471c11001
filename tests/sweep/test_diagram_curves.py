"""The grid and the curves check each other."""

import numpy as np
import pytest

import chemosweep as cs
from support.models import chemostat
from support.reference import builtin_model, records


def coarse_diagram(name, record):
    axes = {key: np.linspace(*ends, 60) for key, ends in record["window"].items()}
    return cs.operating_diagram(builtin_model(name, record), axes)


def crossings(plane, along, across, value):
    """Where the curves cross a line of the grid, as the span of each crossing segment."""
    spans = []
    for curve in plane.curves:
        offset, position = curve.parameters[across] - value, curve.parameters[along]
        for k in np.flatnonzero(offset[:-1] * offset[1:] <= 0):
            share = offset[k] / (offset[k] - offset[k + 1]) if offset[k] else 0
            at, step = position[k], position[k + 1] - position[k]
            # A segment is only a chord of its curve.
            spans.append((at + share * step, 0.1 * abs(step)))
    return np.reshape(spans, (-1, 2)).T


@pytest.mark.parametrize(("name", "record"), records("diagrams"))
def test_curves_cross_every_change_of_region_and_reveal_every_region(name, record):
    diagram = coarse_diagram(name, record)
    changes = 0
    for along, across, lines in (("Sin", "D", diagram.region.T), ("D", "Sin", diagram.region)):
        cells = diagram.axes[along]
        for value, line in zip(diagram.axes[across], lines, strict=True):
            at, slack = crossings(diagram.curves, along, across, value)
            for k in np.flatnonzero((line[:-1] != line[1:]) & (line[:-1] >= 0) & (line[1:] >= 0)):
                changes += 1
                crossed = (cells[k] - slack <= at) & (at <= cells[k + 1] + slack)
                assert crossed.any(), f"{across}={value}, {along} from {cells[k]} to {cells[k + 1]}"
    assert changes > 20

    listed = [region.signature for region in diagram.regions + diagram.thin_regions]
    assert sorted(listed) == sorted(region["signature"] for region in record["regions"])
    for region in diagram.curves.regions:
        found = cs.equilibria(diagram.model.with_parameters(region.sample))
        assert found.signature == region.signature


def test_the_table_lists_all_15_regions_of_virus_from_a_coarse_grid():
    axes = {"Sin": np.linspace(0, 20, 60), "D": np.linspace(0, 1.1, 60)}
    diagram = cs.operating_diagram(cs.load("virus"), axes)
    _, *rows, _ = str(diagram.table(thin_regions=True)).splitlines()
    assert [row.split()[0] for row in rows] == [str(number) for number in range(15)]
    assert sum(row.endswith("thin") for row in rows) == 15 - len(diagram.regions) > 0
    assert "thin" not in str(diagram.table())


def test_curves_need_two_axes():
    with pytest.raises(ValueError, match="two axes"):
        _ = cs.operating_diagram(chemostat(), {"D": [0.1, 0.2]}).curves
