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
from terrainprop.problem.scatter import scatter_at
from terrainprop.runtime.workers import Workers

_MOST_LEVELS = 6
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
    out_of_band = np.sin(np.minimum(ray_rad, np.pi / 2)) > WIDEST_SINE
    faintest = np.maximum(30 * _NOISE / direct_m, 2 * k * _UNHEARD * is_radial)
    scatter = scatter_at(problem, receivers) if problem.scenario.troposcatter else None

    for level in range(1, _MOST_LEVELS + 1):
        some = Receivers(x[pending], z[pending])
        plan = partial(plan_course, problem, medium, some, ray_rad[pending])
        courses = plan(level), plan(level - 1, is_check=True)
        if level > 1 and samples_of(courses[0]).sum() > _MOST_WORK:
            break
        marched = _march_both(problem, medium, courses, some, workers, f"march {level}")
        result, check = marched * scale[pending]
        field[pending], gap[pending] = result, np.abs(result - check) + _NOISE / direct_m[pending]
        steps = max(steps, len(courses[0].flat_sine))
        size, error = (_in_runs(each) if is_radial else each for each in (np.abs(field), gap))
        error = error / np.maximum(size, 1e-300)
        counted = scatter.added_to(size, error)[1] if scatter else error
        assert counted is not None
        missing = misses(counted, problem.scenario.tolerance_db) & ~out_of_band & (size > faintest)
        pending = pending[missing[pending]]
        is_widest = np.median(courses[1].flat_sine) >= WIDEST_CHECK_SINE
        if len(pending) <= _NULLS * len(x) or (is_widest and medium.is_empty):
            break
    # What a ray beyond the band would have brought is missing, and may be all of the field.
    gap[out_of_band] = np.maximum(gap, np.abs(field))[out_of_band]
    return Field(field, gap / np.maximum(np.abs(field), 1e-300), segments=steps)
