"""Arrays laid out for vector loads."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _LINE, np.uint8)
    start = -raw.ctypes.data % _LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def row_length(count: int, dtype: DTypeLike = np.float64) -> int:
    """Room for `count` values and a spare vector, in an odd number of cache lines.

    Rows an even number of lines apart would compete for the same cache sets.
    """
    lanes = _LINE // np.dtype(dtype).itemsize
    return ((count // lanes + 2) | 1) * lanes
