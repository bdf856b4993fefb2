"""The delay and the weights of a pair of points."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.time_domain.histories import off_plane
from terrainprop.runtime import simd
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.jit import inline
from terrainprop.runtime.simd import Vector

# Rows of a table of points. NUMBER counts the segments, and is NaN for any other point.
X, Z, R1, LENGTH, LX, LZ, NUMBER = range(7)

# What is asked of a pair.
HALF_ORDER = 1  # the source radiates with cos(θ/2)
ALONG_X, ALONG_NORMAL = 2, 4  # the target reads a derivative, and not u
ELECTRIC = 8  # the source is the electric current of lossy ground, 1/δ times the magnetic one

# The sum over points stands for an integral with 1/√x at its end. Navot's extension of the
# Euler-Maclaurin formula corrects it: −ζ(½) and −ζ(−½) weigh its value and its slope. Only half of
# the curvature's −ζ(−3/2) is taken, as with all of it a current that alternates from segment to
# segment would hardly radiate. That share is empirical, and checked for late-time growth.
_SECOND = -0.05
_FIRST = 0.207886 - 2 * _SECOND
SELF_TERM = 1.460355 - _FIRST - _SECOND

Tangent = tuple[Floats | float, Floats | float]


def table_of(x: Floats, z: Floats, source_z: float, tangent: Tangent) -> Floats:
    table = aligned_zeros((NUMBER + 1, row_length(len(x) + simd.LANES)))
    rows = table[:, : len(x)]
    rows[X], rows[Z], rows[R1] = x, z, np.hypot(x, z - source_z)
    rows[LENGTH], rows[NUMBER] = 1, np.nan
    rows[LX], rows[LZ] = tangent
    return table


@inline
def coupling(
    sources: Floats, j: int, targets: Floats, i: int, flags: int
) -> tuple[Vector, Vector, Vector]:
    """The delay, `first` and `second`, for sources j to j + 7."""
    dx = targets[X, i] - simd.row(sources, X, j)
    dz = targets[Z, i] - simd.row(sources, Z, j)
    lx, lz = simd.row(sources, LX, j), simd.row(sources, LZ, j)
    r1, r2 = simd.row(sources, R1, j), simd.sqrt(dx * dx + dz * dz)
    inverse, path = 1.0 / r2, r1 + r2
    delay = simd.where_less(path, targets[R1, i], 0.0, path - targets[R1, i])
    size = simd.row(sources, LENGTH, j) * simd.sqrt(r1 * inverse / (path * (8 * np.pi)))
    normal, near = off_plane((dz * lx - dx * lz) * inverse), (inverse + 1.0 / path) * 0.5
    half = simd.spread(1.0)
    if flags & HALF_ORDER:
        half = simd.sqrt((dx * lx + dz * lz) * inverse * 0.5 + (0.5 + 1e-12))
    first, second = size * half, simd.spread(0.0)
    if flags & (ALONG_X | ALONG_NORMAL):
        bx, bz = (1.0, 0.0) if flags & ALONG_X else (-targets[LZ, i], targets[LX, i])
        along = off_plane((dx * bx + dz * bz) * inverse)
        second = first * along * near
        if flags & ELECTRIC:
            turning = first * (lx * bz - lz * bx - normal * along) * inverse
            return delay, first * along * normal * -1.0, turning - second * 2.0 * normal
        if flags & HALF_ORDER:
            second += size * (dx * bz - dz * bx) * inverse * inverse * normal / (half * 4.0)
        return delay, first * along, second
    if flags & ELECTRIC:
        return delay, first * normal * -1.0, first * normal * near * -1.0
    apart = targets[NUMBER, i] - simd.row(sources, NUMBER, j)
    next_but_one = simd.where_less(apart, 2.5, simd.spread(1 + _SECOND * 2**0.5), 1.0)
    return delay, first * simd.where_less(apart, 1.5, 1 + _FIRST, next_but_one), second
