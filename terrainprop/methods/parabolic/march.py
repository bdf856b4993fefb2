"""March the field along a course, from the source, and sum it at the receivers."""

import cmath
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.parabolic import stepping
from terrainprop.methods.parabolic.course import MANY_HEIGHTS, Course
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.steps import add_receivers, tabulate
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.transforms import executor
from terrainprop.runtime.workers import Advance

_SAMPLES_AT_ONCE = 5e6  # between two chances for the progress bar and Ctrl-C
_GAINS = 40_001


def space_for(steps: NDArray[Any], medium: Medium, most_heights: int = 1) -> stepping.Space:
    short = row_length(max(steps["length"].max(), most_heights) + 32)
    long = row_length(max(short, steps["image"].max(), steps["heights"].max()) + 32)
    (column, waves, spare), (source, target) = (
        aligned_zeros((3, 2, short)),
        aligned_zeros((2, 2 * long)),
    )
    return stepping.Space(
        column,
        waves,
        spare,
        aligned_zeros((2, long)),
        source,
        target,
        aligned_zeros((short,)),
        np.zeros(3),
        medium.levels,
        np.zeros(4, complex),
        np.zeros(3, complex),
        executor(),
    )


def _from_source(problem: Problem, steps: NDArray[Any], space: stepping.Space) -> None:
    """U = P(θ) e^{jph}/cos θ is known at every angle, and needs no transform."""
    step = steps[0]

    def window(sine: Floats) -> Floats:
        return erfc((np.abs(sine) - step["centre"]) / step["edge"]) / 2

    sine = np.arange(-step["half"], step["half"] + 1) * step["sine_step"]
    angle, k_h = np.arcsin(sine), step["k"] * problem.source_height_m
    waves = problem.pattern(angle) * np.exp(1j * k_h * sine)
    if problem.source_height_m <= step["mirrored_m"]:
        into = 2 * step["slope"] - angle
        sine_in, grazing = np.sin(into), step["admittance"] * np.sin(angle - step["slope"])
        image = problem.pattern(into) * np.exp(1j * k_h * sine_in)
        waves += (grazing - 1) / (grazing + 1) * window(sine_in) * (np.cos(into) > 0) * image
        pole = stepping.first_pole(steps, space.surface)
        gain = problem.pattern(np.array([cmath.asin(pole).real]))[0]
        space.surface[0] *= gain * cmath.exp(1j * k_h * pole) / cmath.sqrt(1 - pole**2)
    waves *= window(sine) / (np.sqrt(1 - sine**2) * step["length"] * step["dz"])
    space.waves[:, : len(waves)] = waves.real, waves.imag


def march(
    problem: Problem, medium: Medium, course: Course, receivers: Receivers, advance: Advance
) -> Complexes:
    """The field of a line source, which in free space is √(k/2πR) e^{jπ/4 − jk(R − x)}."""
    steps, order = tabulate(problem, medium, course), np.argsort(receivers.x_m, kind="stable")
    x, z = receivers.x_m[order], receivers.z_m[order]
    own = np.clip(np.searchsorted(course.x_m, x) - 1, 0, len(steps) - 1)
    places = np.array([x - course.x_m[own], z - course.ground_m[own]])
    columns = np.flatnonzero(np.diff(places[0], prepend=np.inf, append=np.inf) != 0)
    most_heights = int(np.diff(columns).max())
    add_receivers(steps, own, most_heights >= MANY_HEIGHTS)
    space, heard = space_for(steps, medium, most_heights), np.zeros(len(x), complex)
    _from_source(problem, steps, space)
    sines = np.linspace(-1, 1, _GAINS if problem.receiver_pattern else 0)
    gains = problem.receiver_gain(np.arcsin(sines))
    chunk = max(int(_SAMPLES_AT_ONCE / steps["length"].mean()), 1)
    for start in range(0, len(steps), chunk):
        stop = min(start + chunk, len(steps))
        stepping.run(steps, start, stop, space, places, (problem.reads_ez, gains), heard)
        advance(stop - start)

    if not medium.is_empty:  # a step's screen is passed half at its start, and half at its end
        run, ground = steps["run_m"][own], np.interp(x, course.x_m, course.ground_m)
        excess = medium.excess(course.x_m[own] + run / 2, ground, z - ground, steps["dz"][own])
        source = course.x_m[1:2] / 2, course.ground_m[:1], np.array([problem.source_height_m])
        first = medium.excess(*source, np.array([1e-3])) * course.x_m[1] / 2
        heard *= np.exp(-1j * course.k * (excess * (places[0] - run / 2) + first))
    values = np.empty_like(heard)
    values[order] = heard
    return values
