"""Every pair summed (Teles 2.60 and 2.63): the reference for the fast solver."""

from functools import partial

import numpy as np

from terrainprop.arrays import Complexes, Integers
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.kernel import radiate, substitute, target_of
from terrainprop.methods.frequency.system import TriangularSystem
from terrainprop.runtime.jit import kernel
from terrainprop.runtime.workers import Workers

_PANEL = 256  # sources that stay in the first-level cache while the targets pass
_BLOCK = 128
_ROWS_PER_TASK = 64


@kernel(f"void({at.WAVE}, i8[::1], c16[::1], i8, i8)")
def _subtract(wave: at.Wave, counts: Integers, values: Complexes, start: int, stop: int) -> None:
    """Take the field of the first counts[i] sources out of values[i]."""
    sources, targets, k, flags = wave
    for first in range(0, counts[start:stop].max(), _PANEL):
        for i in range(start, stop):
            last = min(first + _PANEL, counts[i])
            values[i] -= radiate(sources, first, last, target_of(targets, i), k, flags)


@kernel(f"void({at.SYSTEM}, c16[::1], i8, i8, i8)")
def _finish(system: at.System, values: Complexes, start: int, stop: int, known: int) -> None:
    substitute(system, values, known, start, stop)


def solve(system: TriangularSystem, excitation: Complexes, workers: Workers) -> Complexes:
    values = excitation.copy()
    counts = np.zeros(len(values), np.int64)

    def far(start: int, stop: int, known: int) -> None:
        counts[start:stop] = known
        _subtract(system.wave, counts, values, start, stop)

    near = partial(_finish, tuple(system), values)
    workers.substitute(len(values), _BLOCK, _ROWS_PER_TASK, far, near)
    return values


def scatter(wave: at.Wave, counts: Integers, workers: Workers) -> Complexes:
    """−Σ g M at each target, over the first counts[i] sources."""
    values = np.zeros(len(counts), complex)
    workers.split(partial(_subtract, wave, counts, values), len(counts), 2 * _ROWS_PER_TASK)
    return values
