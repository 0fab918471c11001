"""Replacing a file or a Zarr result so that a failure leaves the old one whole."""

import ctypes
import errno
import json
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# The root attribute that marks a saved result.
FORMAT_ATTRIBUTE = "chemosweep_format"

_CURRENT_FOLDER = -100  # AT_FDCWD
_EXCHANGE = 2  # RENAME_EXCHANGE


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path of the same name at which to write a file or a folder, which becomes `path`
    if the block succeeds. A link is followed, and the old file's permissions are kept.
    """
    target = Path(os.path.realpath(path))
    check_replaceable(target)
    if target.exists() and not (target.is_file() or target.is_dir()):
        yield Path(path)  # a pipe or a device must be written to, not replaced
        return
    workspace = Path(tempfile.mkdtemp(prefix=".chemosweep-", suffix=".tmp", dir=target.parent))
    try:
        # The name asked for, not a link's target: writers choose the format by suffix.
        new = workspace / Path(path).name
        yield new
        _flush_tree(new)
        _move(new, target)
        with suppress(OSError):  # not every file system can flush a folder
            _flush(target.parent)
    finally:
        shutil.rmtree(workspace, ignore_errors=True)


def check_replaceable(path: Path) -> None:
    """Raise an OSError if `path` is read-only, or is a folder that holds anything but a result."""
    if path.is_dir() and any(path.iterdir()) and not _is_zarr_result(path):
        raise IsADirectoryError(errno.EISDIR, "it is a folder, and not a saved result", str(path))
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "permission denied", str(path))


def _is_zarr_result(folder: Path) -> bool:
    try:
        attributes = json.loads((folder / "zarr.json").read_bytes())["attributes"]
        return FORMAT_ATTRIBUTE in attributes and not attributes.get("chemosweep_unfinished")
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def _move(new: Path, target: Path) -> None:
    check_replaceable(target)
    if target.exists() and new.is_dir() == target.is_dir():
        with suppress(OSError):
            new.chmod(stat.S_IMODE(target.stat().st_mode))
    if not (new.is_dir() and target.is_dir()):
        os.replace(new, target)
    elif not _exchange(new, target):
        # Outside the workspace, so that it survives if neither rename can be made.
        old = target.with_name(f"{target.name}{new.parent.name}.old")
        os.rename(target, old)
        try:
            os.rename(new, target)
        except BaseException:
            os.rename(old, target)
            raise
        shutil.rmtree(old, ignore_errors=True)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system can: a rename cannot replace a full one."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if rename is None:
        return False
    return not rename(_CURRENT_FOLDER, bytes(first), _CURRENT_FOLDER, bytes(second), _EXCHANGE)


def _flush_tree(path: Path) -> None:
    if not path.is_dir():
        _flush(path)
        return
    for child in path.iterdir():
        _flush_tree(child)
    with suppress(OSError):
        _flush(path)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
