"""`td_mfie_fft` and `td_efie_fft`: a pair only delays the half derivative, which is taken once for
each segment, by FFT. Over ideal ground the MFIE needs it only to report the currents."""

import functools
from typing import Any

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.marching.convolution import Filter, inverse_series
from terrainprop.methods.marching.corrected import pairs
from terrainprop.methods.marching.corrected.filters import integrated
from terrainprop.methods.marching.corrected.sums import add_delayed, substitute
from terrainprop.methods.marching.corrected.system import System
from terrainprop.methods.marching.corrected.tree import Tree, runs_of
from terrainprop.methods.marching.method import uses_tree
from terrainprop.methods.marching.receivers import MARGIN
from terrainprop.runtime.alignment import aligned_zeros, first_rows, row_length
from terrainprop.runtime.workers import Advance, Workers

_POINTS, _FEW_POINTS = 10, 6  # on a run; the second for `solver: fast` at an ordinary tolerance
_ROWS_PER_TASK = 8
_SHARED_FROM = 4000  # pairs; fewer are not worth waking a thread for


class _March:
    """Sums are [channel, target, (first, second), step]."""

    def __init__(self, system: System, tree: Tree | None, rows: int, workers: Workers) -> None:
        self._system, self._tree, self._workers = system, tree, workers
        self._table = tree.table if tree else system.table
        self._real: Any = np.float32 if tree else np.float64
        shape = rows, row_length(system.samples + 2 * MARGIN, self._real)
        kinds = 1 + any(channel.is_electric for channel in system.channels)
        self.histories = [aligned_zeros(shape, self._real) for _ in range(kinds)]
        self._steps = slice(MARGIN, MARGIN + system.samples)
        self._derive = Filter(system.half_derivative[: system.samples], self._real)
        self._explicit = np.empty(
            (len(system.own) * system.is_explicit, system.samples), self._real
        )
        self._inverse = functools.lru_cache(maxsize=8)(self._build_inverse)

    def _build_inverse(self, *key: Any) -> Filter:
        return Filter(inverse_series(self._system.own_filter(*key)))

    def silence(self, targets: int) -> Any:
        return np.zeros((len(self._system.channels), targets, 2, self._system.samples), self._real)

    def listen(self, spans: Integers, start: int, sums: Any) -> None:
        def work(first: int, last: int) -> None:
            for channel, own in zip(self._system.channels, sums, strict=True):
                sources = self._table, self.histories[channel.is_electric], spans
                add_delayed(*sources, self._table, start + first, channel.flags, own[first:last])

        if (count := (spans[:, 1] - spans[:, 0]).sum() * sums.shape[1]) > _SHARED_FROM:
            self._workers.split(work, sums.shape[1], _ROWS_PER_TASK)
        elif count:
            work(0, sums.shape[1])

    def _rest(self, rows: slice, sums: Any) -> Floats:
        heard = [
            each[:, 0] + integrated(each[:, 1]) if each[:, 1].any() else each[:, 0] for each in sums
        ]
        return self._system.rest(rows, heard)

    def solve_leaf(self, rows: slice, sums: Any) -> None:
        """On one straight piece, only the first channel passes between segments."""
        system, (magnetic, *electric), rest = self._system, self.histories, self._rest(rows, sums)
        flags = system.channels[0].flags
        if system.is_explicit:
            self._explicit[rows] = -2 * rest
            magnetic[rows, self._steps] = self._derive(self._explicit[rows])
        elif not system.is_lossy:
            substitute(
                self._table, magnetic, rows.start, flags, rest.astype(self._real), system.own[rows]
            )
        else:
            for i, own in enumerate(rest, rows.start):
                heard = np.zeros((1, 2, system.samples), self._real)
                add_delayed(
                    self._table, magnetic, np.array([[rows.start, i]]), self._table, i, flags, heard
                )
                magnetic[i, self._steps] = self._inverse(*system.own_key(i))(own - heard[0, 0])
        for history in electric:
            history[rows, self._steps] = system.weigh[system.stretch[rows.start]](
                magnetic[rows, self._steps]
            )

    def solve_run(self, number: int, from_afar: Any, advance: Advance) -> None:
        """`from_afar` is what its points hear by way of the runs that it is part of."""
        tree = self._tree
        assert tree
        run, points = tree.runs[number], tree.points_of(number)
        self.listen(tree.heard_by(number, True), points.start, from_afar)
        parts = [tree.points_of(half) for half in run.halves] or [slice(run.start, run.stop)]
        for part, half in zip(parts, run.halves or (None,), strict=True):
            weights = tree.weights(number, part).astype(self._real)
            sums = (weights @ from_afar.reshape(len(from_afar), tree.order, -1)).reshape(
                len(from_afar), len(weights), 2, -1
            )
            if half is None:
                self.listen(tree.heard_by(number, False), run.start, sums)
                self.solve_leaf(part, sums)
                advance(run.stop - run.start)
            else:
                self.solve_run(half, sums, advance)
            weights *= self._table[pairs.LENGTH, part, None].astype(self._real)
            for history in self.histories:
                history[points] += weights.T @ history[part]

    def finish(self) -> Floats:
        """The currents. They take the place of the histories, which can fill a gigabyte."""
        if self._system.is_explicit:
            return self._explicit
        currents = first_rows(self.histories.pop(0), len(self._system.own))[:, self._steps]
        integral = Filter(self._system.half_integral, self._real)

        def integrate(start: int, stop: int) -> None:
            currents[start:stop] = integral(currents[start:stop])

        self._workers.split(integrate, len(currents), 64)
        return currents


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    system, count, tree = System(problem, mesh), len(mesh), None
    if uses_tree(problem, count):
        is_lean = problem.solver == "fast" and problem.tolerance_db >= 0.1
        tree = Tree(problem, mesh, _FEW_POINTS if is_lean else _POINTS)
    march = _March(system, tree, tree.rows if tree else count, workers)
    with workers.bar("currents", count if tree else count**2) as advance:
        for top in tree.tops if tree else ():
            march.solve_run(top, march.silence(tree.order if tree else 0), advance)
        for start, stop, halves in () if tree else runs_of(problem, mesh)[0]:
            if not halves:
                march.listen(np.array([[0, start]]), start, sums := march.silence(stop - start))
                march.solve_leaf(slice(start, stop), sums)
                advance(stop**2 - start**2)
    return Currents(mesh, march.finish())
