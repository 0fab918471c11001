"""Proofs and refinement in the figure and on the command line."""

from pathlib import Path

import numpy as np
import pytest

import chemosweep as cs
from support.figures import legend_of
from support.models import rings

pytestmark = pytest.mark.usefixtures("headless")


def test_only_unproved_cells_are_hatched():
    model, values = rings("p - 1 - q", "c", p=1, c=1), [1.5, 1.25, 1, 0.75]
    ax = cs.operating_diagram(model, {"p": values, "c": [1, 2]}, prove=True).plot(curves=False)
    (patch,) = (patch for patch in ax.patches if patch.get_hatch())
    covered = patch.get_path().contains_points([(p, 1.2) for p in values])
    np.testing.assert_array_equal(covered, np.equal(values, 1))
    assert "not proved" in legend_of(ax)


@pytest.mark.parametrize("prove", [False, True])
def test_no_entry_without_a_failed_proof(prove):
    diagram = cs.operating_diagram(rings("p - 1 - q", p=1), {"p": [2, 3]}, prove=prove)
    assert "not proved" not in legend_of(diagram.plot(curves=False))


def test_the_command_gives_the_share_and_the_box(run):
    out = run("diagram virus --axis Sin=1:5:20 --axis D=0:1:20 --prove --no-curves -o d.html").out
    assert "380 of 400 cells (95 %), for 0 <= S <= 1e+15" in out
    assert "0 &lt;= S" in Path("d.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "line",
    [
        "diagram virus --axis Sin=1:5:40 --axis D=0.1:1:40 --no-curves",
        "basins virus --axis x1=0.1:2:24 --axis x2=0.1:2:24",
    ],
)
def test_refine(run, line):
    assert run(f"{line} --refine").out == run(line).out
