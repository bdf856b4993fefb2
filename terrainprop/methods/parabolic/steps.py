"""A grid as a table, with the sizes and the FFT plans of each step."""

import math

import numba
import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.methods.parabolic.band import FLAT_EDGES, LAST_SINE, Window
from terrainprop.methods.parabolic.grid import Grid
from terrainprop.methods.parabolic.layout import STEP, STEPS, Records, Steps
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.nufft import OVERSAMPLING
from terrainprop.problem.model import Problem
from terrainprop.runtime.jit import inline, kernel
from terrainprop.runtime.transforms import BACKWARD, FORWARD, plan

_TAPER_LENGTH = 1.25  # of the window's own spread
_IMAGE_EDGES = 6.0  # between the two windows' centres: W′ is 1 wherever W is over 1e-5


@inline
def _fast_length(least: float) -> int:
    """Few lengths, so that few plans are made. FFTW is slow on a factor of 3."""
    unit = 1 << max(math.floor(math.log2(least)) - 2, 3)
    return unit * (
        4 if least <= 4 * unit else 5 if least <= 5 * unit else 7 if least <= 7 * unit else 8
    )


@kernel(numba.void(STEPS, *[numba.f8[::1]] * 3))
def _size(steps: Steps, period_m: Floats, spacing_m: Floats, taper_m: Floats) -> None:
    """The samples follow the band as it narrows or widens, by the inverse FFT's length."""
    dz = spacing_m[0]
    for at in range(len(steps)):
        step = steps[at]
        step.dz, step.length = dz, _fast_length(period_m[at] / dz)
        step.sine_step = 2 * math.pi / (step.k * step.length * dz)
        step.half = int((step.centre + FLAT_EDGES * step.edge) / step.sine_step)
        step.samples = math.ceil(step.column_m / dz)
        step.reflected, step.taper = math.ceil(step.reflected_m / dz), math.ceil(taper_m[at] / dz)
        step.tapered = min(step.reflected + step.taper, step.samples)
        step.image = _fast_length(OVERSAMPLING * (step.tapered + 1))
        step.heights = _fast_length(OVERSAMPLING * (2 * step.half + 2))
        wanted_m = min(spacing_m[at], spacing_m[min(at + 1, len(steps) - 1)])
        step.back = _fast_length(step.length * dz / wanted_m * (1 - 1e-9))
        dz *= step.length / step.back


def _plans(lengths: Integers, sign: int) -> Integers:
    distinct = np.unique(lengths)
    plans = np.array([plan(length, sign) for length in distinct.tolist()], np.intp)
    return plans[np.searchsorted(distinct, lengths)]


def _add_sizes(steps: Records, grid: Grid, window: Window) -> None:
    """On a slope the image is stretched, and must not wrap round the FFT into the column."""
    steepest, taper_m = window.steepest_rad, _TAPER_LENGTH * window.spread_m(grid.k)
    stretch = np.cos(np.maximum(steepest - 2 * np.abs(steps["slope"]), 0)) / np.cos(steepest)
    column = np.maximum(grid.column_m[:-1], grid.column_m[1:])
    image = stretch * np.minimum(steps["reflected_m"] + taper_m, column)
    period = column + image + window.reach_m(grid.k, steps["run_m"], steps["rise_m"])
    _size(steps, period, window.spacing_m(grid.k), taper_m)


def _image_centre(steps: Records) -> Floats:
    """Of the window W′. A wave that is kept without its image gains a percent at each step, so W′
    holds the image of all that W holds, as far as the samples resolve it. The source has no
    samples, and its image must not wrap round."""
    resolved = np.minimum(np.pi / (steps["k"] * steps["dz"]), LAST_SINE)
    wanted = steps["centre"] + 2 * np.abs(steps["slope"]) + _IMAGE_EDGES * steps["edge"]
    centre = np.maximum(np.minimum(wanted, resolved - FLAT_EDGES * steps["edge"]), steps["centre"])
    return np.append(steps["centre"][0], centre[1:])


def tabulate(problem: Problem, medium: Medium, grid: Grid) -> Records:
    """Every field but those that depend on the receivers."""
    steps, k, window = np.zeros(grid.steps, STEP), grid.k, grid.window
    run, rise = np.diff(grid.x_m), np.diff(grid.ground_m)
    slope, steepest, middle = np.arctan2(rise, run), window.steepest_rad, grid.x_m[:-1] + run / 2
    reach = window.reach_m(k, run, rise)
    values = {
        "k": k,
        "gap_m": grid.gap_m,
        "run_m": run,
        "rise_m": rise,
        "slope": slope,
        "ground_m": grid.ground_m[:-1],
        "column_m": grid.column_m[:-1],
        "centre": window.centre,
        "edge": window.edge,
        "climb_m": run * np.tan(steepest) + np.abs(rise),
        "reflected_m": np.append(2 * reach[0], reach[1:]),
        "admittance": problem.ground.admittance(middle, problem.frequency_hz, problem.vertical),
    }
    for name, value in values.items():
        steps[name] = value
    steps["first_level"], steps["duct_m"] = medium.air_at(middle)
    steps["clutter_m"], steps["excess"] = medium.clutter_at(middle)
    fringe_m = grid.precision.fringe * np.sqrt(problem.wavelength_m * run)
    steps["fringe_m"] = np.minimum(fringe_m, steps["clutter_m"])
    _add_sizes(steps, grid, window)
    steps["image_centre"] = _image_centre(steps)
    steps["plan"] = _plans(steps["length"], BACKWARD)
    steps["back_plan"] = _plans(steps["back"], FORWARD)
    steps["image_plan"] = _plans(steps["image"], BACKWARD)
    return steps


def add_receivers(steps: Records, own_step: Integers, is_many: bool) -> None:
    """`own_step` is in order. `is_many`: whether any have `MANY_HEIGHTS`."""
    steps["receivers"] = np.searchsorted(own_step, np.arange(len(steps)), side="right")
    if is_many:
        steps["heights_plan"] = _plans(steps["heights"], BACKWARD)
    else:
        steps["heights"] = 0
