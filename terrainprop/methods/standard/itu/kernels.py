"""The searches along a profile that each receiver needs. They are ours: the Recommendations only
define the maxima.

A receiver's path passes over the points 1 to `last`. The heights `z` hold the earth's curvature,
so that rays are straight. An edge is a point's index, and 0 where the path has no point.
"""

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.runtime.jit import inline, kernel

_TRANSMITTER, _RECEIVER, _FRESNEL = range(3)


@inline
def _worst_clearance(
    x: Floats, z: Floats, source_z: float, end_x: float, end_z: float, last: int
) -> int:
    """The point with the largest ν of equation 15, on a path in sight."""
    slope, worst, square, product = (end_z - source_z) / end_x, 0, 1.0, 0.0
    for i in range(1, last + 1):
        own_square, own_product = (source_z + slope * x[i] - z[i]) ** 2, x[i] * (end_x - x[i])
        if own_square * product <= square * own_product:
            worst, square, product = i, own_square, own_product
    return worst


@kernel("i8[:, :](f8[::1], f8[::1], f8, f8[:], f8[:], i8[:])")
def edges(
    x: Floats, z: Floats, source_z: float, end_x: Floats, end_z: Floats, last: Integers
) -> Integers:
    """[end, receiver]: the two horizons, or twice the edge with the largest ν if there are none.

    From any point, `before` leads back along the convex hull of the ground up to that point. A
    receiver's horizon lies on that hull.
    """
    before, horizon = np.zeros(len(x), np.int64), np.zeros(len(x), np.int64)
    for i in range(1, len(x)):
        j = i - 1
        while j > 1 and (z[j] - z[before[j]]) * (x[i] - x[j]) < (z[i] - z[j]) * (
            x[j] - x[before[j]]
        ):
            j = before[j]
        before[i], best = j, horizon[i - 1]
        is_higher = i == 1 or (z[i] - source_z) * x[best] > (z[best] - source_z) * x[i]
        horizon[i] = i if is_higher else best
    found = np.zeros((2, len(end_x)), np.int64)
    for r in range(len(end_x)):
        first, j = horizon[last[r]], last[r]
        if (z[first] - source_z) * end_x[r] <= (end_z[r] - source_z) * x[first] or j == 0:
            found[:, r] = _worst_clearance(x, z, source_z, end_x[r], end_z[r], j)
            continue
        while j > first and (z[before[j]] - end_z[r]) * (end_x[r] - x[j]) > (z[j] - end_z[r]) * (
            end_x[r] - x[before[j]]
        ):
            j = before[j]
        found[0, r], found[1, r] = first, j
    return found


@inline
def _smooth_merit(
    x: float, bend: float, length: float, source_m: float, end_m: float, seen_from: int
) -> float:
    rest = length - x
    intrusion = bend * x * rest - (source_m * rest + end_m * x) / length
    if seen_from == _FRESNEL:
        return intrusion * abs(intrusion) / (x * rest)
    return intrusion / (x if seen_from == _TRANSMITTER else rest)


@inline
def _smooth_edge(
    x: Floats, last: int, bend: float, length: float, source_m: float, end_m: float, seen_from: int
) -> int:
    """By bisection, since each merit has one maximum."""
    low, high = min(1, last), last
    while low < high:
        middle = (low + high) // 2
        here = _smooth_merit(x[middle], bend, length, source_m, end_m, seen_from)
        if here < _smooth_merit(x[middle + 1], bend, length, source_m, end_m, seen_from):
            low = middle + 1
        else:
            high = middle
    return low


@kernel("i8[:, :](f8[::1], f8, f8[:, :], f8[:], i8[:])")
def smooth_edges(
    x: Floats, bend: float, heights: Floats, end_x: Floats, last: Integers
) -> Integers:
    """`edges` on the ground z = −bend·x², with antennas at `heights` above it: [end, receiver]."""
    found = np.zeros((2, len(end_x)), np.int64)
    for r in range(len(end_x)):
        path = bend, end_x[r], heights[0, r], heights[1, r]
        first = _smooth_edge(x, last[r], *path, _TRANSMITTER)
        if first and _smooth_merit(x[first], *path, _TRANSMITTER) > 0:
            found[0, r], found[1, r] = first, _smooth_edge(x, last[r], *path, _RECEIVER)
        else:
            found[:, r] = _smooth_edge(x, last[r], *path, _FRESNEL)
    return found


@kernel("f8[:](f8[::1], f8[::1], f8[:], i8[:, :])")
def highest(x: Floats, z: Floats, slope: Floats, between: Integers) -> Floats:
    """The largest z − slope·x from one edge to the other."""
    found = np.empty(len(slope))
    for r in range(len(slope)):
        top = -np.inf
        for i in range(between[0, r], between[1, r] + 1):
            top = max(top, z[i] - slope[r] * x[i])
        found[r] = top
    return found
