"""Names in place of the numbers of regions."""

import numpy as np
import pytest

import chemosweep as cs

NAMES = {"washout:S": "J0", "washout:U x1:S": r"$\bad$", "not met:S": "J9"}


@pytest.fixture(scope="module")
def diagram():
    axes = {"Sin": np.linspace(1, 50, 30), "D": np.linspace(0.1, 3, 30)}
    return cs.operating_diagram(cs.load("predator_prey"), axes)


def expected(diagram):
    return [NAMES.get(r.signature, str(number)) for number, r in enumerate(diagram.regions)]


def test_table(diagram):
    rows = str(diagram.table(names=NAMES)).splitlines()[1:-1]
    assert [row.split()[0] for row in rows] == expected(diagram)


@pytest.mark.usefixtures("headless")
def test_figure(diagram):
    ax = diagram.plot(names=NAMES, curves=False)
    ax.figure.canvas.draw()
    assert {text.get_text() for text in ax.texts} == set(expected(diagram))
    assert "washout (J0)" in [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("names", [["J0"], {0: "J0"}, {"washout:S": 0}])
def test_anything_but_text_by_signature_is_refused(diagram, names):
    with pytest.raises(ValueError, match="signatures to text"):
        diagram.table(names=names)
