"""The inner loop of the FFT methods: delay each source, and add it to each filter's sum."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.methods.marching import system
from terrainprop.methods.marching.filters import FILTERS, TERMS
from terrainprop.methods.marching.receivers import MARGIN
from terrainprop.runtime import simd
from terrainprop.runtime.jit import helper, inline, kernel

PANEL = 40  # sources whose histories stay in cache while the targets pass


@inline
def _share(shares: Floats, which: int, x: Any) -> Any:
    result = simd.spread(simd.element(shares, which * TERMS))
    for power in range(1, TERMS):
        result = result * x + simd.element(shares, which * TERMS + power)
    return result


@inline
def _weigh(pair: Floats, count: int, shares: Floats, with_j2: bool, weights: Floats) -> None:
    """weights[filter, source] for a panel whose `pair` rows are filled."""
    filters = shares.shape[1]
    for column in range(0, count, simd.LANES):
        x = 2.0 * simd.sqrt(simd.load(pair, PANEL + column)) - 1.0
        first, second = simd.load(pair, 2 * PANEL + column), simd.load(pair, 3 * PANEL + column)
        for f in range(filters):
            weight = first * _share(shares, f, x)
            if with_j2:
                weight += second * _share(shares, filters + f, x)
            simd.store(weights, f * PANEL + column, weight)


@inline
def _add_tile(
    changes: NDArray[Any], panel: tuple[Any, Any, int], step: int, sums: Any, to: int, few: bool
) -> None:
    """Six vectors of sums stay in registers: one vector of steps for each of six filters, or two
    for each of three. `few` is a constant at each call, so that each gets a loop of its own."""
    starts, weights, count = panel
    row, lanes = sums.shape[1], simd.BYTES // changes.itemsize
    other, later = (to + lanes, 0) if few else (to + 3 * row, 3 * PANEL)
    a0, a1, a2 = simd.load(sums, to), simd.load(sums, to + row), simd.load(sums, to + 2 * row)
    b0, b1 = simd.load(sums, other), simd.load(sums, other + row)
    b2 = simd.load(sums, other + 2 * row)
    for source in range(count):
        start = simd.element(starts, source) + step
        # Too many rows are read at once for the processor to see the pattern by itself.
        simd.prefetch(changes, start + 3 * lanes)
        values = simd.load(changes, start)
        a0 += values * simd.element(weights, source)
        a1 += values * simd.element(weights, source + PANEL)
        a2 += values * simd.element(weights, source + 2 * PANEL)
        if few:
            simd.prefetch(changes, start + 4 * lanes)
            values = simd.load(changes, start + lanes)
        b0 += values * simd.element(weights, later + source)
        b1 += values * simd.element(weights, later + source + PANEL)
        b2 += values * simd.element(weights, later + source + 2 * PANEL)
    simd.store(sums, to, a0)
    simd.store(sums, to + row, a1)
    simd.store(sums, to + 2 * row, a2)
    simd.store(sums, other, b0)
    simd.store(sums, other + row, b1)
    simd.store(sums, other + 2 * row, b2)


@helper
def add_panel(
    changes: NDArray[Any],
    span: tuple[int, int],
    delays: Floats,
    sizes: Floats,
    shares: Floats,
    room: Any,
    sums: Any,
    samples: int,
) -> None:
    """sums[filter, p] += shares[filter, j] · changes[first + j, p − delays[j]], if sizes[j] ≠ 0.

    Sources are taken in groups whose delays differ by less than the histories' margin of zeros.
    """
    (first, count), (starts, weights), filters = span, room, len(shares)
    tile, reach = FILTERS // filters * simd.BYTES // changes.itemsize, changes.shape[1] - 2 * MARGIN
    column = 0
    while column < count:
        used, least, most = 0, samples, 0
        while column < count:
            if sizes[column] != 0 and delays[column] < samples:
                delay = int(delays[column])
                if max(most, delay) - min(least, delay) > MARGIN - tile:
                    break
                least, most = min(least, delay), max(most, delay)
                starts[used] = (first + column) * changes.shape[1] + MARGIN - delay
                for f in range(filters):
                    weights[f * PANEL + used] = shares[f, column]
                used += 1
            column += 1
        for step in range(least - least % tile, min(samples, most + reach) if used else 0, tile):
            if filters == FILTERS:
                _add_tile(changes, (starts, weights, used), step, sums, step, False)
            else:
                _add_tile(changes, (starts, weights, used), step, sums, step, True)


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
    """sums[i mod len(sums), filter, p] += weight · D_j[p − d], for j in `span` and i in `rows`."""
    filters = shares.shape[1]
    pair, wide = np.empty((4, PANEL)), np.empty((FILTERS, PANEL))
    room = np.empty(PANEL, np.int64), np.empty(FILTERS * PANEL, changes.dtype)
    for first in range(span[0], span[1], PANEL):
        count = min(PANEL, span[1] - first)
        for i in range(rows[0], rows[1]):
            for column in range(0, count, simd.LANES):
                system.pairs(sources, first + column, targets, i, pair, column)
            _weigh(
                pair, count, shares, targets[system.BX, i] != 0 or targets[system.BZ, i] != 0, wide
            )
            own = sums[i % len(sums)]
            add_panel(changes, (first, count), pair[0], pair[2], wide[:filters], room, own, samples)
