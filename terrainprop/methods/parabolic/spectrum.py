"""The plane waves of a step's angular spectrum, a SIMD vector at a time."""

import cmath
import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import erf

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.parabolic.band import FLAT_EDGES
from terrainprop.methods.parabolic.complex_simd import Phasors, exp_j, get, horner_terms, times
from terrainprop.methods.parabolic.layout import Step
from terrainprop.runtime.jit import inline
from terrainprop.runtime.simd import (
    Vector,
    all_less,
    polynomial,
    sqrt,
    where_less,
    wide_lane_numbers,
)


def _erf_terms() -> tuple[float, ...]:
    nodes = chebyshev.chebpts2(23)
    x = np.maximum(np.sqrt((nodes + 1) / 2), 1e-20)
    return horner_terms(nodes, erf(FLAT_EDGES * x) / (2 * x * math.erf(FLAT_EDGES)))


_ERF = _erf_terms()


@inline
def half_erfc(argument: Vector) -> Vector:
    """Exactly 1 and 0 beyond ±FLAT_EDGES."""
    if all_less(argument, -FLAT_EDGES):
        return argument * 0.0 + 1.0
    x = argument * (1 / FLAT_EDGES)
    x = where_less(x, -1.0, -1.0, where_less(x, 1.0, x, 1.0))
    return 0.5 - x * polynomial(x * x * 2.0 - 1.0, _ERF)


@inline
def window(sine: Vector, centre: float, edge: float) -> Vector:
    return half_erfc((where_less(sine, 0.0, 0.0 - sine, sine) - centre) * (1 / edge))


@inline
def sines(step: Step, at: int) -> Vector:
    """sin θ of the step's plane waves from number `at` on."""
    return (wide_lane_numbers() + (at - step.half)) * step.sine_step


@inline
def direction(step: Step, at: int) -> tuple[Vector, Vector]:
    """Their sin θ and cos θ."""
    sine = sines(step, at)
    square = 1.0 - sine * sine
    return sine, sqrt(where_less(square, 1e-6, 1e-6, square))


@inline
def propagated(
    step: Step, waves: Floats, at: int, run_m: float, rise_m: float
) -> tuple[Phasors, Vector, Vector]:
    """The integrand of equation (3) at a point further on and higher, with sin θ and cos θ."""
    sine, cosine = direction(step, at)
    phase = (1.0 - cosine) * (step.k * run_m) - sine * (step.k * rise_m)
    return times(get(waves, at), exp_j(phase)), sine, cosine


@inline
def surface_wave_at(step: Step, surface: Complexes, run_m: float, rise_m: float) -> complex:
    """The same for the pole's plane wave, whose angle is complex."""
    if surface[0] == 0:
        return 0j
    return surface[0] * cmath.exp(1j * step.k * (run_m * (1 - surface[2]) - rise_m * surface[1]))
