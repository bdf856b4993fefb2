"""The inner loop of the FFT methods: delay each source, and add it to six sums at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.compute import simd
from terrainprop.compute.jit import inline, kernel
from terrainprop.transient import system
from terrainprop.transient.filters import FILTERS, TERMS
from terrainprop.transient.receivers import MARGIN

_PANEL = 48  # sources whose histories stay in cache while the targets pass


@inline
def _share(shares: Floats, which: int, x: Any) -> Any:
    result = simd.spread(simd.element(shares, which * TERMS))
    for power in range(1, TERMS):
        result = result * x + simd.element(shares, which * TERMS + power)
    return result


@inline
def _weigh(pair: Floats, count: int, shares: Floats, with_j2: bool, weights: Floats) -> None:
    """weights[filter, source] for a panel whose `pair` rows are filled."""
    for column in range(0, count, simd.LANES):
        x = 2.0 * simd.sqrt(simd.load(pair, _PANEL + column)) - 1.0
        first, second = simd.load(pair, 2 * _PANEL + column), simd.load(pair, 3 * _PANEL + column)
        for f in range(FILTERS):
            weight = first * _share(shares, f, x)
            if with_j2:
                weight += second * _share(shares, FILTERS + f, x)
            simd.store(weights, f * _PANEL + column, weight)


@inline
def _add_tile(
    changes: NDArray[Any], starts: Any, weights: Any, count: int, step: int, sums: Any, to: int
) -> None:
    row = sums.shape[2]
    a0, a1, a2 = simd.load(sums, to), simd.load(sums, to + row), simd.load(sums, to + 2 * row)
    a3, a4 = simd.load(sums, to + 3 * row), simd.load(sums, to + 4 * row)
    a5 = simd.load(sums, to + 5 * row)
    for source in range(count):
        start, w = simd.element(starts, source) + step, FILTERS * source
        values = simd.load(changes, start)
        # Too many rows are read at once for the processor to see the pattern by itself.
        simd.prefetch(changes, start + 2 * simd.BYTES // changes.itemsize)
        a0 += values * simd.element(weights, w)
        a1 += values * simd.element(weights, w + 1)
        a2 += values * simd.element(weights, w + 2)
        a3 += values * simd.element(weights, w + 3)
        a4 += values * simd.element(weights, w + 4)
        a5 += values * simd.element(weights, w + 5)
    simd.store(sums, to, a0)
    simd.store(sums, to + row, a1)
    simd.store(sums, to + 2 * row, a2)
    simd.store(sums, to + 3 * row, a3)
    simd.store(sums, to + 4 * row, a4)
    simd.store(sums, to + 5 * row, a5)


@kernel(
    *(
        f"void(f8[:, ::1], {real}[:, ::1], UniTuple(i8, 2), f8[:, ::1], UniTuple(i8, 2),"
        f" f8[:, :, ::1], {real}[:, :, ::1], i8)"
        for real in ("f8", "f4")
    )
)
def add_sources(
    sources: Floats,
    changes: NDArray[Any],
    span: tuple[int, int],
    targets: Floats,
    rows: tuple[int, int],
    shares: Floats,
    sums: NDArray[Any],
    samples: int,
) -> None:
    """sums[i mod len(sums), filter, p] += weight · D_j[p − d], for j in `span` and i in `rows`.

    Sources are taken in groups whose delays differ by less than the histories' margin of zeros.
    """
    lanes = simd.BYTES // changes.itemsize
    reach = changes.shape[1] - 2 * MARGIN
    pair, wide = np.empty((4, _PANEL)), np.empty((FILTERS, _PANEL))
    weights, starts = np.empty(FILTERS * _PANEL, changes.dtype), np.empty(_PANEL, np.int64)
    for first in range(span[0], span[1], _PANEL):
        count = min(_PANEL, span[1] - first)
        for i in range(rows[0], rows[1]):
            for column in range(0, count, simd.LANES):
                system.pairs(sources, first + column, targets, i, pair, column)
            _weigh(
                pair, count, shares, targets[system.BX, i] != 0 or targets[system.BZ, i] != 0, wide
            )
            column = 0
            while column < count:
                used, least, most = 0, samples, 0
                while column < count:
                    if pair[2, column] != 0 and pair[0, column] < samples:
                        delay = int(pair[0, column])
                        if max(most, delay) - min(least, delay) > MARGIN - lanes:
                            break
                        least, most = min(least, delay), max(most, delay)
                        starts[used] = (first + column) * changes.shape[1] + MARGIN - delay
                        for f in range(FILTERS):
                            weights[FILTERS * used + f] = wide[f, column]
                        used += 1
                    column += 1
                if used:
                    base = (i % len(sums)) * FILTERS * sums.shape[2]
                    for step in range(least - least % lanes, min(samples, most + reach), lanes):
                        _add_tile(changes, starts, weights, used, step, sums, base + step)
