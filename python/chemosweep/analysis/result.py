"""What every result can do, and opening one that was saved."""

import os
from typing import TYPE_CHECKING, Any

from chemosweep.model.model import Model

if TYPE_CHECKING:
    import xarray


class Result:
    """The answer to one question about a model."""

    if TYPE_CHECKING:

        @property
        def model(self) -> Model: ...
        @property
        def options(self) -> dict[str, Any]: ...

    def to_xarray(self) -> "xarray.Dataset":
        """The arrays with named dimensions and coordinates. They share the result's memory."""
        from chemosweep.io.results.dataset import dataset_of

        return dataset_of(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `.nc` or `.zarr`, which `open_result` reads back, or a table as `.csv`.

        An existing file is replaced only once the new one is complete.
        """
        from chemosweep.io.results.files import save_result

        save_result(self, path)


def open_result(path: str | os.PathLike[str]) -> Any:
    """The result that was saved as `.nc` or `.zarr`, as an object of its own class.

    Raises:
        ValueError: if the file is damaged, unfinished, or of a newer format.
    """
    from chemosweep.io.results.files import open_saved

    return open_saved(path).result
