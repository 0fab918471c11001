"""The model files from across the field."""

import chemosweep as cs
from support.reference import DATA

FOLDER = DATA / "field"


def load(name):
    return cs.load(FOLDER / f"{name}.toml")
