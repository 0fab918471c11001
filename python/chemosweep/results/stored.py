"""Reading an array that may lie in a store, and be too large to load."""

import itertools
import math
from typing import Any

import numpy as np


def count_true(array: Any) -> int:
    if isinstance(array, np.ndarray):
        return int(np.count_nonzero(array))
    parts = (
        [slice(first, first + step) for first in range(0, size, step)]
        for size, step in zip(array.shape, array.chunks, strict=True)
    )
    return sum(int(np.count_nonzero(array[chunk])) for chunk in itertools.product(*parts))


def thinning(size: int, most: int) -> slice:
    """At most `most` evenly spaced indices, centred on the axis."""
    step = math.ceil(size / most)
    return slice((size - 1) % step // 2, size, step)
