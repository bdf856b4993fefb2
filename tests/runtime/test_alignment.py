import numpy as np
import pytest

from terrainprop.runtime.alignment import aligned_zeros, first_rows


@pytest.mark.parametrize("rows", [5, 40_000])
def test_first_rows_keeps_their_values_and_frees_the_rest(rows):
    array = aligned_zeros((rows, 48), np.float32)
    array[:] = expected = np.random.default_rng(rows).random(array.shape, np.float32)
    kept = first_rows(array, rows // 2)
    del array
    np.testing.assert_array_equal(kept, expected[: rows // 2])
    assert kept.base.nbytes <= kept.nbytes + 64
