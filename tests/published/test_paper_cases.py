"""Each value that the papers print, computed as the gallery does, against the reference."""

import importlib

import numpy as np
import pytest

from chemosweep.cli.gallery import PAPERS, examples_folder
from support.reference import BUILTIN, builtin_model, document

CASES = [
    pytest.param(name, case, id=f"{name}-{index}")
    for name in BUILTIN
    for index, case in enumerate(document(name)["cases"])
]

# A kind of quantity that has no rule fails its test, unless it is listed here with the reason.
NOT_COMPUTABLE: dict[str, str] = {}

# These two are extrapolated from several Hopf points.
TOLERANCES = {
    "D* (top of the low-Sin Hopf arch)": 1e-7,
    "Dmax (limit of the Hopf curve as Sin grows)": 1e-6,
}


@pytest.fixture
def quantities(monkeypatch):
    monkeypatch.syspath_prepend(examples_folder())
    return importlib.import_module("common.quantities")


@pytest.fixture
def comparison(quantities):
    return importlib.import_module("common.comparison")


@pytest.mark.parametrize(("name", "case"), CASES)
def test_case_equals_the_recomputed_value(name, case, quantities, comparison):
    if case["quantity"] in NOT_COMPUTABLE:
        pytest.skip(NOT_COMPUTABLE[case["quantity"]])
    question = {key: case[key] for key in case.keys() - {"recomputed", "final", "agrees"}}
    ours, expected = quantities.compute(name, question), case["recomputed"]
    if np.asarray(expected).dtype.kind in "if":
        assert ours == pytest.approx(
            expected, rel=TOLERANCES.get(case["quantity"], 1e-8), abs=1e-12
        )
    else:
        assert ours == expected
    assert comparison.agrees(case["printed"], ours) == case["agrees"]
    if "final" in case:
        final = quantities.final_state(builtin_model(name, case), case["initial"])
        assert final == pytest.approx(case["final"], abs=1e-6)


def test_an_unknown_kind_of_quantity_is_an_error(quantities):
    with pytest.raises(LookupError, match="No rule"):
        quantities.compute("virus", {"set": "main", "at": {}, "quantity": "colour"})


@pytest.mark.parametrize("name", PAPERS)
def test_the_gallery_holds_every_printed_value_and_no_answer(name, comparison):
    asked = {"where", "set", "at", "quantity", "initial", "printed"}
    expected = [{key: case[key] for key in asked & case.keys()} for case in document(name)["cases"]]
    assert comparison.printed_cases(name) == expected


@pytest.mark.parametrize("name", PAPERS)
def test_regions_have_the_papers_names(name, quantities):
    regions = [region for diagram in document(name)["diagrams"] for region in diagram["regions"]]
    expected = {r["signature"]: r["paper_name"] for r in regions if r["paper_name"]}
    assert quantities.REGION_NAMES.get(name, {}) == expected
