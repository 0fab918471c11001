"""Results as xarray datasets."""

from typing import Any

import numpy as np
import xarray
from xarray.backends import BackendArray
from xarray.core import indexing

from chemosweep.io.codecs.encoding import contents_of
from chemosweep.io.codecs.layout import Storable


class _OnDisk(BackendArray):
    """A Zarr array, of which xarray reads only what is selected."""

    def __init__(self, array: Any) -> None:
        self.array, self.shape, self.dtype = array, array.shape, array.dtype

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._select)

    def _select(self, key: Any) -> Any:
        return np.asarray(self.array.oindex[key])


def dataset_of(result: Storable) -> xarray.Dataset:
    contents = contents_of(result)
    variables = {
        name: xarray.Variable(
            dimensions,
            data if isinstance(data, np.ndarray) else indexing.LazilyIndexedArray(_OnDisk(data)),
        )
        for name, (dimensions, data) in contents.variables.items()
    }
    # Without these, a dataset that the user changes and writes is not taken for a saved result.
    del contents.attributes["chemosweep_format"], contents.attributes["chemosweep_fields"]
    return xarray.Dataset(variables, attrs=contents.attributes)
