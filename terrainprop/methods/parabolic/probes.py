"""Equation (3) at the receivers, which need no grid."""

import math

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.parabolic import nufft
from terrainprop.methods.parabolic.complex_simd import plus, put, scaled, summed, zeros
from terrainprop.methods.parabolic.grid import MANY_HEIGHTS
from terrainprop.methods.parabolic.layout import Probes, Step, Workspace
from terrainprop.methods.parabolic.spectrum import propagated, surface_wave_at
from terrainprop.runtime.jit import helper, inline
from terrainprop.runtime.simd import WIDE

_OFFSET = 0.05  # k·Δz of the central differences, whose error is a sixth of its square


@inline
def _gain(pattern: Floats, sine: float, dip_rad: float) -> float:
    own = sine + math.sqrt(max(1 - sine * sine, 0.0)) * dip_rad - sine * dip_rad**2 / 2
    place = min(max((own + 1) / 2, 0.0), 1 - 1e-12) * (len(pattern) - 1)
    below = int(place)
    return pattern[below] + (place - below) * (pattern[below + 1] - pattern[below])


@helper
def _apply_pattern(step: Step, space: Workspace, pattern: Floats, dip_rad: float) -> None:
    """From `waves` into `column`, which is not in use."""
    count = 2 * step.half + 1
    for at in range(count + WIDE):
        gain = _gain(pattern, (at - step.half) * step.sine_step, dip_rad) * (at < count)
        space.column[0, at] = gain * space.waves[0, at]
        space.column[1, at] = gain * space.waves[1, at]


@inline
def _terms(probes: Probes, r: int) -> tuple[float, float, float]:
    return probes.spreading[r, 0], probes.spreading[r, 1], probes.spreading[r, 2]


@helper
def _by_sum(step: Step, waves: Floats, probes: Probes, r: int) -> complex:
    run_m, rise_m, partial = probes.run_m[r], probes.rise_m[r], zeros()
    constant, linear, square = _terms(probes, r)
    for at in range(0, 2 * step.half + 1, WIDE):
        wave, sine, cosine = propagated(step, waves, at, run_m, rise_m)
        weight = (sine * square + linear) * sine + constant
        partial = plus(partial, scaled(wave, weight * cosine if probes.reads_ez else weight))
    return summed(partial)


@inline
def _stencil(spreading: Floats, r: int, offset: int) -> complex:
    """The weight of the field at an offset in height, for which sin θ is (j/k) ∂/∂z."""
    if offset:
        return complex(-spreading[r, 2] / _OFFSET**2, offset * spreading[r, 1] / (2 * _OFFSET))
    return complex(spreading[r, 0] + 2 * spreading[r, 2] / _OFFSET**2)


@helper
def _by_nufft(
    step: Step, space: Workspace, waves: Floats, probes: Probes, first: int, out: Complexes
) -> None:
    count, spare = 2 * step.half + 1, space.spare
    for at in range(0, count, WIDE):
        wave, _, cosine = propagated(step, waves, at, probes.run_m[first], 0.0)
        put(spare, at, scaled(wave, cosine) if probes.reads_ez else wave)
    nufft.tabulate(space, step.heights_plan, step.heights, spare, count)
    rise_m, spreading = probes.rise_m[first:], probes.spreading[first : first + len(out)]
    reach, per_m = 1 if spreading[:, 1:].any() else 0, step.heights / (step.length * step.dz)
    for offset in range(-reach, reach + 1):
        for r in range(len(out)):
            spare[0, r] = -(rise_m[r] + offset * _OFFSET / step.k) * per_m
        nufft.look_up(space.table, step.heights, spare, 0, len(out))
        for r in range(len(out)):
            out[r] += _stencil(spreading, r, offset) * complex(spare[0, r], spare[1, r])


@helper
def _surface_wave(step: Step, surface: Complexes, probes: Probes, r: int) -> complex:
    wave, sine = surface_wave_at(step, surface, probes.run_m[r], probes.rise_m[r]), surface[1]
    constant, linear, square = _terms(probes, r)
    wave *= (sine * square + linear) * sine + constant
    if len(probes.pattern):
        wave *= _gain(probes.pattern, sine.real, probes.dip_rad[r])
    return wave * surface[2] if probes.reads_ez else wave


@helper
def read(
    step: Step, space: Workspace, probes: Probes, first: int, last: int, out: Complexes
) -> None:
    """Add the field at receivers that lie above each other to `out`."""
    waves = space.waves
    if len(probes.pattern):
        _apply_pattern(step, space, probes.pattern, probes.dip_rad[first])
        waves = space.column
    if last - first < MANY_HEIGHTS:
        for r in range(first, last):
            out[r] += _by_sum(step, waves, probes, r)
    else:
        _by_nufft(step, space, waves, probes, first, out[first:last])
    if space.surface[0] != 0:
        for r in range(first, last):
            out[r] += _surface_wave(step, space.surface, probes, r)
