"""The reference values in tests/data. Its README describes the keys."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import pytest

import chemosweep as cs

Record = dict[str, Any]

DATA = Path(__file__).parent.parent / "data"
BUILTIN = ("predator_prey", "predator_prey_mortality", "interference", "mutual_inhibition", "virus")
OUTSIDE = ("am2", "bazykin", "contois_chemostat", "cstr_exp", "haldane_chemostat")


@cache
def document(name: str) -> Record:
    folder = DATA if name in BUILTIN else DATA / "outside"
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def records(key: str, *, having: str | None = None) -> list[Any]:
    """A pytest parameter (model name, record) for each entry under `key` in any file."""
    return [
        pytest.param(name, record, id=f"{name}-{index}")
        for name in (*BUILTIN, *OUTSIDE)
        for index, record in enumerate(document(name).get(key, []))
        if having is None or having in record
    ]


def builtin_model(name: str, record: Record) -> cs.Model:
    """A built-in model with the record's preset, at its operating point if it has one."""
    point = record.get("at", record)
    values = {key: point[key] for key in ("Sin", "D") if point.get(key) is not None}
    return cs.load(name, preset=record["set"]).with_parameters(values)


@cache
def outside_model(name: str, *, bounded: bool = False) -> cs.Model:
    source = document(name)
    bounds = source["bounds"] if bounded else None
    return cs.Model(source["equations"], source["expressions"], source["parameters"], bounds)
