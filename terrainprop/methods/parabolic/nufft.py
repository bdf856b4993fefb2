"""A non-uniform FFT of type 2: a Fourier series at any places, by an FFT and interpolation with a
Kaiser–Bessel kernel (Jackson and others, 1991).

The error is near 1e-11 of the largest term. More would not do: the part of a column that is
reflected may be 120 dB stronger than the field at the ground.
"""

import numpy as np
from numpy.polynomial import chebyshev

from terrainprop.arrays import Floats
from terrainprop.methods.parabolic.complex_simd import (
    get,
    horner_terms,
    lay_out,
    put,
    scaled,
    split,
)
from terrainprop.methods.parabolic.layout import Workspace
from terrainprop.runtime.jit import helper
from terrainprop.runtime.simd import WIDE, floor, load_wide, polynomial, total, wide_lane_numbers
from terrainprop.runtime.transforms import transform

OVERSAMPLING = 2

_TAPS = WIDE
_SHAPE = 36.0  # β, just under the π·taps·(1 − 1/2σ) = 37.7 at which the first alias enters
_PIECES = 64


def _tap_terms() -> Floats:
    """[piece, power, tap]: the kernel, as a cubic on each piece of the way between two samples."""
    nodes = (chebyshev.chebpts1(4) + 1) / 2
    fraction = (np.arange(_PIECES)[:, None] + nodes) / _PIECES
    offsets = fraction[..., None] - (np.arange(_TAPS) - _TAPS // 2 + 1)
    values = (np.i0(_SHAPE * np.sqrt(1 - (2 * offsets / _TAPS) ** 2)) - 1) / np.i0(_SHAPE)
    return np.ascontiguousarray(np.linalg.solve(np.vander(nodes), values))


def _deconvolution_terms() -> tuple[float, ...]:
    """What undoes the kernel's own spectrum, as a polynomial in the square of the frequency."""
    nodes = chebyshev.chebpts1(13)
    angle = np.pi * _TAPS * np.sqrt((nodes + 1) / 2) / (2 * OVERSAMPLING)
    root = np.sqrt(_SHAPE**2 - angle**2)
    spectrum = _TAPS * (np.sinh(root) / root - np.sin(angle) / angle) / np.i0(_SHAPE)
    return horner_terms(nodes, 1 / spectrum)


_KERNEL, _DECONVOLUTION = _tap_terms(), _deconvolution_terms()


@helper
def tabulate(space: Workspace, plan: int, length: int, terms: Floats, count: int) -> None:
    """Prepare Σ terms[n]·e^{2πj(n − count//2)·place/length} for `look_up`. It spoils `terms`."""
    for n in range(0, count, WIDE):
        frequency = (wide_lane_numbers() + (n - count // 2)) * (2 * OVERSAMPLING / length)
        factor = polynomial(frequency * frequency * 2.0 - 1.0, _DECONVOLUTION)
        put(terms, n, scaled(get(terms, n), factor))
    lay_out(terms, count, count // 2, space.source, length)
    transform(space.fft, plan, space.source, space.target)
    before = _TAPS // 2 - 1
    split(space.target, length - before, space.table, 0, before)
    split(space.target, 0, space.table, before, length)
    split(space.target, 0, space.table, before + length, _TAPS)


@helper
def look_up(table: Floats, length: int, places: Floats, first: int, last: int) -> None:
    """Replace the places in the real parts of a pair, from `first` to `last`, by the sums."""
    for at in range(first, last, WIDE):
        place = load_wide(places, at)
        fine = (place - floor(place * (1 / length)) * length) * _PIECES
        put(places, at, (floor(fine), fine - floor(fine)))
    real, imaginary = places[0, first:last], places[1, first:last]
    for at in range(last - first):
        piece, share = max(int(real[at]), 0), imaginary[at]
        cubic, tap = piece % _PIECES * 4 * _TAPS, piece // _PIECES
        weights = load_wide(_KERNEL, cubic)
        for power in range(1, 4):
            weights = weights * share + load_wide(_KERNEL, cubic + power * _TAPS)
        real[at] = total(load_wide(table, tap) * weights)
        imaginary[at] = total(load_wide(table, table.shape[1] + tap) * weights)
