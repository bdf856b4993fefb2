"""The field on any ground: marched where a band holds the rays, and estimated where none does."""

from dataclasses import replace

import numpy as np

from terrainprop.arrays import Booleans, Complexes, Floats, Integers
from terrainprop.flags import Flag
from terrainprop.methods.contract import FLOOR_ERROR, LIKELY_ERROR, Field, misses
from terrainprop.methods.parabolic.grid import STEEPEST_GROUND_DEG, WIDEST_SINES
from terrainprop.methods.parabolic.refinement import Purpose, Solution
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers
from terrainprop.terrain.paths import edge_loss_db

_RAISED_RAD = np.pi / 4  # an antenna under a cliff is raised until it sees the rim at this angle
_STEEP_RAD = np.radians(30)  # a slope whose margin the check's band no longer holds
_DEAD = 1e-5  # of free space: the highest floor seen, that of mountains under a sounding
_MOST_GAIN = 100.0  # over free space: neither a duct nor a valley focuses a wave by 40 dB
_ESTIMATED = 1.0  # the relative error of a level that no march gave


def _rim_factor(sine: Floats) -> Floats:
    """Equation (8): the wave from a cliff's rim at this angle, over that at 45° and the same range.
    It has come further, has turned further, and vanishes at the wall."""
    angle = np.maximum(np.arcsin(np.minimum(np.abs(sine), 1 - 1e-9)), _RAISED_RAD)
    spread = np.sqrt(np.cos(angle) / np.cos(_RAISED_RAD))
    return spread * (_RAISED_RAD / angle) * (np.pi / 2 - angle) / (np.pi / 2 - _RAISED_RAD)


def _over_one_edge(solution: Solution) -> Floats:
    """The amplitude behind the one knife edge that would lengthen the path as the ground does, by
    equation (31) of ITU-R P.526. The ground lets through no more, but for its reflections."""
    problem, rays = solution.problem, solution.rays
    nu = np.sqrt(4 * np.maximum(rays.path_m - solution.direct_m, 0) / problem.wavelength_m)
    loss_db = edge_loss_db(nu) * ~rays.is_in_sight
    return problem.free_field(solution.receivers) * 10 ** (-loss_db / 20)


def _through_clutter(solution: Solution) -> Floats:
    """The share of the direct wave that the clutter round each receiver lets through."""
    problem, x, z = solution.problem, solution.receivers.x_m, solution.receivers.z_m
    canopy_m, excess = solution.medium.clutter_at(x)
    depth_m = np.maximum(problem.profile.height_at(x) + canopy_m - z, 0)
    slant_m = depth_m / np.maximum(np.abs(solution.rays.arrival), 1e-9)
    k = 2 * np.pi / problem.wavelength_m
    return np.exp(k * excess.imag * np.minimum(slant_m, solution.direct_m))


def _has_failed(solution: Solution) -> Booleans:
    """Whether a march gave what no passive ground could, or no number."""
    return ~(np.abs(solution.values) + solution.error < _MOST_GAIN / solution.direct_m)


def _with_estimates(solution: Solution, error: Floats) -> tuple[Complexes, Floats, Booleans]:
    """The field and its relative error, with a ray's where the march has none; and where."""
    rays, values, bound = solution.rays, solution.values, _over_one_edge(solution)
    is_steep = rays.is_in_sight & (np.abs(rays.arrival) > solution.band)
    has_failed = _has_failed(solution)
    values = np.where(has_failed, bound, values)
    values = np.where(is_steep, solution.direct_wave * _through_clutter(solution), values)
    error = np.where(is_steep | has_failed, _ESTIMATED, error)
    if not solution.problem.airs:  # which may bend a wave over the edge
        is_too_strong = (error > FLOOR_ERROR) & (np.abs(values) > 2 * bound)
        values[is_too_strong] *= 2 * bound[is_too_strong] / np.abs(values[is_too_strong])
    return values, error, is_steep | has_failed


def _facets_under(solution: Solution) -> Integers:
    return np.searchsorted(solution.problem.profile.distance_m[1:-1], solution.receivers.x_m)


def _causes(solution: Solution, values: Complexes, error: Floats, is_ray: Booleans) -> Integers:
    """Why each value would miss a tolerance; 0 where its error says it all."""
    problem, rays, is_lost = solution.problem, solution.rays, error > FLOOR_ERROR
    slope_so_far = np.maximum.accumulate(np.abs(problem.profile.slopes_rad))[
        _facets_under(solution)
    ]
    is_steep = is_ray | (solution.omitted > np.maximum(solution.difference, solution.of_thinning))
    is_steep |= is_lost & ((slope_so_far > _STEEP_RAD) | (rays.needed > WIDEST_SINES[0]))
    is_steep &= ~(is_lost & (np.abs(values) < _DEAD * problem.free_field(solution.receivers)))
    is_in_a_null = is_lost & rays.is_in_sight & solution.medium.is_empty
    return np.select(
        [is_steep & rays.is_in_sight, is_steep, is_in_a_null],
        [Flag.STEEP_RAY, Flag.STEEP_GROUND, Flag.MISSES_TOLERANCE],
    )


def _marched(solution: Solution, where: Booleans, workers: Workers) -> Field:
    """Only the values `where` it is asked have a meaning."""
    if where.any():
        solution.refine(workers, np.flatnonzero(where))
    values, tolerance_db = solution.values, solution.problem.scenario.tolerance_db
    error, cause = solution.error / np.maximum(np.abs(values), 1e-300), np.zeros(len(values), int)
    is_doubtful = misses(error, tolerance_db) | (error > FLOOR_ERROR)
    if (is_doubtful | _has_failed(solution)).any():
        values, error, is_ray = _with_estimates(solution, error)
        cause = _causes(solution, values, error, is_ray)
        cause *= misses(error, tolerance_db) | (error > FLOOR_ERROR)
    return Field(values, error, segments=solution.steps, cause=cause)


def _on_steep_ground(field: Field, where: Booleans) -> Field:
    """Flag these as estimates, unless they are floor."""
    assert field.relative_error is not None
    assert field.cause is not None
    is_floor = (field.relative_error > FLOOR_ERROR) & (field.cause == 0)
    return field._replace(
        relative_error=np.maximum(field.relative_error, _ESTIMATED * where),
        cause=np.where(where & ~is_floor, Flag.STEEP_GROUND, field.cause),
    )


def _raised_receivers(solution: Solution, where: Booleans) -> Receivers:
    receivers, edge_m = solution.receivers, solution.rays.edge_m
    fall_m = (receivers.x_m - edge_m) * np.tan(_RAISED_RAD)
    raised_m = solution.problem.profile.height_at(edge_m) - fall_m
    return replace(receivers, z_m=np.where(where, raised_m, receivers.z_m))


def _raised_source(solution: Solution, where: Booleans) -> Problem:
    x, z = solution.problem.profile.distance_m, solution.problem.profile.height_m
    raised_m = (z - x * np.tan(_RAISED_RAD))[x < solution.receivers.x_m[where].max()].max()
    return replace(solution.problem, source_z_m=float(raised_m))


def _merged(field: Field, where: Booleans, other: Field) -> Field:
    names = ("values", "relative_error", "cause")
    arrays = {name: np.where(where, getattr(other, name), getattr(field, name)) for name in names}
    return field._replace(segments=max(field.segments, other.segments), **arrays)


def _under_cliffs(true: Solution, climbs: Booleans, falls: Booleans, workers: Workers) -> Field:
    """No band holds a wave that must climb from the source, or fall to a receiver, so steeply. That
    antenna is raised, and the level is then lowered by what the rim's diffraction would take."""
    receivers, rays = _raised_receivers(true, falls), true.rays
    field = _marched(Solution(true.problem, receivers, true.purpose), ~climbs, workers)
    if climbs.any():
        from_above = Solution(_raised_source(true, climbs), receivers, true.purpose)
        field = _merged(field, climbs, _marched(from_above, climbs, workers))
    share = _rim_factor(rays.launch * climbs) * _rim_factor(rays.arrival * falls)
    share = np.minimum(share, _over_one_edge(true) / np.maximum(np.abs(field.values), 1e-300))
    return field._replace(values=field.values * np.where(climbs | falls, share, 1))


def _notes(given: Problem, solved: Problem) -> tuple[str, ...]:
    if solved is given:
        return ()
    before, after = (len(each.profile.distance_m) for each in (given, solved))
    return (f"pe fitted {after:,} points to the profile's {before:,}; `error_db` allows for that.",)


def solve(problem: Problem, receivers: Receivers, workers: Workers, purpose: Purpose) -> Field:
    solution = Solution(problem, receivers, purpose)
    rays, limit = solution.rays, WIDEST_SINES[1]
    climbs, falls = (~rays.is_in_sight & (sine > limit) for sine in (rays.launch, -rays.arrival))
    if (climbs | falls).any():
        field = _under_cliffs(solution, climbs, falls, workers)
    else:
        field = _marched(solution, np.ones(len(receivers), bool), workers)
    slope_deg = np.degrees(np.abs(solution.problem.profile.slopes_rad))[_facets_under(solution)]
    field = _on_steep_ground(field, climbs | falls | (slope_deg > STEEPEST_GROUND_DEG))
    found = {} if solution.likely_error is None else {LIKELY_ERROR: solution.likely_error}
    return field._replace(notes=_notes(problem, solution.problem), attributes=found)
