"""The compiled loop of a march.

The field u is held on a vertical line, at the heights ζ = n·dz above the ground, without its
factor e^{−jkx}. Over each step the ground is straight, so the field there is that of the line and
of its mirror image. docs/methods/parabolic.md has the equations.
"""

import cmath
from typing import Any, NamedTuple

import numba

from terrainprop.methods.parabolic import mirror, screens, sums
from terrainprop.methods.parabolic.course import MANY_HEIGHTS
from terrainprop.methods.parabolic.steps import STEP
from terrainprop.methods.parabolic.vectors import (
    direction,
    get,
    lay_out,
    plus,
    powers,
    put,
    scaled,
    split,
    times,
    turn,
    zeros,
)
from terrainprop.runtime.jit import helper, inline, kernel
from terrainprop.runtime.simd import WIDE, total
from terrainprop.runtime.transforms import transform


class Space(NamedTuple):
    """What a march works in. From one step to the next it keeps `waves` and `surface`."""

    column: Any  # these four are pairs
    waves: Any  # at the sines (n − half)·sine_step
    spare: Any
    table: Any
    source: Any  # an FFT's two buffers
    target: Any
    m_units: Any  # at each height of the column
    held: Any  # the evaporation duct, the spacing and the count that `m_units` are for
    air: Any  # [(altitude, M), level], of each table in turn
    moments: Any  # (j/k ∂/∂ζ)ⁿ u at the ground, for n up to 3
    surface: Any  # the surface wave's amplitude, sine and cosine
    fft: int


_PAIR, _REAL, _COMPLEX = numba.f8[:, ::1], numba.f8[::1], numba.c16[::1]
_SPACE = numba.types.NamedTuple(
    (*[_PAIR] * 4, *[_REAL] * 4, _PAIR, *[_COMPLEX] * 2, numba.intp), Space
)
_STEPS = numba.from_dtype(STEP)[::1]


@inline
def _moved(step: Any, waves: Any, at: int, run_m: float, rise_m: float) -> Any:
    """Waves at a point that lies further on and higher, with their sines and cosines."""
    sine, cosine = direction(step, at)
    phase = (1.0 - cosine) * (step.k * run_m) - sine * (step.k * rise_m)
    return times(get(waves, at), turn(phase)), sine, cosine


@inline
def _surface_at(step: Any, surface: Any, run_m: float, rise_m: float) -> complex:
    if surface[0] == 0:
        return 0j
    return surface[0] * cmath.exp(1j * step.k * (run_m * (1 - surface[2]) - rise_m * surface[1]))


@inline
def _sum(value: Any) -> complex:
    return complex(total(value[0]), total(value[1]))


@inline
def _gain(gains: Any, sine: float) -> float:
    place = min(max((sine + 1) / 2, 0.0), 1 - 1e-12) * (len(gains) - 1)
    return gains[int(place)] + (place - int(place)) * (gains[int(place) + 1] - gains[int(place)])


@helper
def _listen(step: Any, space: Any, run_m: float, rise_m: Any, reading: Any, out: Any) -> None:
    """At receivers above each other. `reading` says whether they read E_z, which is cos θ times
    H_y, and has their pattern at sines from −1 to 1, if they have one."""
    count, waves, spare, (vertical, gains) = 2 * step.half + 1, space.waves, space.spare, reading
    if len(gains):
        waves = space.column  # which is not in use
        for at in range(count + WIDE):
            gain = _gain(gains, (at - step.half) * step.sine_step) * (at < count)
            waves[0, at], waves[1, at] = gain * space.waves[0, at], gain * space.waves[1, at]
    if len(out) < MANY_HEIGHTS:
        for r in range(len(out)):
            partial = zeros()
            for at in range(0, count, WIDE):
                wave, _, cosine = _moved(step, waves, at, run_m, rise_m[r])
                partial = plus(partial, scaled(wave, cosine) if vertical else wave)
            out[r] = _sum(partial)
    else:
        for at in range(0, count, WIDE):
            wave, _, cosine = _moved(step, waves, at, run_m, 0.0)
            put(spare, at, scaled(wave, cosine) if vertical else wave)
        sums.tabulate(space, step.heights_plan, step.heights, spare, count)
        for r in range(len(out)):
            spare[0, r] = -rise_m[r] * step.heights / (step.length * step.dz)
        sums.look_up(space.table, step.heights, spare, 0, len(out))
        for r in range(len(out)):
            out[r] = complex(spare[0, r], spare[1, r])
    for r in range(len(out) if space.surface[0] != 0 else 0):
        wave = _surface_at(step, space.surface, run_m, rise_m[r])
        wave *= _gain(gains, space.surface[1].real) if len(gains) else 1.0
        out[r] += wave * space.surface[2] if vertical else wave


@helper
def _add_surface_wave(step: Any, following: Any, space: Any) -> None:
    first, column = _surface_at(step, space.surface, step.run_m, step.rise_m), space.column
    exponent = -1j * step.k * following.dz * space.surface[1]
    wave, onward = powers(first, exponent)
    for n in range(0, int(min(following.samples, 40 / max(-exponent.real, 1e-9) + 1)), WIDE):
        put(column, n, plus(get(column, n), wave))
        wave = times(wave, onward)
    for n in range(4):
        space.moments[n] += first
        first *= space.surface[1]


@helper
def _advance(step: Any, following: Any, space: Any) -> None:
    """From this step's waves to the column at its end."""
    count, waves, moments = 2 * step.half + 1, space.waves, space.moments
    plain = first = second = third = zeros()
    for at in range(0, count, WIDE):
        wave, sine, _ = _moved(step, waves, at, step.run_m, step.rise_m)
        put(waves, at, wave)
        plain, first = plus(plain, wave), plus(first, scaled(wave, sine))
        second = plus(second, scaled(wave, sine * sine))
        third = plus(third, scaled(wave, sine * sine * sine))
    moments[0], moments[1] = _sum(plain), _sum(first)
    moments[2], moments[3] = _sum(second), _sum(third)
    lay_out(waves, count, step.half, space.source, step.back)
    transform(space.fft, step.back_plan, space.source, space.target)
    split(space.target, 0, space.column, 0, following.samples)
    if space.surface[0] != 0:
        _add_surface_wave(step, following, space)


@kernel(
    numba.void(
        _STEPS,
        numba.intp,
        numba.intp,
        _SPACE,
        _PAIR,
        numba.types.Tuple((numba.b1, _REAL)),
        _COMPLEX,
    )
)
def run(steps: Any, start: int, stop: int, space: Any, places: Any, reading: Any, out: Any) -> None:
    """Take some of the steps. `places` has a row for each receiver's run from the start of its
    step and one for its rise from the ground there, in order of distance."""
    for at in range(start, stop):
        step = steps[at]
        first = steps[at - 1].heard if at else 0
        while first < step.heard:
            last = first + 1
            while last < step.heard and places[0, last] == places[0, first]:
                last += 1
            _listen(step, space, places[0, first], places[1, first:last], reading, out[first:last])
            first = last
        if at + 1 < len(steps):
            _advance(step, steps[at + 1], space)
            screens.absorb(step, steps[at + 1], space.column)
            screens.pass_screens(step, steps[at + 1], space)
            mirror.reflect(steps[at + 1], space)


@kernel(numba.c16(_STEPS, _COMPLEX))
def first_pole(steps: Any, surface: Any) -> complex:
    return mirror.pole(steps[0], surface)


@kernel(numba.void(_STEPS, _SPACE))
def only_transforms(steps: Any, space: Any) -> None:
    """The FFTs of a route's march and nothing else, to measure their share of its time."""
    for at in range(1, len(steps)):
        for plan in (steps[at - 1].back_plan, steps[at].plan, steps[at].image_plan):
            transform(space.fft, plan, space.source, space.target)
