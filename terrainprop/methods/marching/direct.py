"""`td_mfie` and `td_efie`: every convolution summed term by term."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.marching import system
from terrainprop.methods.marching.receivers import MARGIN, received
from terrainprop.problem.model import Receivers
from terrainprop.problem.windows import current_window_s
from terrainprop.runtime import simd
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.jit import helper, inline, kernel
from terrainprop.runtime.workers import BLOCKS_AT_ONCE, Workers

_TILE = 6 * simd.LANES  # outputs held in registers
_BLOCK = 8


@inline
def _fill_weights(weights: Floats, roots: Floats, count: int, pair: tuple[float, ...]) -> None:
    """weights[MARGIN + l] = first·w1 + second·w2 for l < count."""
    start, first, second = pair
    for lag in range(0, count, simd.LANES):
        s = simd.lane_numbers() + (lag + start)
        simd.store(roots, lag + 1, simd.sqrt(s) * (first + s * (second * (2 / 3))))
    for lag in range(0, count, simd.LANES):
        simd.store(weights, MARGIN + lag, simd.load(roots, lag + 1) - simd.load(roots, lag))


@inline
def add_convolution(
    weights: Floats, changes: Floats, j: int, out: Floats, delay: int, count: int
) -> None:
    """out[delay + p] += Σ_q weights[p − q] D_j[q] for p < count."""
    history = j * changes.shape[1] + MARGIN
    longest = changes.shape[1] - 2 * MARGIN
    for p in range(0, count, _TILE):
        to = delay + p
        a0, a1, a2 = simd.load(out, to), simd.load(out, to + 8), simd.load(out, to + 16)
        a3, a4, a5 = simd.load(out, to + 24), simd.load(out, to + 32), simd.load(out, to + 40)
        for q in range(1 - simd.LANES, min(p + _TILE - simd.LANES + 1, count, longest)):
            values, lag = simd.load(changes, history + q), MARGIN + p - q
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


@kernel("void(f8[:, ::1], f8[:, ::1], i8, i8, f8[:, ::1], i8, f8[::1])")
def _add_sources(
    sources: Floats, changes: Floats, start: int, stop: int, targets: Floats, i: int, out: Floats
) -> None:
    """Add the sources from `start` to `stop` to target i's sum. `out` ends with a margin."""
    samples = len(out) - MARGIN
    weights, roots = np.zeros(samples + 3 * MARGIN), np.zeros(samples + MARGIN)
    pair = np.empty((4, simd.LANES))
    for group in range(start, stop, simd.LANES):
        system.pairs(sources, group, targets, i, pair, 0)
        for lane in range(min(simd.LANES, stop - group)):
            if pair[2, lane] != 0 and pair[0, lane] < samples:
                delay = int(pair[0, lane])
                count = samples - delay
                terms = pair[1, lane], pair[2, lane], pair[3, lane]
                _fill_weights(weights, roots, count + simd.LANES, terms)
                add_convolution(weights, changes, group + lane, out, delay, count)


@helper
def _dot(a: Floats, a_start: int, b: Floats, b_start: int, count: int) -> float:
    total = simd.spread(0.0)
    for index in range(0, count, simd.LANES):
        total += simd.load(a, a_start + index) * simd.load(b, b_start + index)
    return simd.total(total)


@kernel("void(f8[::1], f8[::1], f8[::1])")
def step_through(reversed_weights: Floats, rest: Floats, history: Floats) -> None:
    """Solve the self term's triangular Toeplitz system one step at a time (3.33, 3.42)."""
    last = len(rest) - 1
    for p in range(len(rest)):
        past = _dot(reversed_weights, last - p, history, MARGIN, p)
        history[MARGIN + p] = (rest[p] - past) / reversed_weights[last]


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    sent = problem.pulse.waveform(problem.pulse.times(current_window_s(problem)))
    samples = len(sent)
    table, amplitude = system.segment_table(problem, mesh), system.excitation(problem, mesh)
    factor, weights = system.self_term(problem, mesh, samples)
    reversed_weights = np.concatenate([weights[::-1], np.zeros(MARGIN)])
    changes = aligned_zeros((len(mesh), row_length(samples + 2 * MARGIN)))
    sums = np.zeros((BLOCKS_AT_ONCE * _BLOCK, samples + MARGIN))

    def far(start: int, stop: int, known: int) -> None:
        for i in range(start, stop):
            _add_sources(table, changes, 0, known, table, i, sums[i % len(sums)])

    def near(start: int, stop: int, known: int) -> None:
        for i in range(start, stop):
            total = sums[i % len(sums)]
            _add_sources(table, changes, known, i, table, i, total)
            rest = (amplitude[i] * sent - total[:samples]) / factor[i]
            step_through(reversed_weights, rest, changes[i])
            total[:] = 0

    workers.march(len(mesh), _BLOCK, 1, far, near)
    return Currents(mesh, np.cumsum(changes[:, MARGIN : MARGIN + samples], axis=1))


def receive(
    problem: IntegralProblem,
    currents: Currents,
    receivers: Receivers,
    window_s: float,
    workers: Workers,
) -> Floats:
    samples = problem.pulse.samples(window_s)

    def scattered(sources: Floats, changes: Floats, targets: Floats, i: int, heard: int) -> Floats:
        total = np.zeros(samples + MARGIN)
        _add_sources(sources, changes, 0, heard, targets, i, total)
        return total[:samples]

    return received(problem, currents, receivers, window_s, scattered, workers)
