"""A course as a table, with the sizes and the FFT plans of each step."""

import math
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Integers
from terrainprop.methods.parabolic.band import FLAT_EDGES, Window
from terrainprop.methods.parabolic.course import Course
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.sums import OVERSAMPLING
from terrainprop.problem.model import Problem
from terrainprop.runtime.jit import inline, kernel
from terrainprop.runtime.transforms import BACKWARD, FORWARD, plan

_TAPER_LENGTH = 10.0  # in 1/(k·edge)
_REALS = (
    *("k", "gap_m", "run_m", "rise_m", "slope"),
    *("ground_m", "column_m"),  # at the start of the step
    *("centre", "edge", "sine_step", "dz"),
    "climb_m",  # of the steepest wave, against the ground
    "mirrored_m",  # how high up the field can reach the ground from
    "clutter_m",
    "duct_m",  # of an evaporation duct; negative if there is none
)
_COUNTS = (
    "samples",  # of the column
    *("mirrored", "taper", "tapered"),  # those mirrored whole, under the taper, and in all
    "half",  # of the number of plane waves
    *("length", "back", "image", "heights"),  # of the FFTs
    *("plan", "back_plan", "image_plan", "heights_plan"),
    "first_level",  # of its table of M; negative if there is none
    "heard",  # receivers up to its end
)
STEP = np.dtype(
    [(name, float) for name in _REALS]
    + [(name, np.intp) for name in _COUNTS]
    + [("admittance", complex), ("excess", complex)],  # 1/δ, and the clutter's n − 1
    align=True,
)


@inline
def _fast_length(least: float) -> int:
    """Few lengths, so that few plans are made. FFTW is slow on a factor of 3."""
    unit = 1 << max(math.floor(math.log2(least)) - 2, 3)
    return unit * (
        4 if least <= 4 * unit else 5 if least <= 5 * unit else 7 if least <= 7 * unit else 8
    )


@kernel(numba.void(numba.from_dtype(STEP)[::1], *[numba.f8[::1]] * 3))
def _size(steps: Any, period_m: Any, spacing_m: Any, taper_m: Any) -> None:
    """The samples thin out where the band has narrowed, by a shorter inverse FFT."""
    dz = spacing_m[0]
    for at in range(len(steps)):
        step = steps[at]
        step.dz, step.length = dz, _fast_length(period_m[at] / dz)
        step.sine_step = 2 * math.pi / (step.k * step.length * dz)
        step.half = int((step.centre + FLAT_EDGES * step.edge) / step.sine_step)
        step.samples = math.ceil(step.column_m / dz)
        step.mirrored, step.taper = math.ceil(step.mirrored_m / dz), math.ceil(taper_m[at] / dz)
        step.tapered = min(step.mirrored + step.taper, step.samples)
        step.image = _fast_length(OVERSAMPLING * (step.tapered + 1))
        step.heights = _fast_length(OVERSAMPLING * (2 * step.half + 2))
        step.back = min(_fast_length(step.length * dz / spacing_m[at]), step.length)
        dz *= step.length / step.back


def _plans(lengths: Integers, sign: int) -> Integers:
    distinct, which = np.unique(lengths, return_inverse=True)
    return np.array([plan(length, sign) for length in distinct.tolist()], np.intp)[which]


def tabulate(problem: Problem, medium: Medium, course: Course) -> NDArray[Any]:
    """Every field but those that depend on the receivers."""
    steps, k = np.zeros(len(course.flat_sine), STEP), course.k
    run, rise, window = (
        np.diff(course.x_m),
        np.diff(course.ground_m),
        Window.flat_to(course.flat_sine),
    )
    slope, steepest, middle = np.arctan2(rise, run), window.steepest_rad, course.x_m[:-1] + run / 2
    reach = window.reach_m(k, run, rise)
    values = {
        "k": k,
        "gap_m": course.gap_m,
        "run_m": run,
        "rise_m": rise,
        "slope": slope,
        "ground_m": course.ground_m[:-1],
        "column_m": course.column_m[:-1],
        "centre": window.centre,
        "edge": window.edge,
        "climb_m": run * np.tan(steepest) + np.abs(rise),
        "mirrored_m": np.append(2 * reach[0], reach[1:]),
        "admittance": problem.ground.admittance(middle, problem.frequency_hz, problem.vertical),
    }
    for name, value in values.items():
        steps[name] = value
    steps["first_level"], steps["duct_m"] = medium.air_at(middle)
    steps["clutter_m"], steps["excess"] = medium.clutter_at(middle)

    # On a slope the image is stretched, and must not wrap round the FFT into the column.
    stretch = np.cos(np.maximum(steepest - 2 * np.abs(slope), 0)) / np.cos(steepest)
    taper_m = _TAPER_LENGTH / (k * window.edge)
    column = np.maximum(course.column_m[:-1], course.column_m[1:])
    period = column + stretch * np.minimum(steps["mirrored_m"] + taper_m, column) + reach
    _size(steps, period, window.spacing_m(k), taper_m)
    steps["plan"] = _plans(steps["length"], BACKWARD)
    steps["back_plan"] = _plans(steps["back"], FORWARD)
    steps["image_plan"] = _plans(steps["image"], BACKWARD)
    return steps


def add_receivers(steps: NDArray[Any], own_step: Integers, is_many: bool) -> None:
    """`own_step` is in order. `is_many`: whether any have `MANY_HEIGHTS`."""
    steps["heard"] = np.searchsorted(own_step, np.arange(len(steps)), side="right")
    if is_many:
        steps["heights_plan"] = _plans(steps["heights"], BACKWARD)
    else:
        steps["heights"] = 0
