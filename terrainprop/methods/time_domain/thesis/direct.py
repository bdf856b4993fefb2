"""`td_mfie` and `td_efie`: every convolution summed term by term."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.time_domain.histories import (
    MARGIN,
    add_convolution,
    step_through,
    zero_histories,
)
from terrainprop.methods.time_domain.thesis import system
from terrainprop.methods.time_domain.thesis.receivers import Sum
from terrainprop.problem.windows import current_window_s
from terrainprop.runtime import simd
from terrainprop.runtime.jit import inline, kernel
from terrainprop.runtime.workers import BLOCKS_AT_ONCE, Workers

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


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    sent = problem.pulse.waveform(problem.pulse.times(current_window_s(problem)))
    samples = len(sent)
    table, amplitude = system.segment_table(problem, mesh), system.excitation(problem, mesh)
    factor, weights = system.self_term(problem, mesh, samples)
    reversed_weights = np.concatenate([weights[::-1], np.zeros(MARGIN)])
    changes = zero_histories(len(mesh), samples)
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

    workers.substitute(len(mesh), _BLOCK, 1, far, near)
    return Currents(mesh, np.cumsum(changes[:, MARGIN : MARGIN + samples], axis=1))


def summing(_: IntegralProblem, sent: Floats) -> Sum:
    def scattered(sources: Floats, changes: Floats, targets: Floats, i: int, count: int) -> Floats:
        total = np.zeros(len(sent) + MARGIN)
        _add_sources(sources, changes, 0, count, targets, i, total)
        return total[: len(sent)]

    return scattered
