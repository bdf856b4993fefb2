"""A segment's history is its current, or a filtered form of it, at each step of its retarded time.
These are the inner loops that delay, convolve and add histories, for both formulations."""

import numpy as np
from numpy.typing import DTypeLike, NDArray

from terrainprop.arrays import LIGHT_SPEED, Floats, Integers
from terrainprop.problem.model import Problem
from terrainprop.runtime import simd
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.jit import helper, inline, kernel

Reals = NDArray[np.floating]  # in single or double precision
Scratch = tuple[Integers, Reals]  # for a panel: where each source's history starts, and its weights

MARGIN = 64  # zeros on both sides of a history, for vector loads that run past it
PANEL = 40  # sources whose histories stay in cache while the targets pass
SUMS = 6  # vectors that stay in registers

_TILE = SUMS * simd.LANES
_COPLANAR = 1e-9  # a sine below this is round-off between two points of one facet


def step_m(problem: Problem) -> float:
    """c·Δt, the unit of every length in a table of points."""
    return LIGHT_SPEED / problem.pulse.sampling_rate_hz


def zero_histories(count: int, samples: int, real: DTypeLike = np.float64) -> Floats:
    return aligned_zeros((count, row_length(samples + 2 * MARGIN, real)), real)


@inline
def off_plane(sine: simd.Vector) -> simd.Vector:
    return simd.where_less(sine * sine, _COPLANAR**2, 0.0, sine)


@inline
def add_convolution(
    weights: Floats, histories: Floats, j: int, out: Floats, delay: int, count: int
) -> None:
    """out[delay + p] += Σ_q weights[p − q] · histories[j, q] for p < count."""
    history = j * histories.shape[1] + MARGIN
    longest = histories.shape[1] - 2 * MARGIN
    for p in range(0, count, _TILE):
        to = delay + p
        a0, a1, a2 = simd.load(out, to), simd.load(out, to + 8), simd.load(out, to + 16)
        a3, a4, a5 = simd.load(out, to + 24), simd.load(out, to + 32), simd.load(out, to + 40)
        for q in range(1 - simd.LANES, min(p + _TILE - simd.LANES + 1, count, longest)):
            values, lag = simd.load(histories, history + q), MARGIN + p - q
            a0 += values * simd.element(weights, lag)
            a1 += values * simd.element(weights, lag + 8)
            a2 += values * simd.element(weights, lag + 16)
            a3 += values * simd.element(weights, lag + 24)
            a4 += values * simd.element(weights, lag + 32)
            a5 += values * simd.element(weights, lag + 40)
        simd.store(out, to, a0)
        simd.store(out, to + 8, a1)
        simd.store(out, to + 16, a2)
        simd.store(out, to + 24, a3)
        simd.store(out, to + 32, a4)
        simd.store(out, to + 40, a5)


@helper
def _dot(a: Floats, a_start: int, b: Floats, b_start: int, count: int) -> float:
    total = simd.spread(0.0)
    for index in range(0, count, simd.LANES):
        total += simd.load(a, a_start + index) * simd.load(b, b_start + index)
    return simd.total(total)


@kernel("void(f8[::1], f8[::1], f8[::1])")
def step_through(reversed_weights: Floats, rest: Floats, history: Floats) -> None:
    """Solve the self term's triangular Toeplitz system one step at a time (Teles 3.33, 3.42)."""
    last = len(rest) - 1
    for p in range(len(rest)):
        past = _dot(reversed_weights, last - p, history, MARGIN, p)
        history[MARGIN + p] = (rest[p] - past) / reversed_weights[last]


@inline
def _add_tile(
    histories: Reals, panel: tuple[Integers, Reals, int], step: int, sums: Reals, to: int, few: bool
) -> None:
    """Six vectors of sums stay in registers: one vector of steps for each of six filters, or two
    for each of three. `few` is a constant at each call, so that each gets a loop of its own."""
    starts, weights, count = panel
    row, lanes = sums.shape[1], simd.BYTES // histories.itemsize
    other, later = (to + lanes, 0) if few else (to + 3 * row, 3 * PANEL)
    a0, a1, a2 = simd.load(sums, to), simd.load(sums, to + row), simd.load(sums, to + 2 * row)
    b0, b1 = simd.load(sums, other), simd.load(sums, other + row)
    b2 = simd.load(sums, other + 2 * row)
    for source in range(count):
        start = simd.element(starts, source) + step
        # Too many rows are read at once for the processor to see the pattern by itself.
        simd.prefetch(histories, start + 3 * lanes)
        values = simd.load(histories, start)
        a0 += values * simd.element(weights, source)
        a1 += values * simd.element(weights, source + PANEL)
        a2 += values * simd.element(weights, source + 2 * PANEL)
        if few:
            simd.prefetch(histories, start + 4 * lanes)
            values = simd.load(histories, start + lanes)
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
    histories: Reals,
    span: tuple[int, int],
    delays: Floats,
    sizes: Floats,
    shares: Floats,
    scratch: Scratch,
    sums: Reals,
    samples: int,
) -> None:
    """sums[filter, p] += shares[filter, j] · histories[first + j, p − delays[j]], if sizes[j] ≠ 0.

    Sources are taken in groups whose delays differ by less than the histories' margin of zeros.
    """
    (first, count), (starts, weights), filters = span, scratch, len(shares)
    tile, reach = (
        SUMS // filters * simd.BYTES // histories.itemsize,
        histories.shape[1] - 2 * MARGIN,
    )
    column = 0
    while column < count:
        used, least, most = 0, samples, 0
        while column < count:
            if sizes[column] != 0 and delays[column] < samples:
                delay = int(delays[column])
                if max(most, delay) - min(least, delay) > MARGIN - tile:
                    break
                least, most = min(least, delay), max(most, delay)
                starts[used] = (first + column) * histories.shape[1] + MARGIN - delay
                for f in range(filters):
                    weights[f * PANEL + used] = shares[f, column]
                used += 1
            column += 1
        for step in range(least - least % tile, min(samples, most + reach) if used else 0, tile):
            if filters == SUMS:
                _add_tile(histories, (starts, weights, used), step, sums, step, False)
            else:
                _add_tile(histories, (starts, weights, used), step, sums, step, True)
