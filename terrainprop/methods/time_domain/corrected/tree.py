"""Group the segments, so that a run of them radiates, and is reached, through a few points.

In retarded time a pair's delay changes slowly along straight ground. Where it changes by little
across a run, the pair's weights can be interpolated from Chebyshev points on that run. This is a
fast multipole method like that of Fong and Darve (2009), whose translations are sums of histories.
Its constants are checked against the full sums, on the thesis's case and on seeded terrain.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from terrainprop.arrays import Booleans, Complexes, Floats, Integers
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.methods.time_domain.corrected import system

LEAF = 32

_STRAIGHT = 1e-9
_SEPARATION = 1.0  # a run's points serve from this many of its lengths away
_PHASE_PER_POINT = 0.35  # half the swing of the phase across a run, at the top frequency


class Run(NamedTuple):
    start: int
    stop: int
    halves: tuple[int, ...]  # the numbers of its two halves; none for a leaf


def runs_of(problem: IntegralProblem, mesh: Mesh) -> tuple[list[Run], list[int]]:
    """Each straight piece of one ground is halved down to leaves. Also: the whole pieces."""
    bends = np.abs(np.diff(np.arctan2(*mesh.tangent))) > _STRAIGHT
    breaks = np.flatnonzero(bends | (np.diff(problem.ground.stretch_at(mesh.x_m)) > 0)) + 1
    runs: list[Run] = []

    def add(start: int, stop: int) -> int:
        middle = (start + stop) // 2
        halves = (add(start, middle), add(middle, stop)) if stop - start > LEAF else ()
        runs.append(Run(start, stop, halves))
        return len(runs) - 1

    ends = [0, *breaks.tolist(), len(mesh)]
    return runs, list(map(add, ends, ends[1:]))


class Tree:
    """`table` has the segments, and then `order` points for each run."""

    def __init__(self, problem: IntegralProblem, mesh: Mesh, order: int) -> None:
        (self.runs, self.tops), self.order, self._count = runs_of(problem, mesh), order, len(mesh)
        first, last = np.array([(run.start, run.stop - 1) for run in self.runs]).T
        self._is_short = last - first < order
        centres, tangent = mesh.x_m + 1j * mesh.z_m, np.array(mesh.tangent)
        self._ends = np.array([centres[first], centres[last]])
        self._nodes = chebyshev.chebpts1(order)
        self._basis = np.linalg.inv(chebyshev.chebvander(self._nodes, order - 1))
        own = self._ends.mean(axis=0)[:, None] + np.diff(self._ends, axis=0).T / 2 * self._nodes
        places = np.append(centres, own)
        self._x_m = places.real
        lx, lz = np.hstack([tangent, np.repeat(tangent[:, first], order, axis=1)])
        self.table = system.points(problem, places.real, places.imag, (lx, lz))
        self.table[:, : len(mesh)] = system.segments(problem, mesh)[:, : len(mesh)]
        self.rows = len(places)
        self._source, self._tangent = 1j * problem.source_z_m, (tangent[0] + 1j * tangent[1])[first]
        self._swing_m = 2 * _PHASE_PER_POINT * order * problem.shortest_wavelength_m / (2 * np.pi)
        self._sources = self._interactions(first, last)

    def points_of(self, run: int) -> slice:
        return slice(self._count + run * self.order, self._count + (run + 1) * self.order)

    def weights(self, run: int, rows: slice) -> Floats:
        """[row, point]: what interpolates from a run's points to others that lie on it."""
        left, right = self._ends[:, run].real
        places = (2 * self._x_m[rows] - left - right) / max(right - left, 1e-12)
        return np.cos(np.arccos(places.clip(-1, 1))[:, None] * np.arange(self.order)) @ self._basis

    def sources_of(self, run: int, at_its_points: bool) -> Integers:
        """The spans of sources that are summed at a run's points, or else at its segments."""
        return np.array(self._sources[run, at_its_points], np.int64).reshape(-1, 2)

    def _is_smooth(self, own: Integers, other: Integers) -> tuple[Booleans, Booleans]:
        """Whether the points of each source run will serve, and those of each target run."""
        a, b = self._ends[:, own], self._ends[:, other]
        between = b[:, None] - a
        heading, gap = between / np.abs(between), np.abs(between[0, 1])

        def serves(runs: Integers, ends: Complexes, onward: Complexes) -> Booleans:
            lit = (ends - self._source) / np.abs(ends - self._source)
            slip = np.abs(((onward - lit) * self._tangent[runs].conj()).real).max(axis=(0, 1))
            length = np.abs(ends[1] - ends[0])
            room = np.minimum(gap, np.abs(ends - self._source).min(axis=0))
            is_smooth = (room >= _SEPARATION * length) & (slip * length <= self._swing_m)
            return is_smooth & ~self._is_short[runs]

        return serves(own, a, heading), serves(other, b, heading.swapaxes(0, 1))

    def _interactions(
        self, first: Integers, last: Integers
    ) -> dict[tuple[int, bool], list[tuple[int, int]]]:
        """Pairs of runs are halved until the points of both serve, or until they are leaves."""
        halves = np.array([run.halves or (-1, -1) for run in self.runs])
        tops, is_leaf = np.array(self.tops), halves[:, 0] < 0
        earlier, later = np.triu_indices(len(tops), 1)
        own, other = np.hstack([[tops[earlier], tops[later]], halves[~is_leaf].T])
        found = []
        while len(own):
            is_apart = first[other] - last[own] > 2  # nearer ones have corrected weights
            sends, receives = (each & is_apart for each in self._is_smooth(own, other))
            cut_own, cut_other = ~sends & ~is_leaf[own], ~receives & ~is_leaf[other]
            done = ~(cut_own | cut_other)
            points = self._count + own * self.order
            spans = np.where(sends, [points, points + self.order], [first[own], last[own] + 1])
            found.append(np.array([other, receives, *spans])[:, done])
            cut_own &= ~cut_other | (last[own] - first[own] >= last[other] - first[other])
            cut_other &= ~cut_own
            own, other = (
                np.append(halves[own[cut_own]], np.repeat(own[cut_other], 2)),
                np.append(np.repeat(other[cut_own], 2), halves[other[cut_other]]),
            )
        sources: dict[tuple[int, bool], list[tuple[int, int]]] = defaultdict(list)
        every = np.hstack([np.zeros((4, 0), int), *found])
        for run, receives, start, stop in every[:, np.argsort(every[2], kind="stable")].T.tolist():
            spans_of = sources[run, bool(receives)]
            if spans_of and spans_of[-1][1] == start:
                start = spans_of.pop()[0]
            spans_of.append((start, stop))
        return sources
