"""`td_mfie_fft` and `td_efie_fft`: a pair only delays the half derivative, which is taken once for
each segment, by FFT. Over ideal ground the MFIE needs it only to report the currents."""

import functools

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.time_domain.convolution import Filter, inverse_series
from terrainprop.methods.time_domain.corrected import pairs
from terrainprop.methods.time_domain.corrected.filters import integrated
from terrainprop.methods.time_domain.corrected.sums import add_delayed, substitute
from terrainprop.methods.time_domain.corrected.system import System
from terrainprop.methods.time_domain.corrected.tree import Tree, runs_of
from terrainprop.methods.time_domain.costs import tree_points
from terrainprop.methods.time_domain.histories import MARGIN, Reals, zero_histories
from terrainprop.runtime.alignment import aligned_zeros, first_rows
from terrainprop.runtime.workers import Advance, Workers

_ROWS_PER_TASK = 8
_SHARED_FROM = 4000  # pairs; fewer are not worth waking a thread for


class _Substitution:
    """Sums are [term, target, (first, second), step]."""

    def __init__(self, system: System, tree: Tree | None, workers: Workers) -> None:
        self._system, self._workers, count = system, workers, len(system.self_terms)
        self._table, rows = (tree.table, tree.rows) if tree else (system.table, count)
        self._real: type[np.floating] = np.float32 if tree else np.float64
        kinds = 1 + any(term.is_electric for term in system.terms)
        self.histories = [zero_histories(rows, system.samples, self._real) for _ in range(kinds)]
        self._steps = slice(MARGIN, MARGIN + system.samples)
        self._derive = Filter(system.half_derivative[: system.samples], self._real)
        self._explicit = aligned_zeros((count * system.is_explicit, system.samples), self._real)
        self._inverse = functools.lru_cache(maxsize=8)(self._build_inverse)

    def _build_inverse(self, stretch: int, size: float, cosine: float) -> Filter:
        return Filter(inverse_series(self._system.self_filter(stretch, size, cosine)))

    def zeros(self, targets: int) -> Reals:
        return np.zeros((len(self._system.terms), targets, 2, self._system.samples), self._real)

    def add(self, spans: Integers, start: int, sums: Reals) -> None:
        def work(first: int, last: int) -> None:
            for term, own in zip(self._system.terms, sums, strict=True):
                sources = self._table, self.histories[term.is_electric], spans
                add_delayed(*sources, self._table, start + first, term.flags, own[first:last])

        if (count := (spans[:, 1] - spans[:, 0]).sum() * sums.shape[1]) > _SHARED_FROM:
            self._workers.split(work, sums.shape[1], _ROWS_PER_TASK)
        elif count:
            work(0, sums.shape[1])

    def _right_side(self, rows: slice, sums: Reals) -> Floats:
        totals = [s[:, 0] + integrated(s[:, 1]) if s[:, 1].any() else s[:, 0] for s in sums]
        return self._system.right_side(rows, totals)

    def solve_leaf(self, rows: slice, sums: Reals) -> None:
        """On one straight piece, only the first term passes between segments."""
        system, (magnetic, *electric), rest = (
            self._system,
            self.histories,
            self._right_side(rows, sums),
        )
        flags = system.terms[0].flags
        if system.is_explicit:
            self._explicit[rows] = -2 * rest
            magnetic[rows, self._steps] = self._derive(self._explicit[rows])
        elif not system.is_lossy:
            own = system.self_terms[rows]
            substitute(self._table, magnetic, rows.start, flags, rest.astype(self._real), own)
        else:
            for i, right in enumerate(rest, rows.start):
                before, near = np.array([[rows.start, i]]), self.zeros(1)[0]
                add_delayed(self._table, magnetic, before, self._table, i, flags, near)
                magnetic[i, self._steps] = self._inverse(*system.self_key(i))(right - near[0, 0])
        for history in electric:
            admittance = system.admittances[system.stretch[rows.start]]
            history[rows, self._steps] = admittance(magnetic[rows, self._steps])

    def solve_run(self, tree: Tree, number: int, from_afar: Reals, advance: Advance) -> None:
        """`from_afar` is the field at its points by way of the runs that it is part of."""
        run, points = tree.runs[number], tree.points_of(number)
        self.add(tree.sources_of(number, True), points.start, from_afar)
        parts = [tree.points_of(half) for half in run.halves] or [slice(run.start, run.stop)]
        for part, half in zip(parts, run.halves or (None,), strict=True):
            weights = tree.weights(number, part).astype(self._real)
            sums = weights @ from_afar.reshape(len(from_afar), tree.order, -1)
            sums = sums.reshape(len(from_afar), len(weights), 2, -1)
            if half is None:
                self.add(tree.sources_of(number, False), run.start, sums)
                self.solve_leaf(part, sums)
                advance(run.stop - run.start)
            else:
                self.solve_run(tree, half, sums, advance)
            weights *= self._table[pairs.LENGTH, part, None].astype(self._real)
            for history in self.histories:
                history[points] += weights.T @ history[part]

    def finish(self) -> Floats:
        """The currents. They take the place of the histories, which can fill a gigabyte."""
        if self._system.is_explicit:
            return self._explicit
        currents = first_rows(self.histories.pop(0), len(self._system.self_terms))[:, self._steps]
        integral = Filter(self._system.half_integral, self._real)

        def integrate(start: int, stop: int) -> None:
            currents[start:stop] = integral(currents[start:stop])

        self._workers.split(integrate, len(currents), 64)
        return currents


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    points = tree_points(problem, len(mesh))
    tree = Tree(problem, mesh, points) if points else None
    solver = _Substitution(System(problem, mesh), tree, workers)
    with workers.bar("currents", len(mesh) if tree else len(mesh) ** 2) as advance:
        if tree:
            for top in tree.tops:
                solver.solve_run(tree, top, solver.zeros(points), advance)
        else:
            for start, stop, _ in (run for run in runs_of(problem, mesh)[0] if not run.halves):
                solver.add(np.array([[0, start]]), start, sums := solver.zeros(stop - start))
                solver.solve_leaf(slice(start, stop), sums)
                advance(stop**2 - start**2)
    return Currents(mesh, solver.finish())
