import threading
import time

import numpy as np
import pytest

from terrainprop.runtime import workers
from terrainprop.runtime.workers import Workers


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize(("count", "block"), [(1, 4), (23, 4), (200, 7)])
def test_march_solves_a_triangular_system(count, block, threads):
    generator = np.random.default_rng(count)
    matrix = np.tril(generator.normal(0, 0.1, (count, count)), -1)
    right = generator.normal(size=count)
    values = right.copy()

    def far(start, stop, known):
        time.sleep(1e-4 * (start % 3))
        values[start:stop] -= matrix[start:stop, :known] @ values[:known]

    def near(start, stop, known):
        for i in range(start, stop):
            values[i] -= matrix[i, known:i] @ values[known:i]

    Workers(threads).substitute(count, block, 3, far, near)
    np.testing.assert_allclose(values, np.linalg.solve(matrix + np.eye(count), right))


def test_a_failure_in_another_thread_is_raised():
    def far(*_):
        if threading.current_thread() is not threading.main_thread():
            raise MemoryError
        time.sleep(0.01)

    with pytest.raises(MemoryError):
        Workers(2).substitute(400, 4, 1, far, lambda *_: None)


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_solve_shows_a_bar(progress, monkeypatch, capsys):
    monkeypatch.setattr(workers, "_QUIET_S", 0)
    Workers(1, progress).each("frequencies", lambda _: None, 3)
    assert ("frequencies: 100%" in capsys.readouterr().err) == progress
