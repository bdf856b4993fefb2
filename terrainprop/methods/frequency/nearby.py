"""The ground just below a receiver, integrated in pieces.

A segment's field has a closed form only from several lengths away, and an abrupt end of the sum
would radiate like an edge. So near segments are cut up, with a current that varies linearly along
them, and without backscatter the ground fades out over a few wavelengths beyond the receiver.
Ours. The constants are empirical, and checked against image theory and Norton's formula for
receivers 2 m high, from 30 MHz to 2 GHz.
"""

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.kernel import radiate, target_of
from terrainprop.runtime import simd
from terrainprop.runtime.jit import helper, inline, kernel

_NEAR = 6.0  # a segment is near within this many of its lengths
_FADE_WAVELENGTHS = 4.0
_FADE_PIECES = 16
_PANEL = 64


def cutting_points(x_m: Floats, ground_m: Floats, clearance_m: Floats) -> Floats:
    """For each receiver, a point a little below it for which the ground is cut. The heights are
    rounded down to half octaves, so that a map's column needs few cuts."""
    return np.array([x_m, ground_m + 2 ** (np.floor(2 * np.log2(clearance_m)) / 2)])


@inline
def _is_near(sources: Floats, j: int, x: float, z: float) -> bool:
    square = (x - sources[at.X, j]) ** 2 + (z - sources[at.Z, j]) ** 2
    return square < (2 * _NEAR * sources[at.HALF, j]) ** 2


@kernel("i8[:, ::1](f8[:, ::1], f8[::1], f8[:, ::1])")
def near_spans(sources: Floats, node_x: Floats, targets: Floats) -> Integers:
    """For each target: its first near segment, the one below it, and the first far one after."""
    count = len(node_x) - 1
    spans = np.empty((3, targets.shape[1]), np.int64)
    for i in range(targets.shape[1]):
        x, z = targets[at.X, i], targets[at.Z, i]
        below = min(np.searchsorted(node_x, x) - 1, count - 1)
        first, last = below, below + 1
        while first > 0 and _is_near(sources, first - 1, x, z):
            first -= 1
        while last < count and _is_near(sources, last, x, z):
            last += 1
        spans[0, i], spans[1, i], spans[2, i] = first, below, last
    return spans


@inline
def _current(sources: Floats, j: int) -> complex:
    return complex(sources[at.M_RE, j], sources[at.M_IM, j])


@inline
def _gradient(sources: Floats, count: int, j: int) -> complex:
    """dM/dl on segment j."""
    before, after = max(j - 1, 0), min(j + 1, count - 1)
    length = (sources[at.HALF, j] + sources[at.HALF, before]) * (j - before)
    length += (sources[at.HALF, j] + sources[at.HALF, after]) * (after - j)
    return (_current(sources, after) - _current(sources, before)) * (1 / max(length, 1e-300))


@inline
def _put_piece(
    sources: Floats, j: int, piece: tuple[float, float, complex], panel: Floats, column: int
) -> None:
    """Write a piece (offset of its centre along segment j, half length, current) as a source."""
    offset, half, current = piece
    r1, cos1 = sources[at.R1, j], sources[at.COS1, j]
    moved = np.sqrt(r1 * r1 + offset * (2 * r1 * cos1 + offset))
    panel[at.X, column] = sources[at.X, j] + offset * sources[at.LX, j]
    panel[at.Z, column] = sources[at.Z, j] + offset * sources[at.LZ, j]
    panel[at.R1, column] = moved
    panel[at.HALF, column] = half
    panel[at.COS1, column] = (r1 * cos1 + offset) / moved
    panel[at.SCALE, column] = (
        sources[at.SCALE, j] * half / sources[at.HALF, j] * np.sqrt(moved / r1)
    )
    panel[at.M_RE, column], panel[at.M_IM, column] = current.real, current.imag
    for row in (at.LX, at.LZ, at.Y_RE, at.Y_IM):
        panel[row, column] = sources[row, j]


@helper
def _cut(
    wave: at.Wave,
    count: int,
    span: tuple[int, int],
    point: tuple[float, float],
    fade: bool,
    panel: Floats,
) -> int:
    """Cut the ground of `span` into pieces fine enough for `point`, and write them into `panel`.
    Return how many there are, which may be more than it holds."""
    sources, _, k, _ = wave
    fade_m = _FADE_WAVELENGTHS * 2 * np.pi / k
    used, faded = 0, 0.0
    for j in range(span[0], count if fade else span[1]):
        gradient, half = _gradient(sources, count, j), sources[at.HALF, j]
        lx, lz = sources[at.LX, j], sources[at.LZ, j]
        dx, dz = point[0] - sources[at.X, j], point[1] - sources[at.Z, j]
        along, across = dx * lx + dz * lz, abs(dz * lx - dx * lz)
        fade_from = dx / lx if fade else np.inf
        # The fade runs on past the profile's end, along the last segment.
        offset, end = -half, np.inf if fade and j == count - 1 else half
        while offset < end and faded < fade_m:
            r2 = np.sqrt((along - offset) ** 2 + across**2)
            # A piece must be far, and its phase front nearly plane.
            step = min(r2 / (2 * _NEAR), 0.4 * r2 * np.sqrt(r2 / k) / (across + 1e-300))
            step = min(max(step, 1e-6 * half), end - offset)
            weight = 1.0
            if offset < fade_from - 1e-9 * half:
                step = min(step, fade_from - offset)
            else:
                step = min(step, fade_m / _FADE_PIECES)
                t = min((faded + step / 2) / fade_m, 1.0)
                weight = 1 - t**3 * (10 - t * (15 - 6 * t))
                faded += step
            centre = offset + step / 2
            current = weight * (_current(sources, j) + gradient * min(centre, half))
            if used < panel.shape[1] - simd.WIDE:
                _put_piece(sources, j, (centre, step / 2, current), panel, used)
            offset, used = offset + step, used + 1
        if faded >= fade_m:
            break
    return used


@kernel(f"void({at.WAVE}, i8, f8[:, ::1], i8[:, ::1], b1, c16[::1], i8, i8)")
def subtract_nearby(
    wave: at.Wave,
    count: int,
    points: Floats,
    spans: Integers,
    fade: bool,
    values: Complexes,
    start: int,
    stop: int,
) -> None:
    """Take the field of each target's near segments out of `values`. Neighbours that have the
    same point among `points` share their pieces."""
    _, targets, k, flags = wave
    panel = np.zeros((at.SOURCE_ROWS, _PANEL + simd.WIDE))
    used, last = 0, (np.nan, np.nan)
    for i in range(start, stop):
        point = points[at.X, i], points[at.Z, i]
        while point != last:
            used = _cut(wave, count, (spans[0, i], spans[2, i]), point, fade, panel)
            if used + simd.WIDE <= panel.shape[1]:
                last = point
            else:
                panel = np.zeros((at.SOURCE_ROWS, 2 * used + simd.WIDE))
        values[i] -= radiate(panel, 0, used, target_of(targets, i), k, flags)
