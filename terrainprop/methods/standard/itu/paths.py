"""The path profile analysis: Attachment 1 to Annex 1 of P.1812, Attachment 2 of P.452."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.methods.standard.itu import kernels
from terrainprop.methods.standard.model import masts_m
from terrainprop.problem import clutter
from terrainprop.problem.model import Problem, Receivers
from terrainprop.terrain.profile import subdivide

_STEP_M = 30.0  # of a sketch; also the least gap between an antenna and the clutter that counts
_SKETCH_STEPS = (200, 20_000)
_SAMPLED_STEPS = 10
_SHORT_STEP_M = 250.0
_ROUNDING_KM, _LOWEST_M = 1e-9, 1e-3
_NO_EDGE = -1e9  # the slope to an edge that is not there


class Edges(NamedTuple):
    """The horizons, or twice the edge with the largest ν on a path in sight: [end, receiver]."""

    point: Integers
    distance: Floats  # from its own end
    slope: Floats  # above the straight line between the antennas; negative in sight


@dataclass(frozen=True, eq=False)
class Paths:
    """From one transmitter to each receiver, over one profile."""

    distance: Floats  # [point]
    ground: Floats  # [point]
    clutter: Floats  # [point], above the ground
    length: Floats  # [receiver]
    last: Integers  # [receiver]: the last point before it
    feet: Floats  # [end, receiver]: the ground under the antennas
    antennas: Floats  # [end, receiver], above sea level
    ghz: float
    vertical: bool
    problem: Problem

    @cached_property
    def climb(self) -> Floats:
        """S_tr, equation 14."""
        return (self.antennas[1] - self.antennas[0]) / self.length

    def slopes_to(self, x: Floats, height: Floats, antennas: Floats, radius: float) -> Floats:
        """From each end to a point, above the line between these antennas: [end, receiver]."""
        rest = self.length - x
        line = (antennas[0] * rest + antennas[1] * x) / self.length
        intrusion = height + 500 / radius * x * rest - line
        return intrusion / np.array([x[0], rest[-1]])

    def _edges_at(self, point: Integers, heights: Floats, antennas: Floats, radius: float) -> Edges:
        x = np.where(point > 0, self.distance[point], self.length / 2)
        slope = np.where(point > 0, self.slopes_to(x, heights[point], antennas, radius), _NO_EDGE)
        x[1] = self.length - x[1]
        return Edges(point, x, slope)

    def edges(self, heights: Floats, last: Integers, radius: float) -> Edges:
        bend, x, length = 500 / radius, self.distance, self.length
        source_z, end_z = self.antennas[0, 0], self.antennas[1] - bend * length**2
        point = kernels.edges(x, heights - bend * x**2, source_z, length, end_z, last)
        return self._edges_at(point, heights, self.antennas, radius)

    def smooth_edges(self, antennas: Floats, radius: float) -> Edges:
        """With every point at height 0."""
        point = kernels.smooth_edges(self.distance, 500 / radius, antennas, self.length, self.last)
        return self._edges_at(point, np.zeros(len(self.distance)), antennas, radius)

    def clutter_slopes(self, radius: float) -> list[Floats]:
        """`Edges.slope` of the tops of the clutter, equation 1d.

        The Recommendation leaves the clutter off the profile's last point, so the nearest stands
        one step from the receiver. That gap is kept for a receiver between two points: otherwise
        the loss would swing from each point to the next.
        """
        if not self.problem.stands:
            return []
        x = self.distance
        nearest = self.length - np.maximum(x[self.last + 1] - x[self.last], _STEP_M / 1000)
        last = np.maximum(np.searchsorted(x, nearest + _ROUNDING_KM) - 1, 0)
        first = x[np.searchsorted(x[:-1], _STEP_M / 1000 - _ROUNDING_KM)]
        is_there = nearest >= first - _ROUNDING_KM
        nearest = np.where(is_there, nearest, self.length / 2)
        top = np.interp(nearest, x, self.ground)
        top += clutter.height_at(self.problem.stands, 1000 * nearest)
        slopes = self.slopes_to(nearest[None], top, self.antennas, radius)
        tops = self.ground + self.clutter * (x >= first)
        return [self.edges(tops, last, radius).slope, np.where(is_there, slopes, _NO_EDGE)]

    def highest_above(self, ends: Floats, edges: Edges) -> Floats:
        """Of the ground from one edge to the other, above the line between these two heights."""
        slope = (ends[1] - ends[0]) / self.length
        return kernels.highest(self.distance, self.ground, slope, edges.point) - ends[0]

    @cached_property
    def fitted_ends(self) -> Floats:
        """h_st and h_sr, equations 83 to 86: of the straight line that fits the ground best."""

        def moments(x0: Floats, x1: Floats, z0: Floats, z1: Floats) -> Floats:
            return (x1 - x0) * np.array([z0 + z1, z1 * (2 * x1 + x0) + z0 * (x1 + 2 * x0)])

        x, z, last, length = self.distance, self.ground, self.last, self.length
        facets = moments(x[:-1], x[1:], z[:-1], z[1:])
        before = np.cumsum(facets, axis=1) - facets
        v1, v2 = before[:, last] + moments(x[last], length, z[last], self.feet[1])
        return np.array([2 * v1 * length - v2, v2 - v1 * length]) / length**2

    @cached_property
    def diffraction_heights(self) -> Floats:
        """Of the antennas above the smooth surface of equations 87 to 89, as equation 37 has it."""
        edges = self.edges(self.ground, self.last, math.inf)
        obstruction = np.maximum(self.highest_above(self.antennas, edges), 0)
        slopes = np.maximum(edges.slope, 1e-30)
        ends = self.fitted_ends - obstruction * slopes / (slopes[0] + slopes[1])
        return self.antennas - np.minimum(ends, self.feet)

    def horizon_angles(self, edges: Edges, radius: float) -> Floats:
        """θ_t and θ_r, equations 74 to 80."""
        slope = np.array([self.climb, -self.climb]) - 500 / radius * self.length
        return 1000 * np.arctan((slope + np.maximum(edges.slope, 0)) / 1000)

    def longest(self, within: Booleans) -> Floats:
        """The longest unbroken stretch of these points. Each reaches halfway to its neighbours."""
        if within.all():
            return self.length
        start = np.maximum.accumulate(np.where(within, 0, self.bounds[1:]))
        earlier = np.maximum.accumulate(np.append(0, self.bounds[1:] - start))
        return np.maximum(earlier[self.own], (self.length - start[self.own]) * within[self.own])

    def share(self, within: Booleans) -> Floats:
        """Of the path's length."""
        total = np.append(0, np.cumsum(np.diff(self.bounds) * within))
        return np.interp(self.length, self.bounds, total) / self.length

    @cached_property
    def bounds(self) -> Floats:
        x = self.distance
        return np.concatenate([[0], (x[:-1] + x[1:]) / 2, x[-1:]])

    @cached_property
    def own(self) -> Integers:
        """The point that is nearest to each receiver."""
        return np.searchsorted(self.bounds[1:-1], self.length)


def _points_m(problem: Problem, fewest_short_steps: int) -> Floats:
    """The profile's own points, which the Recommendations' results depend on. Only a sketch, of
    a few long facets, gets more between them. So does clutter that no point would see."""
    x, length_m = problem.terrain.distance_m, problem.terrain.length_m
    steps = np.diff(x)
    longest, count = steps.max(), len(steps)
    is_sampled = longest <= length_m / _SAMPLED_STEPS or (
        longest <= 2 * np.median(steps)
        and count >= (fewest_short_steps if longest <= _SHORT_STEP_M else _SAMPLED_STEPS)
    )
    if not is_sampled:
        step_m = length_m / np.clip(length_m / _STEP_M, *_SKETCH_STEPS)
        x = subdivide(x, np.ceil(steps / step_m - 1e-9).clip(1))
    if problem.stands:
        start, end = np.array([stand[:2] for stand in problem.stands]).T.clip(0, length_m)
        is_missed = np.searchsorted(x, start) == np.searchsorted(x, end, side="right")
        if is_missed.any():
            x = np.union1d(x, (start + end)[is_missed] / 2)
    return x


def paths_of(
    problem: Problem, receivers: Receivers, fewest_short_steps: int = _SAMPLED_STEPS
) -> Paths:
    """A regular profile of short steps is no sketch if it has `fewest_short_steps` of them."""
    terrain, x_m = problem.terrain, _points_m(problem, fewest_short_steps)
    distance, length = x_m / 1000, receivers.x_m / 1000
    feet = np.array([np.full(len(length), terrain.height_m[0]), terrain.height_at(receivers.x_m)])
    return Paths(
        distance=distance,
        ground=terrain.height_at(x_m),
        clutter=clutter.height_at(problem.stands, x_m),
        length=length,
        last=np.searchsorted(distance[1:-1], length - _ROUNDING_KM),
        feet=feet,
        antennas=feet + np.maximum(masts_m(problem, receivers), _LOWEST_M),
        ghz=problem.frequency_hz / 1e9,
        vertical=problem.vertical,
        problem=problem,
    )
