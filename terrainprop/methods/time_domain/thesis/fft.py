"""`td_mfie_fft` and `td_efie_fft`: the system of `direct`, with its convolutions done by FFT.

Convolution is linear, so a target first adds up its delayed sources, once for each of six
filters, and then convolves just those six sums. A pair costs 6n operations in place of n²/2.
`solver: fast` does the sums in single precision. This is our form of Teles's 3.47 and 3.50:
docs/thesis.md, "The FFT currents".
"""

import threading

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.time_domain.convolution import FilterSum, convolve, inverse_series
from terrainprop.methods.time_domain.costs import COARSE_DB
from terrainprop.methods.time_domain.histories import (
    MARGIN,
    PANEL,
    Reals,
    add_panel,
    zero_histories,
)
from terrainprop.methods.time_domain.thesis import system
from terrainprop.methods.time_domain.thesis.filters import FEW_FILTERS, FILTERS, TERMS, filter_bank
from terrainprop.methods.time_domain.thesis.receivers import Sum
from terrainprop.problem.windows import current_window_s
from terrainprop.runtime import simd
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.jit import inline, kernel
from terrainprop.runtime.workers import BLOCKS_AT_ONCE, Workers

_BLOCK = 32
_ROWS_PER_TASK = 16


@inline
def _share(shares: Floats, which: int, x: simd.Vector) -> simd.Vector:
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


@kernel(
    *(
        f"void(f8[:, ::1], {real}[:, ::1], UniTuple(i8, 2), f8[:, ::1], UniTuple(i8, 2),"
        f" f8[:, :, ::1], {real}[:, :, ::1], i8)"
        for real in ("f8", "f4")
    )
)
def _add_sources(
    sources: Floats,
    changes: Reals,
    span: tuple[int, int],
    targets: Floats,
    rows: tuple[int, int],
    shares: Floats,
    sums: Reals,
    samples: int,
) -> None:
    """sums[i mod len(sums), filter, p] += weight · D_j[p − d], for j in `span` and i in `rows`."""
    pair, weights = np.empty((4, PANEL)), np.empty((shares.shape[1], PANEL))
    scratch = np.empty(PANEL, np.int64), np.empty(FILTERS * PANEL, changes.dtype)
    for first in range(span[0], span[1], PANEL):
        count = min(PANEL, span[1] - first)
        for i in range(rows[0], rows[1]):
            for column in range(0, count, simd.LANES):
                system.pairs(sources, first + column, targets, i, pair, column)
            with_j2 = targets[system.BX, i] != 0 or targets[system.BZ, i] != 0
            _weigh(pair, count, shares, with_j2, weights)
            own = sums[i % len(sums)]
            add_panel(changes, (first, count), pair[0], pair[2], weights, scratch, own, samples)


def _filter_count(problem: IntegralProblem) -> int:
    is_coarse = problem.solver == "fast" and problem.tolerance_db >= COARSE_DB
    return FEW_FILTERS if is_coarse and problem.equation == "mfie" else FILTERS


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    sent = problem.pulse.waveform(problem.pulse.times(current_window_s(problem)))
    samples = len(sent)
    real = np.float32 if problem.solver == "fast" else np.float64
    table, amplitude = system.segment_table(problem, mesh), system.excitation(problem, mesh)
    factor, weights = system.self_term(problem, mesh, samples)
    filters, shares = filter_bank(sent, problem.equation == "efie", _filter_count(problem))
    # The self term holds the unknown. Its inverse is folded into the filters and the pulse.
    inverse = inverse_series(weights)
    filter_sum = FilterSum(np.array([convolve(row, inverse) for row in filters]), real)
    alone = convolve(sent, inverse)
    changes = zero_histories(len(mesh), samples, real)
    sums = aligned_zeros((BLOCKS_AT_ONCE * _BLOCK, len(filters), row_length(samples, real)), real)
    currents = np.empty((len(mesh), samples))

    def far(start: int, stop: int, known: int) -> None:
        _add_sources(table, changes, (0, known), table, (start, stop), shares, sums, samples)

    def near(start: int, stop: int, known: int) -> None:
        for i in range(start, stop):
            _add_sources(table, changes, (known, i), table, (i, i + 1), shares, sums, samples)
            total = sums[i % len(sums)]
            rest = amplitude[i] * alone - filter_sum(total)
            np.divide(rest, factor[i], out=changes[i, MARGIN : MARGIN + samples])
            total[:] = 0
        changed = changes[start:stop, MARGIN : MARGIN + samples]
        np.cumsum(changed.astype(float), axis=1, out=currents[start:stop])

    workers.substitute(len(mesh), _BLOCK, _ROWS_PER_TASK, far, near)
    return Currents(mesh, currents)


def summing(problem: IntegralProblem, sent: Floats) -> Sum:
    samples = len(sent)
    filters, shares = filter_bank(sent, problem.reads_ez)
    own = threading.local()

    def scattered(sources: Floats, changes: Floats, targets: Floats, i: int, count: int) -> Floats:
        if not hasattr(own, "filter_sum"):
            own.filter_sum = FilterSum(filters)
        sums = aligned_zeros((1, FILTERS, row_length(samples)))
        _add_sources(sources, changes, (0, count), targets, (i, i + 1), shares, sums, samples)
        return own.filter_sum(sums[0])

    return scattered
