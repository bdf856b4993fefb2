"""The field of a segment at a point, sixteen segments at a time.

The kernel is Teles's 2.31 and 2.32, integrated along the segment as in 2.46, 2.49 and 2.58. The
terms that `flags` add are ours: docs/methods/mfie.md and efie.md.
"""

import math

import numpy as np

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.frequency import layout as at
from terrainprop.runtime import simd
from terrainprop.runtime.jit import helper, inline
from terrainprop.runtime.simd import Vector, wide_row

# Taylor series of the spherical Bessel functions j0(α) = sinc α and j1(α)/α, for |α| < 1.
_J0 = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(6, -1, -1))
_J1 = tuple((-1) ** n * (2 * n + 2) / math.factorial(2 * n + 3) for n in range(4, -1, -1))


@inline
def _bessel(alpha: Vector) -> tuple[Vector, Vector]:
    square = alpha * alpha
    j0, j1 = simd.polynomial(square, _J0), alpha * simd.polynomial(square, _J1)
    if simd.all_less(square, 1.0):
        return j0, j1
    cos, sin = simd.cos_sin(alpha * (0.5 / np.pi))
    inverse = 1.0 / alpha
    sinc = sin * inverse
    return (
        simd.where_less(square, 1.0, j0, sinc),
        simd.where_less(square, 1.0, j1, (sinc - cos) * inverse),
    )


@inline
def _times(
    a_re: Vector, a_im: Vector, b_re: Vector | float, b_im: Vector | float
) -> tuple[Vector, Vector]:
    return a_re * b_re - a_im * b_im, a_re * b_im + a_im * b_re


@inline
def _coupling(
    sources: Floats, j: int, target: at.Target, k: float, flags: int, derivative: bool
) -> tuple[Vector, Vector]:
    """The real and imaginary parts of g, with its weights, for sources j to j + 15."""
    x, z, r1, bx, bz, own_re, own_im = target
    dx = x - wide_row(sources, at.X, j)
    dz = z - wide_row(sources, at.Z, j)
    r2 = simd.sqrt(dx * dx + dz * dz)
    path = wide_row(sources, at.R1, j) + r2
    spreading = 1.0 / (r2 * path)
    inverse = spreading * path
    lx, lz = wide_row(sources, at.LX, j), wide_row(sources, at.LZ, j)
    half = wide_row(sources, at.HALF, j)
    cos2 = (dx * lx + dz * lz) * inverse

    j0, j1 = _bessel((wide_row(sources, at.COS1, j) - cos2) * (half * k))  # 2.47
    amplitude = wide_row(sources, at.SCALE, j) * simd.sqrt(spreading)
    # 1/√R2 grows by this fraction from the segment's centre to its end; the thesis takes 0.
    slope = half * cos2 * (inverse * (0.5 if flags & at.REFINED else 0.0))
    cos, sin = simd.cos_sin((r1 - path) * (k * (0.5 / np.pi)) + 0.125)
    even, odd = j0 + j0 * (0.5 * slope * slope), j1 * slope
    re, im = amplitude * (even * cos + odd * sin), amplitude * (even * sin - odd * cos)

    if flags & at.HANKEL:  # 1 + j/8kR2
        re, im = _times(re, im, 1.0, 0.125 / (k * r2 + (1.0 if flags & at.SOFTENED else 0.0)))
    if flags & at.HALF_ORDER:
        root = simd.sqrt(cos2 * 0.5 + (0.5 + 1e-12))
        re, im = re * root, im * root
    if not (derivative or flags & at.LOSSY):
        return re, im
    # A derivative along b brings the factor (b·R̂2)(1 + j near).
    near = (inverse + spreading * r2) * (-0.5 / k) if flags & at.REFINED else inverse * (-1.0 / k)
    along, normal = (dx * bx + dz * bz) * inverse, (dz * lx - dx * lz) * inverse
    bent = along * near
    if flags & at.HALF_ORDER:  # which varies with the angle too
        bent -= (dx * bz - dz * bx) * normal * inverse * inverse / ((cos2 + 1.000001) * (2 * k))
    if flags & at.ROBIN:
        w_re, w_im = _times(along, bent, own_re, own_im)
        return _times(re, im, w_re + 1.0, w_im)
    if not flags & at.LOSSY:
        return _times(re, im, along, bent)
    y_re, y_im = wide_row(sources, at.Y_RE, j), wide_row(sources, at.Y_IM, j)
    loss_re, loss_im = _times(y_re, y_im, normal, normal * near)
    w_re, w_im = 1.0 - loss_re, 0.0 - loss_im
    if derivative:
        w_re, w_im = _times(w_re, w_im, along, bent)
        turn = (bz * lx - bx * lz - normal * along) * (inverse * (1.0 / k))  # n̂·R̂2 varies too
        w_re, w_im = w_re + y_im * turn, w_im - y_re * turn
    return _times(re, im, w_re, w_im)


@inline
def target_of(targets: Floats, i: int) -> at.Target:
    x, z, r1 = targets[at.X, i], targets[at.Z, i], targets[at.R1, i]
    bx, bz = targets[at.BX, i], targets[at.BZ, i]
    return x, z, r1, bx, bz, targets[at.OWN_RE, i], targets[at.OWN_IM, i]


@inline
def _sum(
    sources: Floats,
    start: int,
    stop: int,
    target: at.Target,
    k: float,
    flags: int,
    derivative: bool,
) -> complex:
    sum_re = sum_im = simd.wide_lane_numbers() * 0.0
    for j in range(start, stop, simd.WIDE):
        re, im = _coupling(sources, j, target, k, flags, derivative)
        re, im = _times(re, im, wide_row(sources, at.M_RE, j), wide_row(sources, at.M_IM, j))
        if stop - j < simd.WIDE:
            re = simd.where_less(simd.wide_lane_numbers(), stop - j, re, 0.0)
            im = simd.where_less(simd.wide_lane_numbers(), stop - j, im, 0.0)
        sum_re += re
        sum_im += im
    return complex(simd.total(sum_re), simd.total(sum_im))


@helper
def radiate(
    sources: Floats, start: int, stop: int, target: at.Target, k: float, flags: int
) -> complex:
    """Σ g M over the sources from `start` to `stop`, at one target."""
    derivative = target[at.BX] != 0 or target[at.BZ] != 0
    if flags & (at.LOSSY | at.HANKEL | at.ROBIN):
        return _sum(sources, start, stop, target, k, flags, derivative)
    # The common cases get loops of their own, with the unused terms compiled out.
    if derivative:
        return _sum(sources, start, stop, target, k, flags & (at.REFINED | at.HALF_ORDER), True)
    return _sum(sources, start, stop, target, k, flags & (at.REFINED | at.HALF_ORDER), False)


@helper
def couplings(
    sources: Floats, span: tuple[int, int], target: at.Target, k: float, flags: int, out: Floats
) -> None:
    """Write g for each source of the span: out[0] its real part, out[1] its imaginary part."""
    derivative = target[at.BX] != 0 or target[at.BZ] != 0
    for j in range(span[0], span[1], simd.WIDE):
        re, im = _coupling(sources, j, target, k, flags, derivative)
        simd.store(out, j - span[0], re)
        simd.store(out, out.shape[1] + j - span[0], im)


@helper
def substitute(system: at.System, values: Complexes, known: int, start: int, stop: int) -> None:
    """Forward substitution (2.60) for rows `start` to `stop`: `values` become the currents.

    The sources below `known` are already taken out of `values`. band[i, b] corrects the coupling
    from source i − 1 − b.
    """
    sources, targets, diagonal, band, k, flags = system
    for i in range(start, stop):
        rest = values[i] - radiate(sources, known, i, target_of(targets, i), k, flags)
        for b in range(min(band.shape[1], i)):
            rest -= band[i, b] * values[i - 1 - b]
        values[i] = rest / diagonal[i]
        sources[at.M_RE, i] = values[i].real
        sources[at.M_IM, i] = values[i].imag
