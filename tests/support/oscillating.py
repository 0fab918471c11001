"""Models whose cycles are hard, and the reference values in tests/data/cycles."""

import json
from functools import cache

import numpy as np
import pytest

import chemosweep as cs
from support.models import signed
from support.reference import DATA

NAMES = ("virus", "predator_prey_mortality", "hastings_powell", "two_predators")


@cache
def _document(name):
    return json.loads((DATA / "cycles" / f"{name}.json").read_text(encoding="utf-8"))


def entries(name, key):
    return _document(name)[key]


def cases(key):
    return [
        pytest.param(name, entry, id=f"{name}-{k}")
        for name in NAMES
        for k, entry in enumerate(entries(name, key))
    ]


@cache
def reference_model(name):
    source = _document(name)
    if source["model"].endswith(".toml"):
        return cs.load(DATA / "cycles" / source["model"])
    return cs.load(source["model"], preset=source["preset"])


def van_der_pol():
    return signed({"x": "x - x^3/3 - y", "y": "0.02*(x - a)"}, None, {"a": 0.5})


def fitzhugh(pace):
    return signed({"x": "x - x^3/3 - y + I", "y": f"{pace}*(x - 0.8*y)"}, None, {"I": 0})


def threshold_network(tau=3.9):
    equations = {"x": "-x + max(0, 1.5*x - 1.5*y + 1)", "y": "(-y + max(0, 2*x - y))/tau"}
    return cs.Model(equations, parameters={"tau": tau})


def phage():
    return cs.load(DATA / "field" / "phage.toml")


def crossings(curves, kind, fixed, value):
    """The other parameter wherever a curve of this kind passes this value of one."""
    found = []
    for curve in (curve for curve in curves if curve.kind == kind):
        offset = curve.parameters[fixed] - value
        [other] = [values for name, values in curve.parameters.items() if name != fixed]
        k = np.flatnonzero((offset[:-1] < 0) != (offset[1:] < 0))
        found += list(other[k] + np.diff(other)[k] * offset[k] / (offset[k] - offset[k + 1]))
    return found
