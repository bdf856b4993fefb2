"""Complex arithmetic on vectors. A `pair` is a real array [2, n]: real parts, then imaginary."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from terrainprop.methods.parabolic.band import FLAT_EDGES
from terrainprop.runtime.jit import helper, inline
from terrainprop.runtime.simd import (
    WIDE,
    all_less,
    load_wide,
    polynomial,
    rint,
    sqrt,
    store,
    where_less,
    wide_lane_numbers,
)

_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(7, -1, -1))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, -1, -1))


def horner_terms(nodes: Any, values: Any) -> Any:
    """Of the polynomial through values at nodes within ±1, highest power first."""
    return chebyshev.cheb2poly(chebyshev.chebfit(nodes, values, len(nodes) - 1))[::-1]


def _erf_terms() -> tuple[float, ...]:
    nodes = chebyshev.chebpts2(23)
    x = np.maximum(np.sqrt((nodes + 1) / 2), 1e-20)
    values = [math.erf(FLAT_EDGES * each) / (2 * each * math.erf(FLAT_EDGES)) for each in x]
    return tuple(horner_terms(nodes, values).tolist())


_ERF = _erf_terms()


@inline
def zeros() -> Any:
    return wide_lane_numbers() * 0.0, wide_lane_numbers() * 0.0


@inline
def get(pair: Any, at: int) -> Any:
    return load_wide(pair, at), load_wide(pair, pair.shape[1] + at)


@inline
def put(pair: Any, at: int, value: Any) -> None:
    store(pair, at, value[0])
    store(pair, pair.shape[1] + at, value[1])


@inline
def plus(a: Any, b: Any) -> Any:
    return a[0] + b[0], a[1] + b[1]


@inline
def times(a: Any, b: Any) -> Any:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inline
def scaled(a: Any, factor: Any) -> Any:
    return a[0] * factor, a[1] * factor


@inline
def turn(phase: Any) -> Any:
    """e^{j·phase}, by polynomials of the half angle."""
    cycles = phase * (0.5 / math.pi)
    half = (cycles - rint(cycles)) * math.pi
    sine, cosine = polynomial(half * half, _SINE) * half, polynomial(half * half, _COSINE)
    return cosine * cosine - sine * sine, sine * cosine * 2.0


@inline
def falling(past: Any) -> Any:
    """½ erfc, which is exactly 1 and 0 beyond ±FLAT_EDGES."""
    if all_less(past, -FLAT_EDGES):
        return past * 0.0 + 1.0
    x = past * (1 / FLAT_EDGES)
    x = where_less(x, -1.0, -1.0, where_less(x, 1.0, x, 1.0))
    return 0.5 - x * polynomial(x * x * 2.0 - 1.0, _ERF)


@inline
def window(step: Any, sine: Any) -> Any:
    return falling((where_less(sine, 0.0, 0.0 - sine, sine) - step.centre) * (1 / step.edge))


@inline
def direction(step: Any, at: int) -> Any:
    """sin θ and cos θ of the step's plane waves from number `at` on."""
    sine = (wide_lane_numbers() + (at - step.half)) * step.sine_step
    square = 1.0 - sine * sine
    return sine, sqrt(where_less(square, 1e-6, 1e-6, square))


@inline
def powers(first: complex, exponent: complex) -> Any:
    """first·e^{n·exponent} for the lanes n, and the factor that moves them on by a vector."""
    (real, imaginary), ratio = zeros(), np.exp(exponent)
    for lane in range(WIDE):
        real = where_less(wide_lane_numbers(), lane, real, first.real)
        imaginary = where_less(wide_lane_numbers(), lane, imaginary, first.imag)
        first *= ratio
    onward = np.exp(WIDE * exponent)
    return (real, imaginary), (onward.real, onward.imag)


@helper
def split(buffer: Any, start: int, pair: Any, at: int, count: int) -> None:
    """From an FFT's buffer, which holds real and imaginary parts in turn."""
    source, real, imaginary = buffer[2 * start :], pair[0, at:], pair[1, at:]
    for n in range(count):
        real[n], imaginary[n] = source[np.uintp(2 * n)], source[np.uintp(2 * n + 1)]


@helper
def join(pair: Any, at: int, buffer: Any, start: int, count: int) -> None:
    target, real, imaginary = buffer[2 * start :], pair[0, at:], pair[1, at:]
    for n in range(count):
        target[np.uintp(2 * n)], target[np.uintp(2 * n + 1)] = real[n], imaginary[n]


@helper
def lay_out(pair: Any, count: int, middle: int, buffer: Any, length: int) -> None:
    """Put term n at (n − middle) modulo `length`, and zeros elsewhere."""
    join(pair, middle, buffer, 0, count - middle)
    join(pair, 0, buffer, length - middle, middle)
    between = buffer[2 * (count - middle) : 2 * (length - middle)]
    for n in range(len(between)):
        between[n] = 0.0
