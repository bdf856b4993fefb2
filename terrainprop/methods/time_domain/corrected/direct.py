"""`td_mfie` and `td_efie`: each pair convolves the current with its own weights, term by term."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.time_domain.corrected.filters import AHEAD, TAPS, integrated
from terrainprop.methods.time_domain.corrected.sums import add_term_by_term
from terrainprop.methods.time_domain.corrected.system import System
from terrainprop.methods.time_domain.histories import MARGIN, step_through, zero_histories
from terrainprop.runtime.workers import BLOCKS_AT_ONCE, Workers

_BLOCK = 8


def _deconvolved(weights: Floats, values: Floats) -> Floats:
    """The series that gives `values` when it is convolved with `weights`."""
    history, last = np.zeros(len(values) + 2 * MARGIN), len(values) - 1
    step_through(np.concatenate([weights[last::-1], np.zeros(MARGIN)]), values, history)
    return history[MARGIN:-MARGIN]


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    system = System(problem, mesh)
    samples, derivative = system.samples, system.half_derivative
    longer, kinds = samples + AHEAD, 1 + any(term.is_electric for term in system.terms)
    filters = np.pad([derivative, integrated(derivative)], ((0, 0), (TAPS, MARGIN)))
    currents = [zero_histories(len(mesh), longer) for _ in range(kinds)]
    sums = np.zeros((len(system.terms), BLOCKS_AT_ONCE * _BLOCK, longer + MARGIN))

    def add(i: int, first: int, last: int) -> None:
        spans, at = np.array([[first, last]]), i % sums.shape[1]
        for term, own in zip(system.terms, sums, strict=True):
            sources = system.table, currents[term.is_electric], spans
            add_term_by_term(*sources, system.table, i, term.flags, filters, own[at : at + 1])

    def far(start: int, stop: int, known: int) -> None:
        for i in range(start, stop):
            add(i, 0, known)

    def near(start: int, stop: int, known: int) -> None:
        for i in range(start, stop):
            add(i, known, i)
            total = sums[:, i % sums.shape[1]]
            rest = system.right_side(slice(i, i + 1), list(total[:, None, AHEAD:longer]))[0]
            total[:] = 0
            if system.is_explicit:
                own = np.convolve(-2 * rest, derivative)[:samples]
            elif system.is_lossy:
                own = _deconvolved(system.self_filter(*system.self_key(i)), rest)
            else:
                own = rest / system.self_terms[i]
            # A current goes on for as many steps as the taps look ahead, with no half derivative.
            for kind, histories in enumerate(currents):
                values = np.pad(
                    system.admittances[system.stretch[i]](own) if kind else own, (0, AHEAD)
                )
                histories[i, MARGIN : MARGIN + longer] = _deconvolved(derivative, values)

    workers.substitute(len(mesh), _BLOCK, 1, far, near)
    return Currents(mesh, currents[0][:, MARGIN : MARGIN + samples].copy())
