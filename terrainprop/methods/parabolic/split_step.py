"""The compiled loop of a march: the split-step Fourier method of Hardin and Tappert (1973).

The field u is held on a vertical line, at the heights ζ = n·dz above the ground, without its
factor e^{−jkx}. Over each step the ground is straight, so the field there is that of the line and
of its image.
"""

import numba

from terrainprop.arrays import Complexes
from terrainprop.methods.parabolic import reflection, screens
from terrainprop.methods.parabolic.complex_simd import (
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
from terrainprop.methods.parabolic.layout import (
    COMPLEXES,
    PROBES,
    STEPS,
    WORKSPACE,
    Probes,
    Step,
    Steps,
    Workspace,
)
from terrainprop.methods.parabolic.probes import read
from terrainprop.methods.parabolic.spectrum import propagated, surface_wave_at
from terrainprop.runtime.jit import helper, kernel
from terrainprop.runtime.simd import WIDE
from terrainprop.runtime.transforms import transform

_GONE_NEPERS = 40.0  # e⁻⁴⁰ is below double precision


@helper
def _add_surface_wave(step: Step, following: Step, space: Workspace) -> None:
    first, column = surface_wave_at(step, space.surface, step.run_m, step.rise_m), space.column
    exponent = -1j * step.k * following.dz * space.surface[1]
    wave, onward = powers(first, exponent)
    samples = min(following.samples, _GONE_NEPERS / max(-exponent.real, 1e-9) + 1)
    for n in range(0, int(samples), WIDE):
        put(column, n, plus(get(column, n), wave))
        wave = times(wave, onward)
    for n in range(4):
        space.moments[n] += first
        first *= space.surface[1]


@helper
def _propagate(step: Step, following: Step, space: Workspace) -> None:
    """Equation (3): from this step's waves to the column at its end, and its moments."""
    count, waves, moments = 2 * step.half + 1, space.waves, space.moments
    plain = first = second = third = zeros()
    for at in range(0, count, WIDE):
        wave, sine, _ = propagated(step, waves, at, step.run_m, step.rise_m)
        put(waves, at, wave)
        plain, first = plus(plain, wave), plus(first, scaled(wave, sine))
        second = plus(second, scaled(wave, sine * sine))
        third = plus(third, scaled(wave, sine * sine * sine))
    moments[0], moments[1] = summed(plain), summed(first)
    moments[2], moments[3] = summed(second), summed(third)
    lay_out(waves, count, step.half, space.source, step.back)
    transform(space.fft, step.back_plan, space.source, space.target)
    split(space.target, 0, space.column, 0, following.samples)
    if space.surface[0] != 0:
        _add_surface_wave(step, following, space)


@kernel(numba.void(STEPS, numba.intp, numba.intp, WORKSPACE, PROBES, COMPLEXES))
def run(
    steps: Steps, start: int, stop: int, space: Workspace, probes: Probes, out: Complexes
) -> None:
    """Take some of the steps, and add the field at the receivers in them to `out`."""
    for at in range(start, stop):
        step = steps[at]
        first = steps[at - 1].receivers if at else 0
        while first < step.receivers:
            last = first + 1
            while last < step.receivers and probes.run_m[last] == probes.run_m[first]:
                last += 1
            read(step, space, probes, first, last, out)
            first = last
        if at + 1 < len(steps):
            _propagate(step, steps[at + 1], space)
            screens.absorb(step, steps[at + 1], space.column)
            screens.refract(step, steps[at + 1], space)
            reflection.reflect(steps[at + 1], space)


@kernel(numba.c16(STEPS, COMPLEXES))
def first_pole(steps: Steps, surface: Complexes) -> complex:
    return reflection.pole(steps[0], surface)


@kernel(numba.void(STEPS, WORKSPACE))
def only_transforms(steps: Steps, space: Workspace) -> None:
    """The FFTs of a route's march and nothing else, to measure their share of its time."""
    for at in range(1, len(steps)):
        for plan in (steps[at - 1].back_plan, steps[at].plan, steps[at].image_plan):
            transform(space.fft, plan, space.source, space.target)
