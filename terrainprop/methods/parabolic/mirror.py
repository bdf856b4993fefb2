"""From the field on a vertical line to its plane waves, with those that the ground reflects."""

import cmath
import math
from typing import Any

import numpy as np

from terrainprop.methods.parabolic import sums
from terrainprop.methods.parabolic.band import FLAT_EDGES
from terrainprop.methods.parabolic.vectors import (
    direction,
    falling,
    get,
    lay_out,
    plus,
    powers,
    put,
    scaled,
    split,
    times,
    turn,
    window,
    zeros,
)
from terrainprop.runtime.jit import helper, inline
from terrainprop.runtime.simd import WIDE, store, total, where_less, wide_lane_numbers
from terrainprop.runtime.transforms import transform

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


@helper
def _window_at(step: Any, sine: complex) -> complex:
    """W, continued a little way off the real axis. Further off, the wave dies within a step."""
    past = ((sine if sine.real >= 0 else -sine) - step.centre) / step.edge
    value, aside = complex(math.erfc(past.real) / 2), min(max(past.imag, -1.0), 1.0)
    for n in range(len(_NODES) if abs(past.real) < 6 else 0):
        point = complex(past.real, aside * (_NODES[n] + 1) / 2)
        value -= 0.5j / math.sqrt(math.pi) * aside * _WEIGHTS[n] * cmath.exp(-point * point)
    return value


@helper
def pole(step: Any, surface: Any) -> complex:
    """R has a pole at sin ψ = −δ, so near the real axis that a sum over real angles misses its
    share: the surface wave. Fill in its amplitude for U = 1, its sine and its cosine, and return
    the sine at which it takes U."""
    surface[0] = 0
    if abs(step.admittance) <= 1:
        return 0j
    grazing = cmath.asin(-1 / step.admittance)
    sine, cosine = cmath.sin(step.slope + grazing), cmath.cos(step.slope + grazing)
    sine_in, cosine_in = cmath.sin(step.slope - grazing), cmath.cos(step.slope - grazing)
    weight = _window_at(step, sine) * _window_at(step, sine_in)
    turns = -2j * math.pi * sine / step.sine_step
    if abs(weight) < 1e-10 or turns.real > 30 or min(cosine.real, cosine_in.real) <= 0:
        return 0j
    residue = -2 * step.k / step.admittance * cosine_in / cmath.cos(grazing)
    surface[0], surface[1], surface[2] = (
        1j * residue * weight / (1 - cmath.exp(turns)),
        sine,
        cosine,
    )
    return sine_in


@inline
def _missed(step: Any, moments: Any) -> Any:
    """What a plain sum misses of an integral that starts at the ground, over dz, as a cubic in σ:
    Euler and Maclaurin's dz² f′/12 − dz⁴ f‴/720, for f = u e^{jpζ}."""
    plain, first, second, third = moments[0], moments[1], moments[2], moments[3]
    low, high = 1j * step.k * step.dz / 12, 1j * (step.k * step.dz) ** 3 / 720
    return (
        -low * first - high * third,
        low * plain + 3 * high * second,
        -3 * high * first,
        high * plain,
    )


@inline
def _cubic(t: Any, x: Any) -> Any:
    return (
        ((x * t[3].real + t[2].real) * x + t[1].real) * x + t[0].real,
        ((x * t[3].imag + t[2].imag) * x + t[1].imag) * x + t[0].imag,
    )


@helper
def _taper(step: Any, column: Any) -> None:
    """Keep what can reach the ground. A hard cut would diffract the strong field down to it."""
    for n in range(step.mirrored, step.tapered, WIDE):
        past = (wide_lane_numbers() + (n - step.mirrored)) * (8 / step.taper) - 4.0
        put(column, n, scaled(get(column, n), falling(past)))
    put(column, step.tapered, zeros())


@helper
def _spectrum_at(step: Any, column: Any, sine: complex) -> complex:
    factor, onward = powers(1 + 0j, 1j * step.k * step.dz * sine)
    partial = zeros()
    for n in range(0, step.tapered, WIDE):
        partial, factor = plus(partial, times(get(column, n), factor)), times(factor, onward)
    return complex(total(partial[0]), total(partial[1]))


@inline
def _reflected_waves(step: Any) -> tuple[int, int]:
    """The range of the waves whose incident wave is in the band, in whole vectors."""
    steepest = math.asin(step.centre + FLAT_EDGES * step.edge)
    low, high = max(2 * step.slope - steepest, -steepest), min(2 * step.slope + steepest, steepest)
    if low >= high:
        return 0, 0
    first = max(int(math.sin(low) / step.sine_step + step.half), 0)
    last = min(int(math.sin(high) / step.sine_step + step.half) + 1, 2 * step.half + 1)
    return first // WIDE * WIDE, (last + WIDE - 1) // WIDE * WIDE


@helper
def _add_image(step: Any, space: Any, missed: Any) -> None:
    """R(θ − α) W(θ′) U(θ′) cos θ′/cos θ, with θ′ = 2α − θ."""
    sin_a, cos_a = math.sin(step.slope), math.cos(step.slope)
    sin_2a, cos_2a = math.sin(2 * step.slope), math.cos(2 * step.slope)
    waves, image, k_dz = space.waves, space.spare, step.k * step.dz
    first, last = _reflected_waves(step)
    for at in range(first, last, WIDE):
        sine, cosine = direction(step, at)
        store(image, at, (cosine * sin_2a - sine * cos_2a) * (k_dz * step.image / (2 * math.pi)))
    sums.tabulate(space, step.image_plan, step.image, space.column, step.tapered)
    sums.look_up(space.table, step.image, image, first, last)
    for at in range(first, last, WIDE):
        sine, cosine = direction(step, at)
        sine_in, cosine_in = cosine * sin_2a - sine * cos_2a, cosine * cos_2a + sine * sin_2a
        incident = times(get(image, at), turn(sine_in * (k_dz * (step.tapered // 2))))
        grazing = sine * cos_a - cosine * sin_a
        real, imaginary = grazing * step.admittance.real, grazing * step.admittance.imag
        size = (real + 1.0) * (real + 1.0) + imaginary * imaginary
        weight = where_less(
            0.0, cosine_in, cosine_in * window(step, sine_in) / (cosine * size), 0.0
        )
        reflection = scaled((real * real + imaginary * imaginary - 1.0, imaginary * 2.0), weight)
        reflected = times(plus(incident, _cubic(missed, sine_in)), reflection)
        put(waves, at, plus(get(waves, at), reflected))


@helper
def reflect(step: Any, space: Any) -> None:
    """T = W(θ) [U(θ) + its image], over the period, and the surface wave. It spoils the column."""
    column, waves, missed = space.column, space.waves, _missed(step, space.moments)
    column[0, 0] /= 2
    column[1, 0] /= 2
    lay_out(column, step.samples, 0, space.source, step.length)
    transform(space.fft, step.plan, space.source, space.target)
    split(space.target, step.length - step.half, waves, 0, step.half)
    split(space.target, 0, waves, step.half, step.half + 1)
    _taper(step, column)
    sine_in = pole(step, space.surface)
    if space.surface[0] != 0:
        rest = missed[0] + sine_in * (missed[1] + sine_in * (missed[2] + sine_in * missed[3]))
        space.surface[0] *= step.dz * (_spectrum_at(step, column, sine_in) + rest)
    _add_image(step, space, missed)
    for at in range(0, 2 * step.half + 1, WIDE):
        sine = (wide_lane_numbers() + (at - step.half)) * step.sine_step
        weight = window(step, sine) * (1 / step.length)
        put(waves, at, scaled(plus(get(waves, at), _cubic(missed, sine)), weight))
