"""From a problem to the profile that the Recommendations take: its points, clutter and zones."""

from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.methods.standard.model import masts_m
from terrainprop.problem.model import Problem, Receivers
from terrainprop.terrain.clutter import height_at
from terrainprop.terrain.ground import NAMED
from terrainprop.terrain.profile import COASTAL, INLAND, LAND, SEA, subdivide

SAMPLED_STEPS = 10

_STEP_M = 30.0  # of a sketch; also the least gap between an antenna and the clutter that counts
_SKETCH_STEPS = (200, 20_000)
_SHORT_STEP_M = 250.0
_ROUNDING_M, _LOWEST_ANTENNA_M = 1e-6, 1e-3
_COASTAL_REACH_M, _COASTAL_HEIGHT_M = 50e3, 100.0  # zone A1 is this near the sea, and this low


class Paths(NamedTuple):
    """From one transmitter to each receiver, over one profile. Heights are above sea level."""

    points: Floats  # [(distance, ground, top of the clutter), point]
    zones: Integers  # [point]
    source: float  # the transmitting antenna's height
    ends: Floats  # [(distance, ground, antenna), receiver]
    nearest: Floats  # [(distance, top), receiver] of the clutter nearest to it; 0 if there is none
    last: Integers  # [(of the ground, of the clutter), receiver]: the last point that counts


def _points_m(problem: Problem, fewest_short_steps: int) -> Floats:
    """The profile's own points, which the Recommendations' results depend on. Only a sketch, of
    a few long facets, gets more between them. So does clutter that no point would see."""
    x, length_m = problem.terrain.distance_m, problem.terrain.length_m
    steps = np.diff(x)
    longest, count = steps.max(), len(steps)
    is_sampled = longest <= length_m / SAMPLED_STEPS or (
        longest <= 2 * np.median(steps)
        and count >= (fewest_short_steps if longest <= _SHORT_STEP_M else SAMPLED_STEPS)
    )
    if not is_sampled:
        step_m = length_m / np.clip(length_m / _STEP_M, *_SKETCH_STEPS)
        x = subdivide(x, np.ceil(steps / step_m - 1e-9).clip(1))
    if problem.stands:
        start, end = np.minimum([stand[:2] for stand in problem.stands], length_m).T
        is_missed = x.searchsorted(start) == x.searchsorted(end, side="right")
        if is_missed.any():
            x = np.union1d(x, (start + end)[is_missed] / 2)
    return x


def _zones(problem: Problem, x_m: Floats, height_m: Floats) -> Integers:
    """Sea is where the profile or the scenario's ground says so. Land of no known zone gets one."""
    zones, ground = problem.terrain.zone_at(x_m), problem.ground
    if any(is_sea := [material is NAMED["sea"] for material in ground.materials]):
        zones[np.array(is_sea)[ground.stretch_at(x_m)]] = SEA
    if not len(seas := x_m[zones == SEA]):
        return np.where(zones == LAND, INLAND, zones)
    nearby = seas.searchsorted(x_m + _COASTAL_REACH_M) - seas.searchsorted(x_m - _COASTAL_REACH_M)
    is_coastal = (nearby > 0) & (height_m <= _COASTAL_HEIGHT_M)
    return np.where(zones == LAND, np.where(is_coastal, COASTAL, INLAND), zones)


def paths_of(problem: Problem, receivers: Receivers, fewest_short_steps: int) -> Paths:
    """A regular profile of short steps is no sketch if it has `fewest_short_steps` of them.

    P.1812 leaves the clutter off the profile's last point, so the nearest stands one step from the
    receiver. That gap is kept for a receiver between two points: otherwise the loss would swing
    from each point to the next.
    """
    terrain, x, end_x = problem.terrain, _points_m(problem, fewest_short_steps), receivers.x_m
    ground, feet = terrain.height_at(x), terrain.height_at(end_x)
    points = np.array([x / 1000, ground, ground])
    nearest, last = np.zeros((2, len(end_x))), np.zeros((2, len(end_x)), np.int64)
    last[:] = x[1:-1].searchsorted(end_x - _ROUNDING_M)
    if problem.stands:
        first_x = x[x[:-1].searchsorted(_STEP_M - _ROUNDING_M)] - _ROUNDING_M
        nearest_x = end_x - np.maximum(np.diff(x), _STEP_M)[last[0]]
        heights = height_at(problem.stands, np.append(x, nearest_x))
        points[2] += heights[: len(x)] * (x >= first_x)
        nearest[0] = nearest_x / 1000 * (nearest_x >= first_x)
        nearest[1] = terrain.height_at(nearest_x) + heights[len(x) :]
        last[1] = x[1:-1].searchsorted(nearest_x + _ROUNDING_M)
    masts = np.maximum(masts_m(problem, receivers), _LOWEST_ANTENNA_M)
    ends = np.array([end_x / 1000, feet, feet + masts[1]])
    return Paths(points, _zones(problem, x, ground), ground[0] + masts[0, 0], ends, nearest, last)
