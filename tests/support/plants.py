"""Models of plant size, and their reference values."""

import functools
import json

import numpy as np

import chemosweep as cs
from support.maps import NEGATIVE_CODES
from support.reference import DATA

FOLDER = DATA / "plants"
NAMES = ("adm1", "adm1_ode", "community20", "community50", "lotka20")


@functools.cache
def load(name, preset=None):
    return cs.load(FOLDER / f"{name}.toml", preset)


@functools.cache
def reference(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def outcomes_of(diagram):
    """For each cell its outcome, or the name of its negative code."""
    return np.array([r.outcome for r in diagram.regions] + NEGATIVE_CODES, object)[diagram.region]


def competitors(count):
    """Monod species on one substrate. Species k grows at (1 + k/10)*S/(1 + k^2/23.57 + S)."""
    growth = {f"mu{k}": f"{1 + k / 10}*S/({1 + k * k / 23.57} + S)" for k in range(count)}
    uptake = " + ".join(f"mu{k}*x{k}" for k in range(count))
    species = {f"x{k}": f"(mu{k} - D)*x{k}" for k in range(count)}
    return cs.Model({"S": f"D*(Sin - S) - ({uptake})", **species}, growth, {"Sin": 20, "D": 0.9})


def winner(count, Sin, D):
    """The species with the lowest break-even concentration, and that concentration."""
    k = np.arange(count)
    with np.errstate(divide="ignore"):
        even = D * (1 + k * k / 23.57) / np.maximum(1 + k / 10 - D, 0)
    return (f"x{even.argmin()}", even.min()) if even.min() < Sin else ("washout", Sin)
