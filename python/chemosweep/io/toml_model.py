"""Model files in TOML."""

import tomllib
from typing import Any, NamedTuple

from chemosweep.errors import ModelError, suggest
from chemosweep.model.model import Model
from chemosweep.model.scope import blame

_TABLES = ("equations", "definitions", "parameters", "bounds", "totals", "window", "initial")
_KEYS = (*_TABLES, "presets", "name", "description")


class ModelFile(NamedTuple):
    model: Model
    presets: dict[str, Model]


def parse_toml(text: str, default_name: str) -> ModelFile:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"this is not valid TOML: {error}") from None
    for key in document:
        if key not in _KEYS:
            raise ModelError(f"unknown table or key '{key}'. {suggest(key, _KEYS)}")
    if "equations" not in document:
        raise ModelError("there is no [equations] table")
    presets = document.pop("presets", {})
    if not isinstance(presets, dict) or not all(isinstance(p, dict) for p in presets.values()):
        raise ModelError("each preset must be a table, [presets.NAME]")
    document.setdefault("name", default_name)
    model = Model(**document)
    return ModelFile(model, {name: _preset(model, name, table) for name, table in presets.items()})


def _preset(model: Model, name: str, table: dict[str, Any]) -> Model:
    with blame(f"the preset {name}"):
        values = dict(table)
        window = values.pop("window") if isinstance(values.get("window"), dict) else None
        changed = model.with_parameters(values)
        return changed if window is None else changed._with_window(window)
