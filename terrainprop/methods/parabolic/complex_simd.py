"""Complex arithmetic on SIMD vectors. A `pair` is a real array [(real, imaginary), n]."""

import math

import numpy as np
from numpy.polynomial import chebyshev

from terrainprop.arrays import Floats
from terrainprop.runtime.jit import helper, inline
from terrainprop.runtime.simd import (
    WIDE,
    Vector,
    cos_sin,
    store,
    total,
    where_less,
    wide_lane_numbers,
    wide_row,
)

Phasors = tuple[Vector, Vector]


def horner_terms(nodes: Floats, values: Floats) -> tuple[float, ...]:
    """Of the polynomial through values at nodes within ±1, highest power first."""
    terms = chebyshev.cheb2poly(chebyshev.chebfit(nodes, values, len(nodes) - 1))
    return tuple(terms[::-1].tolist())


@inline
def zeros() -> Phasors:
    return wide_lane_numbers() * 0.0, wide_lane_numbers() * 0.0


@inline
def get(pair: Floats, at: int) -> Phasors:
    return wide_row(pair, 0, at), wide_row(pair, 1, at)


@inline
def put(pair: Floats, at: int, value: Phasors) -> None:
    store(pair, at, value[0])
    store(pair, pair.shape[1] + at, value[1])


@inline
def plus(a: Phasors, b: Phasors) -> Phasors:
    return a[0] + b[0], a[1] + b[1]


@inline
def times(a: Phasors, b: Phasors | tuple[float, float]) -> Phasors:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inline
def scaled(a: Phasors, factor: Vector | float) -> Phasors:
    return a[0] * factor, a[1] * factor


@inline
def summed(a: Phasors) -> complex:
    return complex(total(a[0]), total(a[1]))


@inline
def exp_j(phase: Vector) -> Phasors:
    return cos_sin(phase * (0.5 / math.pi))


@inline
def powers(first: complex, exponent: complex) -> tuple[Phasors, tuple[float, float]]:
    """first·e^{n·exponent} for the lanes n, and the factor that moves them on by a vector."""
    (real, imaginary), ratio = zeros(), np.exp(exponent)
    for lane in range(WIDE):
        real = where_less(wide_lane_numbers(), lane, real, first.real)
        imaginary = where_less(wide_lane_numbers(), lane, imaginary, first.imag)
        first *= ratio
    onward = np.exp(WIDE * exponent)
    return (real, imaginary), (onward.real, onward.imag)


@helper
def split(buffer: Floats, start: int, pair: Floats, at: int, count: int) -> None:
    """From an FFT's buffer, which holds real and imaginary parts in turn."""
    source, real, imaginary = buffer[2 * start :], pair[0, at:], pair[1, at:]
    for n in range(count):
        real[n], imaginary[n] = source[np.uintp(2 * n)], source[np.uintp(2 * n + 1)]


@helper
def _interleave(pair: Floats, at: int, buffer: Floats, start: int, count: int) -> None:
    target, real, imaginary = buffer[2 * start :], pair[0, at:], pair[1, at:]
    for n in range(count):
        target[np.uintp(2 * n)], target[np.uintp(2 * n + 1)] = real[n], imaginary[n]


@helper
def lay_out(pair: Floats, count: int, middle: int, buffer: Floats, length: int) -> None:
    """Put term n at (n − middle) modulo `length` in an FFT's buffer, and zeros elsewhere."""
    _interleave(pair, middle, buffer, 0, count - middle)
    _interleave(pair, 0, buffer, length - middle, middle)
    between = buffer[2 * (count - middle) : 2 * (length - middle)]
    for n in range(len(between)):
        between[n] = 0.0
