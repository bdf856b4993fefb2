"""March twice, take the difference as the error, and widen the band for receivers that miss."""

from functools import partial

import numpy as np

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.contract import Field, misses
from terrainprop.methods.parabolic.course import (
    WIDEST_CHECK_SINE,
    WIDEST_SINE,
    Course,
    plan_course,
    samples_of,
)
from terrainprop.methods.parabolic.march import march
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.sight import sight
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers

_MOST_LEVELS = 6
_NULLS = 0.05  # the share of receivers that may sit in a null, where no band settles the level
_NOISE = 1e-10  # of the free-space field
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


def solve(problem: Problem, receivers: Receivers, workers: Workers) -> Field:
    x, z = (np.ascontiguousarray(each, float) for each in (receivers.x_m, receivers.z_m))
    medium, k = Medium(problem), 2 * np.pi / problem.wavelength_m
    path_m, ray_rad = sight(problem, Receivers(x, z))
    direct_m = problem.range_to(x, z)
    # From a line source to a point, whose wave spreads across the path too, and to its own clock.
    scale = np.sqrt(2 * np.pi / (k * path_m)) * np.exp(1j * (k * (direct_m - x) - np.pi / 4))
    field, error = np.zeros(len(x), complex), np.full(len(x), np.inf)
    pending, steps = np.arange(len(x)), 0
    out_of_band = np.sin(np.minimum(ray_rad, np.pi / 2)) > WIDEST_SINE

    for level in range(1, _MOST_LEVELS + 1):
        some = Receivers(x[pending], z[pending])
        plan = partial(plan_course, problem, medium, some, ray_rad[pending])
        courses = plan(level), plan(level - 1, is_check=True)
        if level > 1 and samples_of(courses[0]).sum() > _MOST_WORK:
            break
        marched = _march_both(problem, medium, courses, some, workers, f"march {level}")
        result, check = marched * scale[pending]
        gap = np.abs(result - check) + _NOISE / direct_m[pending]
        field[pending], error[pending] = result, gap / np.maximum(np.abs(result), 1e-300)
        steps = max(steps, len(courses[0].flat_sine))
        can_improve = ~out_of_band[pending] & (np.abs(result) > 30 * _NOISE / direct_m[pending])
        pending = pending[misses(error[pending], problem.scenario.tolerance_db) & can_improve]
        is_widest = np.median(courses[1].flat_sine) >= WIDEST_CHECK_SINE
        if len(pending) <= _NULLS * len(x) or (is_widest and medium.is_empty):
            break
    return Field(field, np.where(out_of_band, np.maximum(error, 1), error), segments=steps)
