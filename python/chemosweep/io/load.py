"""Finding a model by name or path."""

import os
from pathlib import Path

from chemosweep.errors import ModelError, suggest
from chemosweep.io.text import read_text
from chemosweep.io.toml_model import ModelFile, parse_toml
from chemosweep.model.model import Model

_BUILTIN = Path(__file__).parent.parent / "model" / "builtin"


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _BUILTIN.glob("*.toml"))


def locate(source: str | os.PathLike[str]) -> Path:
    """The file of a built-in name, or else the path itself."""
    if source in builtin_names():
        return _BUILTIN / f"{source}.toml"
    path = Path(source)
    if not path.suffix and len(path.parts) <= 1 and not os.path.isfile(path):
        hint = suggest(source, builtin_names())
        raise ModelError(f"No built-in model or file is named '{source}'. {hint}")
    return path


def read_model_file(source: str | os.PathLike[str]) -> ModelFile:
    path = locate(source)
    try:
        return parse_toml(read_text(path), path.stem)
    except ModelError as error:
        raise ModelError(f"{path.name}: {error}") from None


def load(source: str | os.PathLike[str], preset: str | None = None) -> Model:
    """A built-in model by name, or a model file by path, with the values of one of its presets.

    Raises:
        ModelError: if there is no such model or preset, or the file has a fault.
    """
    model, presets = read_model_file(source)
    if preset is None:
        return model
    if preset not in presets:
        raise ModelError(f"{model.name} has no preset '{preset}'. {suggest(preset, presets)}")
    return presets[preset]
