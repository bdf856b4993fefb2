"""Add delayed histories to a target's sums. A history has `MARGIN` zeros on both sides."""

import numpy as np
from numpy.polynomial import Polynomial

from terrainprop.arrays import Floats, Integers
from terrainprop.methods.time_domain.corrected.filters import AHEAD, TAPS, tap_polynomials
from terrainprop.methods.time_domain.corrected.pairs import coupling
from terrainprop.methods.time_domain.histories import (
    MARGIN,
    PANEL,
    Reals,
    Scratch,
    add_convolution,
    add_panel,
)
from terrainprop.runtime import simd
from terrainprop.runtime.jit import helper, inline, kernel

_Scratch = tuple[Floats, Floats, Floats, Scratch, Reals]

# [tap, power]: its weight in 1 − φ, highest power first.
_LAGRANGE = np.array([each(Polynomial([1, -1])).coef[::-1] for each in tap_polynomials()])


@inline
def _fill(
    sources: Floats,
    span: tuple[int, int],
    targets: Floats,
    i: int,
    flags: int,
    pair: Floats,
    taps: Floats,
) -> None:
    """For a panel of sources: the rows whole delay, `first` and `second`, and those of the taps."""
    for column in range(0, span[1] - span[0], simd.LANES):
        delay, first, second = coupling(sources, span[0] + column, targets, i, flags)
        whole = simd.floor(delay)
        simd.store(pair, column, whole)
        simd.store(pair, PANEL + column, first)
        simd.store(pair, 2 * PANEL + column, second)
        for tap in range(TAPS):
            weight = simd.spread(_LAGRANGE[tap, 0])
            for power in range(1, TAPS):
                weight = weight * (whole + 1.0 - delay) + _LAGRANGE[tap, power]
            simd.store(taps, tap * PANEL + column, weight)


@helper
def _add_spans(
    sources: Floats,
    histories: Reals,
    spans: Integers,
    targets: Floats,
    i: int,
    flags: int,
    scratch: _Scratch,
    out: Reals,
) -> None:
    """out[(first, second), step] += the field at target i. Each tap first gets a sum of its own, so
    that a history is read once for all six."""
    pair, taps, weights, panel, sums = scratch
    samples, is_used = out.shape[1], np.zeros(2, np.bool_)
    for span in spans:
        for first in range(span[0], span[1], PANEL):
            count = min(PANEL, span[1] - first)
            _fill(sources, (first, first + count), targets, i, flags, pair, taps)
            for order in range(2):
                sizes = pair[1 + order]
                if not sizes[:count].any():
                    continue
                is_used[order] = True
                for tap in range(TAPS):
                    for column in range(count):
                        weights[tap, column] = taps[tap, column] * sizes[column]
                which, steps = (first, count), samples + AHEAD
                add_panel(histories, which, pair[0], sizes, weights, panel, sums[order], steps)
    for order in range(2):
        for tap in range(TAPS if is_used[order] else 0):
            lag = tap - AHEAD
            own, into = sums[order, tap, max(-lag, 0) :], out[order, max(lag, 0) :]
            for step in range(len(into)):
                into[step] += own[step]
            own = sums[order, tap]
            for step in range(len(own)):
                own[step] = 0


@inline
def _scratch(histories: Reals, samples: int) -> _Scratch:
    width = (samples + AHEAD) // 32 * 32 + 48
    panel = np.empty(PANEL, np.int64), np.empty(TAPS * PANEL, histories.dtype)
    sums = np.zeros((2, TAPS, width), histories.dtype)
    return np.empty((3, PANEL)), np.empty((TAPS, PANEL)), np.empty((TAPS, PANEL)), panel, sums


@kernel(
    *(
        f"void(f8[:, ::1], {r}[:, ::1], i8[:, ::1], f8[:, ::1], i8, i8, {r}[:, :, ::1])"
        for r in ("f8", "f4")
    )
)
def add_delayed(
    sources: Floats,
    histories: Reals,
    spans: Integers,
    targets: Floats,
    start: int,
    flags: int,
    out: Reals,
) -> None:
    """out[n] gains the field at target `start` + n of the sources in `spans`."""
    scratch = _scratch(histories, out.shape[2])
    for n in range(len(out)):
        _add_spans(sources, histories, spans, targets, start + n, flags, scratch, out[n])


@kernel(*(f"void(f8[:, ::1], {r}[:, ::1], i8, i8, {r}[:, ::1], f8[::1])" for r in ("f8", "f4")))
def substitute(
    table: Floats, histories: Reals, start: int, flags: int, rest: Reals, own: Floats
) -> None:
    """Solve a run of segments whose self term is a mere factor, `own`. `rest` is their right-hand
    side, less the field of every earlier run."""
    samples, spans = rest.shape[1], np.empty((1, 2), np.int64)
    scratch, total = _scratch(histories, samples), np.empty((2, samples), histories.dtype)
    for n in range(len(rest)):
        total[0], spans[0, 0], spans[0, 1] = 0, start, start + n
        _add_spans(table, histories, spans, table, start + n, flags, scratch, total)
        history, factor = histories[start + n, MARGIN:], 1 / own[n]
        for step in range(samples):
            history[step] = (rest[n, step] - total[0, step]) * factor


@kernel("void(f8[:, ::1], f8[:, ::1], i8[:, ::1], f8[:, ::1], i8, i8, f8[:, ::1], f8[:, ::1])")
def add_term_by_term(
    sources: Floats,
    currents: Floats,
    spans: Integers,
    targets: Floats,
    start: int,
    flags: int,
    filters: Floats,
    out: Floats,
) -> None:
    """The same from the currents themselves: each pair convolves with weights of its own. `filters`
    has the half derivative and its integral after `TAPS` zeros, and `out` begins `AHEAD` early and
    ends with a margin."""
    samples = out.shape[1] - MARGIN
    pair, taps = np.empty((3, PANEL)), np.empty((TAPS, PANEL))
    weights = np.zeros(samples + 3 * MARGIN)
    for span in spans:
        for first in range(span[0], span[1], PANEL):
            for n in range(len(out)):
                last = min(first + PANEL, span[1])
                _fill(sources, (first, last), targets, start + n, flags, pair, taps)
                for column in range(last - first):
                    a, b, count = pair[1, column], pair[2, column], samples - int(pair[0, column])
                    if (a == 0 and b == 0) or count <= 0:
                        continue
                    for lag in range(0, count + simd.LANES, simd.LANES):
                        weight = simd.spread(0.0)
                        for tap in range(TAPS):
                            at = TAPS + lag - tap
                            mixed = simd.row(filters, 0, at) * a + simd.row(filters, 1, at) * b
                            weight += mixed * taps[tap, column]
                        simd.store(weights, MARGIN + lag, weight)
                    add_convolution(
                        weights, currents, first + column, out[n], samples - count, count
                    )
