"""The ground that a march follows, where a profile has more points than a wave can feel.

Each corner ends a step, which costs time. Many steps that are shorter than a wavelength also make
a march with a wide band unstable.
"""

import math
from dataclasses import replace

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.problem.model import Problem, Receivers
from terrainprop.terrain.profile import Profile

SHORTEST_STEP = 0.5  # wavelengths. On a slope of 29°, steps of 0.8 were stable and of 0.33 not.

_USUAL_SPACING_M = 10.0  # of the finest elevation models that are not lidar
_USUAL_TOLERANCE_DB = 0.1
_LEAST_SPACING = 1.0  # wavelengths
_FEWEST_FACETS = 100
_FINE = 0.75  # of the usual spacing, so that a profile which has about that stays as it is
_CROWD = 8  # so many short facets in a row are a fine profile; fewer are a feature that was drawn
_FEATURE = 0.2  # of √(λ·spacing), the radius of the Fresnel zone across two facets


def _is_crowded(x_m: Floats, spacing_m: float) -> Booleans:
    """Whether each point lies inside a run of points that are closer than this on average."""
    if len(x_m) <= _CROWD:
        return np.zeros(len(x_m), bool)
    starts_a_run = x_m[_CROWD:] - x_m[:-_CROWD] < _CROWD * spacing_m
    return np.convolve(starts_a_run, [0, *[1] * (_CROWD - 1), 0]) > 0


def _first_in_cell(x_m: Floats, cell_m: float) -> Booleans:
    return np.diff(np.floor(x_m / cell_m + 1e-9), prepend=-1) > 0


def spaced_out(x_m: Floats, spacing_m: float) -> Floats:
    """The points, with about one in each `spacing_m` where they crowd closer."""
    return x_m[~_is_crowded(x_m, spacing_m) | _first_in_cell(x_m, spacing_m)]


def _features(profile: Profile, kept: Booleans, height_m: float, apart_m: float) -> Booleans:
    """The further points that bring a polyline within `height_m` of the ground, by the rule of
    Douglas and Peucker (1973). None is nearer to another than `apart_m`."""
    x, z, nodes = profile.distance_m, profile.height_m, kept.copy()
    while True:
        at, facet = np.flatnonzero(nodes), np.cumsum(nodes) - 1
        room_m = np.minimum(x - x[at[facet]], np.append(x[at[1:]], x[-1])[facet] - x)
        off_m = np.abs(z - np.interp(x, x[at], z[at])) * (room_m >= apart_m)
        worst = np.flatnonzero(
            (off_m > height_m) & (off_m == np.maximum.reduceat(off_m, at)[facet])
        )
        if not len(worst):
            return nodes & ~kept
        nodes[worst[np.diff(facet[worst], prepend=-1) > 0]] = True


def _fitted(profile: Profile, nodes: Booleans, is_fixed: Booleans) -> Floats:
    """The heights of the polyline through `nodes` that is nearest to the ground, in the sense of
    least squares. So it averages a survey's noise, and cuts off no hill's curve."""
    x, z, at = profile.distance_m, profile.height_m, np.flatnonzero(nodes)
    place = np.interp(x, x[at], np.arange(len(at)))
    facet = np.minimum(place.astype(int), len(at) - 2)
    off_m = (z - np.interp(x, x[at], z[at])) * np.gradient(x)
    onward_m = off_m * (place - facet)
    moments = np.bincount(facet, off_m - onward_m, len(at)) + np.bincount(facet + 1, onward_m)
    run_m, is_free = np.diff(x[at]), ~is_fixed[at]
    beside = np.append(0, run_m / 6 * is_free[1:] * is_free[:-1])
    mass = np.array([beside, np.convolve(run_m, [1 / 3, 1 / 3])])
    from scipy.linalg import solveh_banded  # validating a scenario must load no SciPy

    return z[at] + solveh_banded(mass, moments * is_free)


def _spacing_m(problem: Problem) -> float:
    """The error grows with its square, so a tolerance tighter than the default shortens it."""
    usual_m = min(_USUAL_SPACING_M, problem.profile.length_m / _FEWEST_FACETS)
    tighter = min(problem.scenario.tolerance_db / _USUAL_TOLERANCE_DB, 1)
    return max(usual_m * math.sqrt(tighter), _LEAST_SPACING * problem.wavelength_m)


def coarse_profile(problem: Problem, looser: float = 1.0, with_features: bool = True) -> Profile:
    """Where the profile is fine, evenly spaced points, and those of its walls and ditches. Where
    it is nowhere fine, the profile itself."""
    profile, wavelength_m, spacing_m = problem.profile, problem.wavelength_m, _spacing_m(problem)
    is_fine = _is_crowded(profile.distance_m, _FINE * spacing_m)
    if not is_fine.any() or np.diff(profile.corners_only().distance_m).min() >= _FINE * spacing_m:
        return profile
    nodes, is_fixed = ~is_fine | _first_in_cell(profile.distance_m, looser * spacing_m), ~is_fine
    if with_features:
        height_m = _FEATURE * math.sqrt(wavelength_m * looser * spacing_m)
        is_fixed |= _features(profile, nodes, height_m, SHORTEST_STEP * wavelength_m)
    nodes |= is_fixed
    heights_m = _fitted(profile, nodes, is_fixed)
    return replace(profile, distance_m=profile.distance_m[nodes], height_m=heights_m)


def thinned(
    problem: Problem, receivers: Receivers, looser: float = 1.0
) -> tuple[Problem, Receivers]:
    """Over the coarse profile. Each receiver keeps at least half of its height above the ground."""
    ground, x, z = coarse_profile(problem, looser), receivers.x_m, receivers.z_m
    if ground is problem.profile:
        return problem, receivers
    lowest_m = ground.height_at(x) + (z - problem.profile.height_at(x)) / 2
    return replace(problem, profile=ground), replace(receivers, z_m=np.maximum(z, lowest_m))
