"""Every pair summed: the reference for the fast solver."""

from functools import partial
from typing import Any

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.frequency.kernel import SYSTEM, radiate, substitute, target_of
from terrainprop.methods.frequency.system import Triangle
from terrainprop.runtime.jit import kernel
from terrainprop.runtime.workers import Workers

_PANEL = 256  # sources that stay in the first-level cache while the targets pass
_BLOCK = 128
_ROWS_PER_TASK = 64


@kernel("void(f8[:, ::1], f8[:, ::1], i8[::1], f8, i8, c16[::1], i8, i8)")
def _subtract(
    sources: Floats,
    targets: Floats,
    heard: Integers,
    k: float,
    flags: int,
    values: Complexes,
    start: int,
    stop: int,
) -> None:
    """Take the field of its first heard[i] sources out of values[i]."""
    for first in range(0, heard[start:stop].max(), _PANEL):
        for i in range(start, stop):
            last = min(first + _PANEL, heard[i])
            values[i] -= radiate(sources, first, last, target_of(targets, i), k, flags)


@kernel(f"void({SYSTEM}, c16[::1], i8, i8, i8)")
def _finish(system: Any, values: Complexes, start: int, stop: int, known: int) -> None:
    substitute(system, values, known, start, stop)


def solve(system: Triangle, excitation: Complexes, workers: Workers) -> Complexes:
    values = excitation.copy()
    heard = np.zeros(len(values), np.int64)

    def far(start: int, stop: int, known: int) -> None:
        heard[start:stop] = known
        _subtract(
            system.sources, system.targets, heard, system.k, system.flags, values, start, stop
        )

    workers.march(len(values), _BLOCK, _ROWS_PER_TASK, far, partial(_finish, tuple(system), values))
    return values


def scatter(
    sources: Floats, targets: Floats, heard: Integers, k: float, flags: int, workers: Workers
) -> Complexes:
    """−Σ g M at each target, over its first heard[i] sources."""
    values = np.zeros(len(heard), complex)
    work = partial(_subtract, sources, targets, heard, k, flags, values)
    workers.split(work, len(heard), 2 * _ROWS_PER_TASK)
    return values
