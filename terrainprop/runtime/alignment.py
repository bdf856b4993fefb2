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


def first_rows(array: NDArray[Any], count: int) -> NDArray[Any]:
    """Give back the memory of an array from `aligned_zeros` beyond these rows, without a copy.
    Neither the array nor any view of it may be used afterwards."""
    owner = array.base
    assert isinstance(owner, np.ndarray)
    start, shape, dtype = array.ctypes.data - owner.ctypes.data, array.shape[1:], array.dtype
    stop = start + count * array.strides[0]
    owner.resize(stop // owner.itemsize, refcheck=False)
    return owner.view(np.uint8)[start:stop].view(dtype).reshape(count, *shape)
