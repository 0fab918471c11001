"""What finished blocks leave behind: named sets of arrays, in memory or in a folder."""

import io
import os
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]


def packed(arrays: Mapping[str, Any], *, compressed: bool = True) -> bytes:
    buffer = io.BytesIO()
    (np.savez_compressed if compressed else np.savez)(buffer, **arrays)
    return buffer.getvalue()


class Records:
    """A record on disk is whole or absent, whenever the process is killed."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._held: dict[str, bytes] = {}

    def __contains__(self, name: str) -> bool:
        """A damaged record counts as absent, and so is computed again."""
        if self._folder is None:
            return name in self._held
        try:
            with zipfile.ZipFile(self._folder / f"{name}.npz") as archive:
                return archive.testzip() is None
        except (FileNotFoundError, EOFError, zipfile.BadZipFile, zlib.error):
            return False

    def write(self, name: str, content: bytes) -> None:
        if self._folder is None:
            self._held[name] = content
            return
        partial = self._folder / f"{name}.partial"
        partial.write_bytes(content)
        os.replace(partial, self._folder / f"{name}.npz")

    def read(self, name: str, *keys: str) -> Arrays:
        """The arrays with these keys; by default all."""
        source = self._folder / f"{name}.npz" if self._folder else io.BytesIO(self._held[name])
        with np.load(source, allow_pickle=False) as archive:
            return {key: archive[key] for key in keys or archive.files}
