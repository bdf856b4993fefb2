"""March twice, take the difference as the error, and widen the band for receivers that miss."""

from functools import partial

import numpy as np

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.contract import FLOOR_ERROR, Field, error_beside, misses
from terrainprop.methods.parabolic.course import (
    WIDEST_SINES,
    Course,
    first_level,
    plan_course,
    samples_of,
)
from terrainprop.methods.parabolic.march import march
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.sight import sight
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers

_LAST_LEVEL = 6
_NULLS = 0.05  # the share of receivers that may sit in a null, where no band settles the level
_NOISE = 1e-10  # of the free-space field
_UNHEARD = 1e-10  # a path loss of 200 dB
_MOST_WORK = 2e9  # samples, over all steps, past which there is no further refinement


def _march_both(
    problem: Problem,
    medium: Medium,
    courses: tuple[Course, Course],
    receivers: Receivers,
    workers: Workers,
    label: str,
) -> Complexes:
    fields = np.empty((2, len(receivers)), complex)
    with workers.bar(label, sum(len(course.flat_sine) for course in courses)) as advance:

        def work(at: int) -> None:
            fields[at] = march(problem, medium, courses[at], receivers, advance)

        workers.run(partial(work, at) for at in range(2))
    return fields


def _in_runs(values: Floats) -> Floats:
    """The RMS of each value and its neighbours."""
    padded = np.pad(values**2, 2, mode="edge")
    return np.sqrt(np.convolve(padded, np.full(5, 0.2), "valid"))


def solve(
    problem: Problem, receivers: Receivers, workers: Workers, is_radial: bool = False
) -> Field:
    """A radial is refined for the mean power of neighbours, and only where it could be heard."""
    x, z = (np.ascontiguousarray(each, float) for each in (receivers.x_m, receivers.z_m))
    medium, k = Medium(problem), 2 * np.pi / problem.wavelength_m
    path_m, ray_rad = sight(problem, Receivers(x, z))
    direct_m = problem.range_to(x, z)
    # From a line source to a point, whose wave spreads across the path too, and to its own clock.
    scale = np.sqrt(2 * np.pi / (k * path_m)) * np.exp(1j * (k * (direct_m - x) - np.pi / 4))
    field, gap = np.zeros(len(x), complex), np.zeros(len(x))
    pending, steps = np.arange(len(x)), 0
    ray_sine, is_steep = np.sin(np.minimum(ray_rad, np.pi / 2)), False
    steep_direct = np.abs(problem.incident(x, z) * problem.component(x, z)) * (
        path_m <= direct_m * (1 + 1e-12)
    )
    steep_direct *= np.abs(z - problem.source_z_m) > WIDEST_SINES[1] * direct_m
    faintest = np.maximum(30 * _NOISE / direct_m, 2 * k * _UNHEARD * is_radial)
    background = receivers.background * problem.free_field(receivers)

    for level in range(first_level(problem.scenario.tolerance_db), _LAST_LEVEL + 1):
        some = Receivers(x[pending], z[pending])
        plan = partial(plan_course, problem, medium, some, ray_rad[pending], is_steep=is_steep)
        courses = plan(level), plan(level - 1, is_check=True)
        if steps and samples_of(courses[0]).sum() > _MOST_WORK:
            break
        marched = _march_both(
            problem, medium, courses, some, workers, "march again" if steps else "march"
        )
        result, check = marched * scale[pending]
        # What a ray beyond the band would have brought is missing, and may be all of the field.
        lost = np.maximum(np.abs(result), steep_direct[pending])
        lost *= ray_sine[pending] > WIDEST_SINES[1 + is_steep]
        field[pending] = result
        gap[pending] = np.maximum(np.abs(result - check) + _NOISE / direct_m[pending], lost)
        steps = max(steps, len(courses[0].flat_sine))
        size, error = (_in_runs(each) if is_radial else each for each in (np.abs(field), gap))
        error = error / np.maximum(size, 1e-300)
        counted = error_beside(size, error, background)
        missing = misses(counted, problem.scenario.tolerance_db) & (size > faintest)
        pending = pending[(missing & (ray_sine <= WIDEST_SINES[-1]))[pending]]
        is_limited = np.median(courses[1].flat_sine) >= WIDEST_SINES[is_steep]
        is_few = len(pending) <= _NULLS * len(x) * (1 + is_radial)
        has_floor = not is_radial and (counted[pending] > FLOOR_ERROR).any()
        if is_few and not (
            has_floor and not is_steep and courses[1].flat_sine[0] >= WIDEST_SINES[0]
        ):
            break
        if is_steep and is_limited and (medium.is_empty or is_radial):
            break
        is_steep |= bool(is_limited or is_few)
    return Field(field, gap / np.maximum(np.abs(field), 1e-300), segments=steps)
