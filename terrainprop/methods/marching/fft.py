"""`td_mfie_fft` and `td_efie_fft`: the system of `direct`, with its convolutions done by FFT.

Convolution is linear, so a target first adds up its delayed sources, once for each of six
filters, and then convolves just those six sums. A pair costs 6n operations in place of n²/2.
`solver: fast` does the sums in single precision.
"""

import threading

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.marching import system
from terrainprop.methods.marching.convolution import FilterSum, convolve, inverse_series
from terrainprop.methods.marching.filters import FEW_FILTERS, FILTERS, filter_bank
from terrainprop.methods.marching.receivers import MARGIN, received
from terrainprop.methods.marching.tiles import add_sources
from terrainprop.problem.model import Receivers
from terrainprop.problem.windows import current_window_s
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.workers import BLOCKS_AT_ONCE, Workers

_BLOCK = 32
_ROWS_PER_TASK = 16


def _filter_count(problem: IntegralProblem) -> int:
    lean = problem.solver == "fast" and problem.equation == "mfie" and problem.tolerance_db >= 0.1
    return FEW_FILTERS if lean else FILTERS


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
    changes = aligned_zeros((len(mesh), row_length(samples + 2 * MARGIN, real)), real)
    sums = aligned_zeros((BLOCKS_AT_ONCE * _BLOCK, len(filters), row_length(samples, real)), real)
    currents = np.empty((len(mesh), samples))

    def far(start: int, stop: int, known: int) -> None:
        add_sources(table, changes, (0, known), table, (start, stop), shares, sums, samples)

    def near(start: int, stop: int, known: int) -> None:
        for i in range(start, stop):
            add_sources(table, changes, (known, i), table, (i, i + 1), shares, sums, samples)
            total = sums[i % len(sums)]
            rest = amplitude[i] * alone - filter_sum(total)
            np.divide(rest, factor[i], out=changes[i, MARGIN : MARGIN + samples])
            total[:] = 0
        changed = changes[start:stop, MARGIN : MARGIN + samples]
        np.cumsum(changed.astype(float), axis=1, out=currents[start:stop])

    workers.march(len(mesh), _BLOCK, _ROWS_PER_TASK, far, near)
    return Currents(mesh, currents)


def receive(
    problem: IntegralProblem,
    currents: Currents,
    receivers: Receivers,
    window_s: float,
    workers: Workers,
) -> Floats:
    sent = problem.pulse.waveform(problem.pulse.times(window_s))
    samples = len(sent)
    filters, shares = filter_bank(sent, problem.reads_ez)
    own = threading.local()

    def scattered(sources: Floats, changes: Floats, targets: Floats, i: int, heard: int) -> Floats:
        if not hasattr(own, "filter_sum"):
            own.filter_sum = FilterSum(filters)
        sums = aligned_zeros((1, FILTERS, row_length(samples)))
        add_sources(sources, changes, (0, heard), targets, (i, i + 1), shares, sums, samples)
        return own.filter_sum(sums[0])

    return received(problem, currents, receivers, window_s, scattered, workers)
