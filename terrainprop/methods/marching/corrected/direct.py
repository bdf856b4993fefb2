"""`td_mfie` and `td_efie`: each pair convolves the current with its own weights, term by term."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.marching.corrected.filters import AHEAD, TAPS, integrated
from terrainprop.methods.marching.corrected.sums import add_term_by_term
from terrainprop.methods.marching.corrected.system import System
from terrainprop.methods.marching.direct import step_through
from terrainprop.methods.marching.receivers import MARGIN
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.workers import BLOCKS_AT_ONCE, Workers

_BLOCK = 8


def _undone(weights: Floats, values: Floats) -> Floats:
    """The series that gives `values` when it is convolved with `weights`."""
    history = np.zeros(len(values) + 2 * MARGIN)
    step_through(
        np.concatenate([weights[len(values) - 1 :: -1], np.zeros(MARGIN)]), values, history
    )
    return history[MARGIN:-MARGIN]


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    system = System(problem, mesh)
    samples, derivative = system.samples, system.half_derivative
    longer, kinds = samples + AHEAD, 1 + any(channel.is_electric for channel in system.channels)
    filters = np.pad([derivative, integrated(derivative)], ((0, 0), (TAPS, MARGIN)))
    currents = aligned_zeros((kinds, len(mesh), row_length(longer + 2 * MARGIN)))
    sums = np.zeros((len(system.channels), BLOCKS_AT_ONCE * _BLOCK, longer + MARGIN))

    def listen(i: int, first: int, last: int) -> None:
        spans, at = np.array([[first, last]]), i % sums.shape[1]
        for channel, own in zip(system.channels, sums, strict=True):
            sources = system.table, currents[int(channel.is_electric)], spans
            add_term_by_term(*sources, system.table, i, channel.flags, filters, own[at : at + 1])

    def far(start: int, stop: int, known: int) -> None:
        for i in range(start, stop):
            listen(i, 0, known)

    def near(start: int, stop: int, known: int) -> None:
        for i in range(start, stop):
            listen(i, known, i)
            heard = sums[:, i % sums.shape[1]]
            rest = system.rest(slice(i, i + 1), list(heard[:, None, AHEAD:longer]))[0]
            heard[:] = 0
            if system.is_explicit:
                own = np.convolve(-2 * rest, derivative)[:samples]
            else:
                own = (
                    _undone(system.own_filter(*system.own_key(i)), rest)
                    if system.is_lossy
                    else rest / system.own[i]
                )
            # A current goes on for as many steps as the taps look ahead, with no half derivative.
            for kind in range(kinds):
                values = system.weigh[system.stretch[i]](own) if kind else own
                currents[kind, i, MARGIN : MARGIN + longer] = _undone(
                    derivative, np.pad(values, (0, AHEAD))
                )

    workers.march(len(mesh), _BLOCK, 1, far, near)
    return Currents(mesh, currents[0, :, MARGIN : MARGIN + samples].copy())
