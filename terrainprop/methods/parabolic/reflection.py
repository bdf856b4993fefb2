"""Equations (1) and (2): from a column's field to its angular spectrum, with the ground's image."""

import cmath
import math

import numpy as np

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.parabolic import nufft
from terrainprop.methods.parabolic.band import FLAT_EDGES
from terrainprop.methods.parabolic.complex_simd import (
    Phasors,
    exp_j,
    get,
    lay_out,
    plus,
    powers,
    put,
    scaled,
    split,
    summed,
    times,
    zeros,
)
from terrainprop.methods.parabolic.layout import Step, Workspace
from terrainprop.methods.parabolic.spectrum import direction, half_erfc, sines, window
from terrainprop.runtime.jit import helper, inline
from terrainprop.runtime.simd import WIDE, Vector, store, where_less, wide_lane_numbers
from terrainprop.runtime.transforms import transform

Cubic = tuple[complex, complex, complex, complex]  # lowest power first

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


@helper
def _window_at(sine: complex, centre: float, edge: float) -> complex:
    """W, continued a little way off the real axis. Further off, the wave dies within a step."""
    past = ((sine if sine.real >= 0 else -sine) - centre) / edge
    value, aside = complex(math.erfc(past.real) / 2), min(max(past.imag, -1.0), 1.0)
    for n in range(len(_NODES) if abs(past.real) < 6 else 0):
        point = complex(past.real, aside * (_NODES[n] + 1) / 2)
        value -= 0.5j / math.sqrt(math.pi) * aside * _WEIGHTS[n] * cmath.exp(-point * point)
    return value


@helper
def pole(step: Step, surface: Complexes) -> complex:
    """Equation (5). R has a pole at sin ψ = −δ, so near the real axis that a sum over real angles
    misses its share: the surface wave. Fill in its amplitude for U = 1, its sine and its cosine,
    and return the sine at which it takes U."""
    surface[0] = 0
    if abs(step.admittance) <= 1:
        return 0j
    grazing = cmath.asin(-1 / step.admittance)
    sine, cosine = cmath.sin(step.slope + grazing), cmath.cos(step.slope + grazing)
    sine_in, cosine_in = cmath.sin(step.slope - grazing), cmath.cos(step.slope - grazing)
    weight = _window_at(sine, step.centre, step.edge)
    weight *= _window_at(sine_in, step.image_centre, step.edge)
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
def _end_correction(step: Step, moments: Complexes) -> Cubic:
    """What a plain sum misses of an integral that starts at the ground, over dz, as a cubic in σ:
    the Euler–Maclaurin terms dz² f′/12 − dz⁴ f‴/720, for f = u e^{jpζ}."""
    plain, first, second, third = moments[0], moments[1], moments[2], moments[3]
    low, high = 1j * step.k * step.dz / 12, 1j * (step.k * step.dz) ** 3 / 720
    return (
        -low * first - high * third,
        low * plain + 3 * high * second,
        -3 * high * first,
        high * plain,
    )


@inline
def _cubic(t: Cubic, x: Vector) -> Phasors:
    return (
        ((x * t[3].real + t[2].real) * x + t[1].real) * x + t[0].real,
        ((x * t[3].imag + t[2].imag) * x + t[1].imag) * x + t[0].imag,
    )


@helper
def _taper(step: Step, column: Floats) -> None:
    """Keep what can reach the ground. A hard cut would diffract the strong field down to it."""
    for n in range(step.reflected, step.tapered, WIDE):
        past = (wide_lane_numbers() + (n - step.reflected)) * (8 / step.taper) - 4.0
        put(column, n, scaled(get(column, n), half_erfc(past)))
    put(column, step.tapered, zeros())


@helper
def _spectrum_at(step: Step, column: Floats, sine: complex) -> complex:
    factor, onward = powers(1 + 0j, 1j * step.k * step.dz * sine)
    partial = zeros()
    for n in range(0, step.tapered, WIDE):
        partial, factor = plus(partial, times(get(column, n), factor)), times(factor, onward)
    return summed(partial)


@inline
def _reflected_waves(step: Step) -> tuple[int, int]:
    """The range of the waves whose incident wave is in the band, in whole vectors."""
    leaving = math.asin(step.centre + FLAT_EDGES * step.edge)
    falling = math.asin(step.image_centre + FLAT_EDGES * step.edge)
    low, high = max(2 * step.slope - falling, -leaving), min(2 * step.slope + falling, leaving)
    if low >= high:
        return 0, 0
    first = max(int(math.sin(low) / step.sine_step + step.half), 0)
    last = min(int(math.sin(high) / step.sine_step + step.half) + 1, 2 * step.half + 1)
    return first // WIDE * WIDE, (last + WIDE - 1) // WIDE * WIDE


@helper
def _add_image(step: Step, space: Workspace, end_correction: Cubic) -> None:
    """R(θ − α) W(θ′) U(θ′) cos θ′/cos θ, with θ′ = 2α − θ."""
    sin_a, cos_a = math.sin(step.slope), math.cos(step.slope)
    sin_2a, cos_2a = math.sin(2 * step.slope), math.cos(2 * step.slope)
    waves, image, k_dz = space.waves, space.spare, step.k * step.dz
    first, last = _reflected_waves(step)
    for at in range(first, last, WIDE):
        sine, cosine = direction(step, at)
        store(image, at, (cosine * sin_2a - sine * cos_2a) * (k_dz * step.image / (2 * math.pi)))
    nufft.tabulate(space, step.image_plan, step.image, space.column, step.tapered)
    nufft.look_up(space.table, step.image, image, first, last)
    for at in range(first, last, WIDE):
        sine, cosine = direction(step, at)
        sine_in, cosine_in = cosine * sin_2a - sine * cos_2a, cosine * cos_2a + sine * sin_2a
        incident = times(get(image, at), exp_j(sine_in * (k_dz * (step.tapered // 2))))
        grazing = sine * cos_a - cosine * sin_a
        real, imaginary = grazing * step.admittance.real, grazing * step.admittance.imag
        size = (real + 1.0) * (real + 1.0) + imaginary * imaginary
        kept = window(sine_in, step.image_centre, step.edge)
        weight = where_less(0.0, cosine_in, cosine_in * kept / (cosine * size), 0.0)
        reflection = scaled((real * real + imaginary * imaginary - 1.0, imaginary * 2.0), weight)
        reflected = times(plus(incident, _cubic(end_correction, sine_in)), reflection)
        put(waves, at, plus(get(waves, at), reflected))


@helper
def _transform(step: Step, space: Workspace) -> None:
    """U, by the trapezoid rule."""
    space.column[0, 0] /= 2
    space.column[1, 0] /= 2
    lay_out(space.column, step.samples, 0, space.source, step.length)
    transform(space.fft, step.plan, space.source, space.target)
    split(space.target, step.length - step.half, space.waves, 0, step.half)
    split(space.target, 0, space.waves, step.half, step.half + 1)


@helper
def _excite_surface_wave(step: Step, space: Workspace, end: Cubic) -> None:
    sine = pole(step, space.surface)
    if space.surface[0] != 0:
        rest = end[0] + sine * (end[1] + sine * (end[2] + sine * end[3]))
        space.surface[0] *= step.dz * (_spectrum_at(step, space.column, sine) + rest)


@helper
def reflect(step: Step, space: Workspace) -> None:
    """T = W(θ) [U(θ) + its image], over the period, and the surface wave. It spoils the column."""
    waves, end_correction = space.waves, _end_correction(step, space.moments)
    _transform(step, space)
    _taper(step, space.column)
    _excite_surface_wave(step, space, end_correction)
    _add_image(step, space, end_correction)
    for at in range(0, 2 * step.half + 1, WIDE):
        sine = sines(step, at)
        weight = window(sine, step.centre, step.edge) * (1 / step.length)
        put(waves, at, scaled(plus(get(waves, at), _cubic(end_correction, sine)), weight))
