"""The reference models with a period."""

import json
from pathlib import Path

import chemosweep as cs

FOLDER = Path(__file__).parents[1] / "data" / "forced"
NAMES = sorted(path.stem for path in FOLDER.glob("*.toml"))


def forced_model(name, **parameters):
    return cs.load(FOLDER / f"{name}.toml").with_parameters(parameters)


def records(key):
    """Each of the `points` or the `boundaries`, after the name of its model."""
    return [
        (name, own)
        for name in NAMES
        for own in json.loads((FOLDER / f"{name}.json").read_text())[key]
    ]


def label_of(record):
    return "+".join(record["present"]) or "washout"
