"""Choose a march's steps, its band of angles and its ceiling."""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.methods.parabolic.band import Window
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.problem.model import Problem, Receivers
from terrainprop.terrain.profile import subdivide

# The limits of the band: 49°, 58° and 68°. A march has one, and its check the one before. The last
# costs three times as much, and is taken only for receivers that the others fail.
WIDEST_SINES = (0.75, 0.85, 0.93)
GROWTH = 1.6  # of the band's margin, and of the number of screens, from one level to the next
MANY_HEIGHTS = 12  # from this many receivers above each other, an FFT is quicker than sums

_MOST_STEPS = 2_000_000
_BANDS_PER_OCTAVE = 8
_GAP_ZONES = 6.0  # from the highest path to the ceiling, in √(λL); lower below the first level


class Course(NamedTuple):
    """Arrays are over the ends of the steps, except `flat_sine`, which is over the steps."""

    k: float
    x_m: Floats
    ground_m: Floats
    column_m: Floats  # from the ground to the ceiling
    flat_sine: Floats  # the band is flat within ± this; it never widens
    gap_m: float


def _upper_hull(x: Floats, z: Floats) -> tuple[Floats, Floats]:
    order = np.lexsort((z, x))
    highest = order[np.diff(x[order], append=np.inf) > 0]
    x, z = x[highest], z[highest]
    outer = (z == np.maximum.accumulate(z)) | (z == _from_here_on(z))
    hull: list[tuple[float, float]] = []
    for point in zip(x[outer].tolist(), z[outer].tolist(), strict=True):
        while len(hull) > 1:
            (x0, z0), (x1, z1) = hull[-2:]
            if (z1 - z0) * (point[0] - x0) > (point[1] - z0) * (x1 - x0):
                break
            hull.pop()
        hull.append(point)
    return np.array([x for x, _ in hull]), np.array([z for _, z in hull])


def _from_here_on(values: Floats) -> Floats:
    return np.maximum.accumulate(values[::-1])[::-1]


def _stretches(problem: Problem, medium: Medium, reach_m: float) -> tuple[Floats, Floats]:
    """Where the ground bends or anything changes, with the doublings of the distance at which the
    band may narrow. Also: those that are mere doublings."""
    corners = problem.profile.corners_only().distance_m
    changes = np.concatenate([corners, problem.ground.starts_m, medium.changes_m])
    doublings = reach_m / 2.0 ** np.arange(1, 8 if len(corners) < 20 else 1)
    doublings = doublings[np.abs(doublings[:, None] - changes).min(axis=1) > 1e-6]
    x = np.append(changes, doublings)
    x = np.unique(np.append(x[x < reach_m - 1e-6], reach_m))
    return x[np.diff(x, append=np.inf) > 1e-6], doublings


def _needed_rad(
    problem: Problem, medium: Medium, x: Floats, receivers: Receivers, ray_rad: Floats, level: int
) -> Floats:
    """For each stretch, the steepest wave that matters in it or after it."""
    middle, ground = (x[:-1] + x[1:]) / 2, problem.profile.height_at(x)
    slope = _from_here_on(np.abs(np.arctan2(np.diff(ground), np.diff(x))))
    rays = np.zeros(len(middle))
    np.maximum.at(rays, np.clip(np.searchsorted(x, receivers.x_m) - 1, 0, len(rays) - 1), ray_rad)
    critical = _from_here_on(medium.critical_rad(middle))
    diffraction = np.sqrt(problem.wavelength_m / np.maximum(x[:-1], receivers.x_m.min()))
    margin = 0.4 * slope + 3 * diffraction + 1.5 * critical + 0.003
    if problem.vertical and not problem.ground.ideal:
        # A surface wave has the angle δ. It is gone where the numerical distance kδ²x/2 is large.
        for material in filter(None, problem.ground.materials):
            delta = abs(material.impedance(problem.frequency_hz, True))
            is_felt = np.pi * delta**2 * receivers.x_m.min() / problem.wavelength_m < 30
            margin += delta * is_felt
    return np.maximum(_from_here_on(rays), slope) + margin * GROWTH**level


def first_level(tolerance_db: float) -> int:
    return 1 if tolerance_db < 1 else 0 if tolerance_db < 3 else -2


def plan_course(
    problem: Problem,
    medium: Medium,
    receivers: Receivers,
    ray_rad: Floats,
    level: int,
    is_check: bool = False,
    is_steep: bool = False,
) -> Course:
    """`ray_rad` is the steepest ray to each receiver. A check has a lower ceiling and limit."""
    reach_m, k = float(receivers.x_m.max()), 2 * np.pi / problem.wavelength_m
    x, doublings = _stretches(problem, medium, reach_m)
    ground = problem.profile.height_at(x)
    gap_m = (
        _GAP_ZONES * math.sqrt(problem.wavelength_m * reach_m) * 0.85 ** max(1 - level, is_check)
    )
    highest_m = max(problem.source_z_m, receivers.z_m.max(), ground.max())
    hull = _upper_hull(
        np.concatenate([[0], x, receivers.x_m]),
        np.concatenate([[problem.source_z_m], medium.top_m(x, ground, highest_m), receivers.z_m]),
    )
    angle = _needed_rad(problem, medium, x, receivers, ray_rad, level)
    angle += medium.bending_rad(ground.min(), hull[1].max() + gap_m / 2)
    sine = np.sin(np.minimum(angle, np.pi / 2))
    sine = 2 ** (np.ceil(np.log2(sine) * _BANDS_PER_OCTAVE) / _BANDS_PER_OCTAVE)
    sine = np.minimum(sine, WIDEST_SINES[1 + is_steep - is_check])
    # A step's end costs steep waves some accuracy, so there is none that gains nothing.
    kept = ~np.isin(x[:-1], doublings) | (np.diff(sine, prepend=np.inf) != 0)
    x, sine = np.append(x[:-1][kept], x[-1]), sine[kept]

    longest = np.minimum(
        gap_m / np.tan(Window.flat_to(sine).steepest_rad),
        medium.longest_step_m((x[:-1] + x[1:]) / 2) / GROWTH**level,
    )
    parts = np.ceil(np.diff(x) / longest)
    if parts.sum() > _MOST_STEPS:
        raise InputError(
            f"method: pe would take {parts.sum():,.0f} steps, and the limit is {_MOST_STEPS:,}. "
            "Shorten `clutter` or the path, or lower the frequency."
        )
    x = subdivide(x, parts)
    ground = problem.profile.height_at(x)
    column = np.interp(x, *hull) + gap_m - ground
    return Course(k, x, ground, column, np.repeat(sine, parts.astype(int)), gap_m)


def samples_of(course: Course) -> Floats:
    """About how long each step's FFT is."""
    window = Window.flat_to(course.flat_sine)
    padding = 3 * window.reach_m(course.k, np.diff(course.x_m), np.diff(course.ground_m))
    return (course.column_m[1:] + padding) / window.spacing_m(course.k)
