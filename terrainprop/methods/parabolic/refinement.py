"""March twice, take the difference as the error, and march more finely to receivers that miss."""

from enum import Enum, auto
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.contract import FLOOR_ERROR, error_beside, misses
from terrainprop.methods.parabolic.band import SHALLOW
from terrainprop.methods.parabolic.grid import (
    GROWTH,
    MOST_STEPS,
    WIDEST_SINES,
    Grid,
    Planner,
    Resolution,
)
from terrainprop.methods.parabolic.march import march
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.rays import Tracer
from terrainprop.methods.parabolic.thinning import thinned
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers

_LAST_LEVEL, _LAST_WOODED_LEVEL = 6, 2  # the second on a radial with scatter
_NULLS = 0.05  # the share of receivers that may sit in a null, where no band settles the level
_NOISE = 1e-10  # of the free-space field: ten times the non-uniform FFT's error
_RESOLVED = 30 * _NOISE  # a weaker field is within 0.3 dB at best
_USELESS = 1e-10  # on a radial: a path loss of 200 dB
_SHALLOW = 5e-5  # of free space: beside this much, a radial's band follows the ground
# A radial goes unchecked only on slopes that the check's band would hold, and only if the error
# that its neighbours' checks found, at this percentile, is this share of the tolerance or less.
_UNCHECKED_RAD, _LIKELY_PERCENTILE, _LIKELY_SHARE = np.radians(43), 95, 1 / 3
_MOST_WORK = 2e9  # samples, over all steps, past which there is no further refinement: a minute
# In a shadow, a one-way march is off by about this share times tan⁴ of the shortest ray's steepest
# leg, whatever its band. Fitted to the 90th percentile behind exact wedges, from 25° to 50°.
_STEEP_BIAS, _MOST_BIAS = 0.075, 0.1


class Purpose(Enum):
    ROUTE = auto()
    RADIAL = auto()  # only the mean power of neighbours counts
    HARMONIC = auto()  # of a pulse, whose synthesis spreads each echo by its delay


def _running_rms(values: Floats) -> Floats:
    """Of each value and its four neighbours."""
    padded = np.pad(values**2, 2, mode="edge")
    return np.sqrt(np.convolve(padded, np.full(5, 0.2), "valid"))


class _Pass(NamedTuple):
    """A march and its check, to some of the receivers."""

    where: Integers
    resolution: Resolution
    grid: Grid
    check: Grid
    is_checked_by_last: bool = False  # whether the pass before it will do as its check

    @property
    def is_band_limited(self) -> bool:
        """Whether the check's band is at its limit for most of the way, so no margin widens it. One
        that follows the ground need be so only at one cliff."""
        sines = self.check.flat_sine
        widest = sines.max() if self.check.precision is SHALLOW else np.median(sines)
        return bool(widest >= self.resolution.coarser().widest_sine)


class Solution:
    """The field at each receiver and its absolute error, as the passes improve them."""

    def __init__(self, problem: Problem, receivers: Receivers, purpose: Purpose) -> None:
        self._given, self.purpose = (problem, receivers), purpose
        self.problem, self.receivers = thinned(problem, receivers)
        self.medium = Medium(problem)
        self._tracer = Tracer(self.problem, self.receivers, in_full=purpose != Purpose.RADIAL)
        self.rays = self._tracer.rays
        self._is_local = purpose == Purpose.RADIAL and bool(
            np.min(receivers.background) >= _SHALLOW
        )
        self.likely_error: float | None = None  # what the first check found, where it could tell
        self.direct_m = problem.range_to(receivers.x_m, receivers.z_m)
        self.values, self.steps = np.zeros(len(receivers), complex), 0
        self.band = np.zeros(len(receivers))  # the sine at which it ends, at each receiver
        # The two marches' difference, the rays that both leave out, and the thinned ground's share.
        self.difference, self.omitted, self.of_thinning = np.zeros((3, len(receivers)))

    @property
    def error(self) -> Floats:
        square = np.maximum(self.rays.launch**2, self.rays.arrival**2) * ~self.rays.is_in_sight
        bias = np.minimum(_STEEP_BIAS * (square / np.maximum(1 - square, 1e-9)) ** 2, _MOST_BIAS)
        lasting = np.hypot(self.of_thinning, bias * np.abs(self.values))
        return np.hypot(self.difference + self.omitted, lasting)

    @cached_property
    def direct_wave(self) -> Floats:
        """What each receiver would read without the ground, with both antennas' patterns."""
        problem, x, z = self.problem, self.receivers.x_m, self.receivers.z_m
        gain = problem.receiver_gain(np.arctan2(z - problem.source_z_m, x), x)
        return problem.incident(x, z) * problem.component(x, z) * gain

    def refine(self, workers: Workers, where: Integers) -> None:
        """Solve for these receivers."""
        both: _Pass | None = self._plan(where, Resolution.first(self.problem.scenario.tolerance_db))
        while both:
            self._improve(both, workers)
            both = self._next_pass(both)

    @cached_property
    def _is_ordinary(self) -> bool:
        """Whether this is a radial whose check would find what its neighbours' do."""
        is_gentle = np.abs(self.problem.profile.slopes_rad).max() < _UNCHECKED_RAD
        is_bare = self.medium.is_empty and self.problem is self._given[0]
        return bool(self._is_local and is_gentle and is_bare)

    def _needs_no_check(self) -> bool:
        likely, tolerance_db = self.receivers.likely_error, self.problem.scenario.tolerance_db
        if likely is None or self.steps or not self._is_ordinary:
            return False
        return not misses(np.array(likely), _LIKELY_SHARE * tolerance_db)

    def _plan(self, where: Integers, resolution: Resolution) -> _Pass:
        some, needs = self.receivers.taken(where), self._tracer.needs(where, self._is_local)
        grid = Planner(self.problem, self.medium, some, needs).grid
        return _Pass(where, resolution, grid(resolution), grid(resolution.coarser()))

    def _marches(self, both: _Pass) -> list[tuple[Grid, Receivers]]:
        """The first pass over a thinned profile repeats its check over a thinner one, for
        Richardson's estimate of an error that goes with the square of the spacing."""
        some = self.receivers.taken(both.where)
        if both.is_checked_by_last or self._needs_no_check():
            return [(both.grid, some)]
        marches = [(both.grid, some), (both.check, some)]
        if self.problem is not self._given[0] and not self.steps:
            problem, some = thinned(self._given[0], self._given[1].taken(both.where), GROWTH)
            needs = self._tracer.needs(both.where, self._is_local)
            resolution = both.resolution.coarser()
            marches.append((Planner(problem, self.medium, some, needs).grid(resolution), some))
        return marches

    def _march(self, both: _Pass, workers: Workers) -> Complexes:
        """[march, receiver], of a line source."""
        marches, spreading = self._marches(both), self.rays.spreading[both.where]
        fields = np.empty((len(marches), len(both.where)), complex)
        if self.purpose == Purpose.HARMONIC:
            spreading[:] = 1, 0, 0
        label = "march again" if self.steps else "march"
        with workers.bar(label, sum(grid.steps for grid, _ in marches)) as advance:

            def work(at: int) -> None:
                fields[at] = march(self.problem, self.medium, *marches[at], spreading, advance)

            workers.run(partial(work, at) for at in range(len(marches)))
        return fields

    def _to_point_source(self, where: Integers) -> Complexes:
        """A point's wave spreads across the path too, and each receiver has its own clock."""
        k, delay_m = 2 * np.pi / self.problem.wavelength_m, self.direct_m - self.receivers.x_m
        spread = np.sqrt(2 * np.pi / (k * self.rays.path_m[where]))
        return spread * np.exp(1j * (k * delay_m[where] - np.pi / 4))

    def _shortest_ray(self) -> Floats:
        """Its amplitude. In the open that is known, even where the field is in a null."""
        is_known = self.rays.is_in_sight & (not self.problem.stands)
        return np.maximum(np.abs(self.values), np.abs(self.direct_wave) * is_known)

    def _improve(self, both: _Pass, workers: Workers) -> None:
        where, grid = both.where, both.grid
        result, *checks = self._march(both, workers) * self._to_point_source(where)
        if both.is_checked_by_last:
            checks = [self.values[where]]
        if checks:
            difference = self._apart(result, checks[0])
        else:
            difference = np.hypot(np.abs(result), self._background[where])
            difference *= self.receivers.likely_error
        self.difference[where], is_first = (
            difference + _NOISE / self.direct_m[where],
            not self.steps,
        )
        if len(checks) > 1:
            self.of_thinning[where] = self._apart(*checks) / (GROWTH**2 - 1)
        self.values[where], self.steps = result, max(self.steps, grid.steps)
        self.band[where] = grid.band_at(self.receivers.x_m[where])
        share = self._tracer.omitted(where, grid)
        share += self.rays.misfit[where] * (self.purpose != Purpose.HARMONIC)
        self.omitted[where] = share * self._shortest_ray()[where]
        if checks and is_first and self._is_ordinary:
            self.likely_error = self._found_by_check(where)

    def _apart(self, result: Complexes, check: Complexes) -> Floats:
        """Screens scatter a little, with another phase in each march. A radial's mean power does
        not feel that, so there it is the mean powers that are compared."""
        if self.purpose != Purpose.RADIAL or not self.problem.stands:
            return np.abs(result - check)
        own, other = _running_rms(np.abs(result)), _running_rms(np.abs(check))
        return np.abs(result) * np.abs(own - other) / np.maximum(own, 1e-300)

    def _found_by_check(self, where: Integers) -> float:
        """The relative error, at the receivers where the rays do not account for it."""
        is_unexplained = self.omitted[where] < self.difference[where]
        errors = self._that_counts(self.difference)[where] * is_unexplained
        return float(np.percentile(errors, _LIKELY_PERCENTILE))

    @cached_property
    def _background(self) -> Floats:
        return self.receivers.background * self.problem.free_field(self.receivers)

    def _that_counts(self, error: Floats) -> Floats:
        """An error, relative to all the power that arrives; 0 where the field is of no use."""
        size, faintest = np.abs(self.values), _RESOLVED / self.direct_m
        if self.purpose == Purpose.RADIAL:
            size, error = _running_rms(size), _running_rms(error)
            faintest = np.maximum(faintest, 4 * np.pi / self.problem.wavelength_m * _USELESS)
        relative = error / np.maximum(size, 1e-300)
        return error_beside(size, relative, self._background) * (size > faintest)

    def _curable_errors(self) -> Floats:
        """Those that count, but 0 where the rays that no band holds would miss the tolerance."""
        errors = self._that_counts(self.difference + self.omitted)
        if misses(errors, tolerance_db := self.problem.scenario.tolerance_db).any():
            lasting = self._that_counts(self.rays.beyond * self._shortest_ray())
            errors[misses(lasting, tolerance_db)] = 0
        return errors

    def _next_pass(self, last: _Pass) -> _Pass | None:
        """A finer one, to the receivers that still miss the tolerance, if it is worth its cost."""
        errors, was_widest = self._curable_errors()[last.where], last.resolution.is_widest
        missing = misses(errors, self.problem.scenario.tolerance_db)
        is_radial = self.purpose == Purpose.RADIAL
        is_wooded = self._is_local and bool(self.problem.stands)
        # Each level through trees costs twice the last, so more receivers must gain from it.
        of_trees = 1 + max(last.resolution.level, 0) / 2
        nulls = _NULLS * (of_trees if is_wooded else 2 if is_radial else 1)
        are_few = missing.sum() <= nulls * len(self.values)
        # On a route, even a few floors earn the widest band, if the band may be their cause.
        may_be_steep = last.check.flat_sine[0] >= WIDEST_SINES[0] and not was_widest
        has_floor = not is_radial and (errors[missing] > FLOOR_ERROR).any()
        if are_few and not (may_be_steep and has_floor):
            return None
        has_screens = not (self.medium.is_empty or is_radial)
        is_finest = was_widest and last.is_band_limited and not has_screens
        is_longest = last.grid.steps > MOST_STEPS / 4
        last_level = _LAST_WOODED_LEVEL if is_wooded else _LAST_LEVEL
        if is_finest or is_longest or last.resolution.level >= last_level:
            return None
        is_limited = last.is_band_limited and not is_wooded  # there it is screens that are lacking
        finer = last.resolution.finer(is_widest=are_few or is_limited)
        following = self._plan(last.where[missing], finer)
        if following.grid.samples.sum() > _MOST_WORK:
            return None
        x_m = self.receivers.x_m[following.where]
        is_wider = (following.grid.band_at(x_m) > last.grid.band_at(x_m)).all()
        is_wider &= following.grid.flat_sine[0] > last.grid.flat_sine[0]
        return following._replace(is_checked_by_last=bool(is_wider))
