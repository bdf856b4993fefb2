"""The path profile analysis: Attachment 1 to Annex 1 of P.1812, and Attachment 2 of P.452.

The Recommendations define each horizon as a maximum over all points. The searches here, on a
convex hull and by bisection, are ours. A path passes over the points 1 to `last`.
"""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.runtime.jit import helper, inline

Pair = tuple[float, float]  # the transmitter's and the receiver's

_NO_EDGE = -1e9  # the slope to an edge that is not there
_TRANSMITTER, _RECEIVER, _FRESNEL = range(3)


class Line(NamedTuple):
    """From one antenna to the other."""

    length: float
    heights: Pair
    radius: float  # of the effective earth


class Edges(NamedTuple):
    """The two horizons; or on a path in sight, twice the edge with the largest ν."""

    points: tuple[int, int]  # 0 if the path has none
    slopes: Pair  # from each antenna, above the line between them: negative in sight


class Hull(NamedTuple):
    """Of a profile that is bent to the earth's curvature, so that rays are straight."""

    x: Floats
    z: Floats
    before: Integers  # from any point, it leads back along the convex hull up to that point
    horizon: Integers  # the transmitter's, among the points up to each


@helper
def hull_of(x: Floats, heights: Floats, source: float, radius: float) -> Hull:
    z, before, horizon = np.empty(len(x)), np.zeros(len(x), np.int64), np.zeros(len(x), np.int64)
    z[0] = heights[0]
    for i in range(1, len(x)):
        z[i], j = heights[i] - 500 * x[i] ** 2 / radius, i - 1
        while j > 1:
            k = before[j]
            if (z[j] - z[k]) * (x[i] - x[j]) >= (z[i] - z[j]) * (x[j] - x[k]):
                break
            j = k
        before[i], best = j, horizon[i - 1]
        is_higher = i == 1 or (z[i] - source) * x[best] > (z[best] - source) * x[i]
        horizon[i] = i if is_higher else best
    return Hull(x, z, before, horizon)


@inline
def slopes_to(line: Line, x: float, height: float) -> Pair:
    """From each antenna to a point, above the line between them."""
    if x <= 0:
        return _NO_EDGE, _NO_EDGE
    rest = line.length - x
    above = height - (line.heights[0] * rest + line.heights[1] * x) / line.length
    intrusion = above + 500 * x * rest / line.radius
    return intrusion / x, intrusion / rest


@inline
def horizons(hull: Hull, heights: Floats, line: Line, last: int) -> Edges:
    """On a path in sight, both are the point that is highest as the transmitter sees it."""
    x, z, first = hull.x, hull.z, hull.horizon[last]
    slopes = slopes_to(line, x[first], heights[first])
    if slopes[0] <= 0:
        return Edges((first, first), slopes)
    end_x, end_z, j = line.length, line.heights[1] - 500 * line.length**2 / line.radius, last
    while j > first:
        k = hull.before[j]
        if (z[k] - end_z) * (end_x - x[j]) <= (z[j] - end_z) * (end_x - x[k]):
            break
        j = k
    return Edges((first, j), (slopes[0], slopes_to(line, x[j], heights[j])[1]))


@inline
def edges(hull: Hull, heights: Floats, line: Line, last: int) -> Edges:
    found = horizons(hull, heights, line, last)
    if found.slopes[0] > 0:
        return found
    x, z, source, length = hull.x, hull.z, line.heights[0], line.length
    slope = (line.heights[1] - source) / length - 500 * length / line.radius
    worst, square, product = 0, 1.0, 0.0
    for i in range(1, last + 1):  # ν² of equation 15 is in proportion to square / product
        own_square, own_product = (source + slope * x[i] - z[i]) ** 2, x[i] * (length - x[i])
        if own_square * product <= square * own_product:
            worst, square, product = i, own_square, own_product
    return Edges((worst, worst), slopes_to(line, x[worst], heights[worst]))


@inline
def _merit(line: Line, x: float, seen_from: int) -> float:
    slopes = slopes_to(line, x, 0.0)
    return -slopes[0] * slopes[1] if seen_from == _FRESNEL else slopes[seen_from]


@helper
def _smooth_edge(x: Floats, line: Line, last: int, seen_from: int) -> Pair:
    """By bisection, since each merit has one maximum."""
    low, high = min(1, last), last
    while low < high:
        middle = (low + high) // 2
        if _merit(line, x[middle], seen_from) < _merit(line, x[middle + 1], seen_from):
            low = middle + 1
        else:
            high = middle
    return slopes_to(line, x[low], 0.0)


@inline
def smooth_slopes(x: Floats, line: Line, last: int) -> Pair:
    """`Edges.slopes` with every point at height 0."""
    leaving = _smooth_edge(x, line, last, _TRANSMITTER)[0]
    if leaving > 0:
        return leaving, _smooth_edge(x, line, last, _RECEIVER)[1]
    return _smooth_edge(x, line, last, _FRESNEL)


@inline
def highest_above(x: Floats, heights: Floats, length: float, ends: Pair, between: Edges) -> float:
    """Of the ground from one edge to the other, above the line between these two heights."""
    slope, top = (ends[1] - ends[0]) / length, -math.inf
    for i in range(between.points[0], between.points[1] + 1):
        top = max(top, heights[i] - slope * x[i])
    return top - ends[0]


@inline
def _facet_moments(x0: float, x1: float, z0: float, z1: float) -> Pair:
    """Equations 83 and 84."""
    return (x1 - x0) * (z0 + z1), (x1 - x0) * (z1 * (2 * x1 + x0) + z0 * (x1 + 2 * x0))


@helper
def moments_of(x: Floats, z: Floats) -> Floats:
    """[point, (v₁, v₂)], from the transmitter to each point."""
    sums = np.zeros((len(x), 2))
    for i in range(1, len(x)):
        v1, v2 = _facet_moments(x[i - 1], x[i], z[i - 1], z[i])
        sums[i, 0], sums[i, 1] = sums[i - 1, 0] + v1, sums[i - 1, 1] + v2
    return sums


@inline
def fitted_ends(
    x: Floats, z: Floats, moments: Floats, length: float, foot: float, last: int
) -> Pair:
    """h_st and h_sr, equations 85 and 86: of the straight line that fits the ground best."""
    v1, v2 = _facet_moments(x[last], length, z[last], foot)
    v1, v2 = v1 + moments[last, 0], v2 + moments[last, 1]
    return (2 * v1 * length - v2) / length**2, (v2 - v1 * length) / length**2


@inline
def lowered_ends(flat: Hull, antennas: Line, fitted: Pair, last: int) -> Pair:
    """Equations 87 and 88: `fitted`, less the highest obstruction on a flat earth."""
    line = Line(antennas.length, antennas.heights, math.inf)
    found = horizons(flat, flat.z, line, last)
    if found.slopes[0] <= 0:
        return fitted
    obstruction = highest_above(flat.x, flat.z, line.length, line.heights, found)
    share = found.slopes[0] / (found.slopes[0] + found.slopes[1])
    return fitted[0] - obstruction * share, fitted[1] - obstruction * (1 - share)


@inline
def horizon_angles(line: Line, found: Edges) -> Pair:
    """θ_t and θ_r, equations 74 to 80."""
    climb, dip = (line.heights[1] - line.heights[0]) / line.length, 500 * line.length / line.radius
    leaving, arriving = max(found.slopes[0], 0) + climb, max(found.slopes[1], 0) - climb
    return 1000 * math.atan((leaving - dip) / 1000), 1000 * math.atan((arriving - dip) / 1000)
