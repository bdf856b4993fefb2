"""March twice, take the difference as the error, and march more finely to receivers that miss."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.contract import FLOOR_ERROR, Field, error_beside, misses
from terrainprop.methods.parabolic.grid import WIDEST_SINES, Grid, Resolution, plan_grid
from terrainprop.methods.parabolic.march import march
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.rays import trace
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers

_LAST_LEVEL = 6
_NULLS = 0.05  # the share of receivers that may sit in a null, where no band settles the level
_NOISE = 1e-10  # of the free-space field: ten times the non-uniform FFT's error
_RESOLVED = 30 * _NOISE  # a weaker field cannot meet the default tolerance
_USELESS = 1e-10  # on a radial: a path loss of 200 dB
_MOST_WORK = 2e9  # samples, over all steps, past which there is no further refinement: a minute


def _running_rms(values: Floats) -> Floats:
    """Of each value and its four neighbours."""
    padded = np.pad(values**2, 2, mode="edge")
    return np.sqrt(np.convolve(padded, np.full(5, 0.2), "valid"))


@dataclass(frozen=True)
class _Pass:
    """A march and its check, to some of the receivers."""

    where: Integers
    resolution: Resolution
    grid: Grid
    check: Grid

    @property
    def is_band_limited(self) -> bool:
        """Whether the check's band is at its limit for most of the way, so no margin widens it."""
        return bool(np.median(self.check.flat_sine) >= self.resolution.coarser().widest_sine)


class _Solution:
    """The field at each receiver and its absolute error, as the passes improve them."""

    def __init__(self, problem: Problem, receivers: Receivers, is_radial: bool) -> None:
        self.problem, self.receivers, self.is_radial = problem, receivers, is_radial
        self.medium = Medium(problem)
        self.path_m, self.ray_rad = trace(problem, receivers)
        self.direct_m = problem.range_to(receivers.x_m, receivers.z_m)
        self.values, self.error = np.zeros(len(receivers), complex), np.zeros(len(receivers))
        self.steps = 0

    def plan(self, where: Integers, resolution: Resolution) -> _Pass:
        some, rays = self.receivers.taken(where), self.ray_rad[where]
        grid = partial(plan_grid, self.problem, self.medium, some, rays)
        return _Pass(where, resolution, grid(resolution), grid(resolution.coarser()))

    def _march_both(self, both: _Pass, workers: Workers) -> Complexes:
        """[(march, check), receiver], of a line source."""
        some, grids = self.receivers.taken(both.where), (both.grid, both.check)
        fields, spreading = np.empty((2, len(some)), complex), np.tile([1.0, 0, 0], (len(some), 1))
        label = "march again" if self.steps else "march"
        with workers.bar(label, both.grid.steps + both.check.steps) as advance:

            def work(at: int) -> None:
                fields[at] = march(self.problem, self.medium, grids[at], some, spreading, advance)

            workers.run(partial(work, at) for at in range(2))
        return fields

    def _to_point_source(self, where: Integers) -> Complexes:
        """A point's wave spreads across the path too, and each receiver has its own clock."""
        k, delay_m = 2 * np.pi / self.problem.wavelength_m, self.direct_m - self.receivers.x_m
        return np.sqrt(2 * np.pi / (k * self.path_m[where])) * np.exp(
            1j * (k * delay_m[where] - np.pi / 4)
        )

    def _omitted(self, both: _Pass) -> Floats:
        """What a ray beyond the band would have brought is missing, and may be all of the field."""
        problem, x, z = self.problem, self.receivers.x_m, self.receivers.z_m
        direct = np.abs(problem.incident(x, z) * problem.component(x, z))
        direct *= self.path_m <= self.direct_m * (1 + 1e-12)
        direct *= np.abs(z - problem.source_z_m) > WIDEST_SINES[1] * self.direct_m
        is_lost = self.ray_rad > np.arcsin(both.resolution.widest_sine)
        return (np.maximum(np.abs(self.values), direct) * is_lost)[both.where]

    def improve(self, both: _Pass, workers: Workers) -> None:
        where = both.where
        result, check = self._march_both(both, workers) * self._to_point_source(where)
        self.values[where] = result
        difference = np.abs(result - check) + _NOISE / self.direct_m[where]
        self.error[where] = np.maximum(difference, self._omitted(both))
        self.steps = max(self.steps, both.grid.steps)

    def errors_that_count(self) -> Floats:
        """Relative, beside the power that arrives in other ways; 0 where nothing would be gained.
        A radial counts the mean power of neighbours."""
        size, error = np.abs(self.values), self.error
        faintest = _RESOLVED / self.direct_m
        if self.is_radial:
            size, error = _running_rms(size), _running_rms(error)
            faintest = np.maximum(faintest, 4 * np.pi / self.problem.wavelength_m * _USELESS)
        background = self.receivers.background * self.problem.free_field(self.receivers)
        counted = error_beside(size, error / np.maximum(size, 1e-300), background)
        return counted * (size > faintest) * (self.ray_rad <= np.arcsin(WIDEST_SINES[-1]))

    def next_pass(self, last: _Pass) -> _Pass | None:
        """A finer one, to the receivers that still miss the tolerance, if it is worth its cost."""
        errors, was_widest = self.errors_that_count()[last.where], last.resolution.is_widest
        missing = misses(errors, self.problem.scenario.tolerance_db)
        are_few = missing.sum() <= _NULLS * len(self.values) * (2 if self.is_radial else 1)
        # On a route, even a few floors earn the widest band, if the band may be their cause.
        may_be_steep = not (was_widest or self.is_radial) and (
            last.check.flat_sine[0] >= WIDEST_SINES[0]
        )
        if are_few and not (may_be_steep and (errors[missing] > FLOOR_ERROR).any()):
            return None
        has_screens = not (self.medium.is_empty or self.is_radial)
        is_finest = was_widest and last.is_band_limited and not has_screens
        if is_finest or last.resolution.level >= _LAST_LEVEL:
            return None
        finer = last.resolution.finer(is_widest=are_few or last.is_band_limited)
        following = self.plan(last.where[missing], finer)
        return following if following.grid.samples.sum() <= _MOST_WORK else None


def solve(
    problem: Problem, receivers: Receivers, workers: Workers, is_radial: bool = False
) -> Field:
    solution = _Solution(problem, receivers, is_radial)
    first = Resolution.first(problem.scenario.tolerance_db)
    both: _Pass | None = solution.plan(np.arange(len(receivers)), first)
    while both:
        solution.improve(both, workers)
        both = solution.next_pass(both)
    relative_error = solution.error / np.maximum(np.abs(solution.values), 1e-300)
    return Field(solution.values, relative_error, segments=solution.steps)
