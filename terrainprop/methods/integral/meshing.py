"""Decide how finely to cut the ground. Ours: docs/methods/numerics.md, "The mesh".

The densities are empirical. They are checked on planes and wedges against the exact solutions,
from 100 MHz to 1 GHz and for the thesis's pulse, and on the Hadsund and X.04 routes against a
parabolic equation.
"""

import functools

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import MeshPlan
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.problem.windows import ECHOING_RAD
from terrainprop.terrain.paths import taut_string
from terrainprop.terrain.profile import subdivide

_STEEP_SEGMENTS_PER_WAVELENGTH = 10.0  # below the transmitter, when there is a run-in
_RUN_OUT_WAVELENGTHS = 8.0  # past the profile's end, for backscatter
_SEGMENTS_PER_RANGE = 8.0  # in a length equal to the distance from the transmitter
_POINTS_PER_CYCLE = 3.0  # of the direct wave's phase against the wave along the ground
_GRADING_POINTS = 400  # at which the density is worked out


def _corners(problem: IntegralProblem) -> tuple[Floats, Floats]:
    """The profile, cut where the ground changes, and continued past its ends where needed."""
    profile, wavelength = problem.profile, problem.wavelength_m
    x = np.union1d(profile.distance_m, problem.ground.starts_m)
    z = profile.height_at(x)
    if problem.run_in_m:
        slope, length = profile.slopes_rad[0], problem.run_in_m
        x = np.insert(x, 0, -length * np.cos(slope))
        z = np.insert(z, 0, z[0] - length * np.sin(slope))
    if problem.backscatter:
        slope, length = profile.slopes_rad[-1], _RUN_OUT_WAVELENGTHS * wavelength
        x = np.append(x, x[-1] + length * np.cos(slope))
        z = np.append(z, z[-1] + length * np.sin(slope))
    return x, z


def _fixed_density(problem: IntegralProblem, per_wavelength: float, x: Floats) -> Floats:
    density = np.full(len(x), per_wavelength / problem.shortest_wavelength_m)
    if problem.corrected:  # long segments would miss how the incident wave spreads
        density = np.maximum(density, _SEGMENTS_PER_RANGE / np.hypot(x, problem.source_height_m))
    if not problem.run_in_m or problem.lumps_segments:
        return density
    # The run-in brings in steeply lit ground, along which the phase turns quickly.
    if problem.is_pulse:
        fine, reach = 2 / problem.shortest_wavelength_m, 2 * problem.source_height_m
    else:
        fine = _STEEP_SEGMENTS_PER_WAVELENGTH / problem.wavelength_m
        reach = 4 * problem.source_height_m
    return np.maximum(density, fine * (reach / np.maximum(x, reach)) ** 2)


def _lumped_density(problem: IntegralProblem, x: Floats, z: Floats, slope: Floats) -> Floats:
    """Points that the direct wave reaches at long intervals would ring like a grating."""
    grazing = np.maximum(slope - np.arctan2(z - problem.source_z_m, x), 0)
    return _POINTS_PER_CYCLE * (1 - np.cos(grazing)) / problem.shortest_wavelength_m


def _running_max(values: Floats, x: Floats, behind: float, ahead: float) -> Floats:
    """The largest value in a window about each point, fading to half over the given distances."""
    logs = np.log2(np.maximum(values, 1e-30))
    onward = np.maximum.accumulate(logs + x / behind) - x / behind
    backward = np.maximum.accumulate((logs - x / ahead)[::-1])[::-1] + x / ahead
    return 2 ** np.maximum(onward, backward)


@functools.lru_cache(maxsize=2)  # they are the same for a solve and for its check
def _headings(x_m: bytes, z_m: bytes, source_z_m: float) -> Floats:
    return taut_string(np.frombuffer(x_m), np.frombuffer(z_m), source_z_m)[1]


def _graded_density(problem: IntegralProblem, x: Floats, z: Floats, slope: Floats) -> Floats:
    """Segments per metre that follow how fast the current, less its incident phase, varies.

    A wave that meets the ground at the angle θ slips against the ground wave by k(1 − cos θ)
    radians a metre. θ is the steepest of the direct ray, the path over the hills, and the
    reflections from the slopes nearby.
    """
    # The top of a pulse's band carries little of its energy.
    wavelength = (problem.wavelength_m * problem.shortest_wavelength_m) ** 0.5
    k = 2 * np.pi / wavelength
    direct = np.arctan2(z - problem.source_z_m, x)
    heading = direct.copy()
    heading[x > 0] = _headings(x[x > 0].tobytes(), z[x > 0].tobytes(), problem.source_z_m)
    angle = np.maximum(np.abs(direct - slope), np.abs(heading - slope))
    length = problem.profile.length_m
    bends = np.abs(np.diff(slope, prepend=slope[0]))
    span = 10 * np.sqrt(wavelength * length)
    angle = np.maximum(angle, _running_max(bends, x, span, span / 4))
    slip = k * (1 - np.cos(np.minimum(angle, np.pi)))

    # At 0.1 dB: 0.75 segment a radian. Where no angle is large, 10 in a length equal to the range,
    # 200 on the path, and one in 200 wavelengths.
    density = 0.75 * slip + 10 / problem.range_to(x, z) + 200 / length + 0.005 / wavelength
    if problem.lumps_segments or not problem.corrected:  # so does the thesis's formulation
        density = np.maximum(density, 0.25 / problem.shortest_wavelength_m)
    if problem.backscatter and np.abs(slope).max() > ECHOING_RAD:
        density = np.maximum(density, 4 / wavelength)
    density *= (0.1 / problem.tolerance_db) ** 0.5  # the error is of the second order
    # A backward wave must not alias into a forward one, whatever the tolerance.
    return np.maximum(density, 2 * problem.backscatter / problem.shortest_wavelength_m)


@functools.lru_cache(maxsize=4)  # a plan is asked for to size a solve, and at each refinement
def plan_mesh(problem: IntegralProblem) -> MeshPlan:
    corner_x, corner_z = _corners(problem)
    length, height = problem.profile.length_m, problem.source_height_m
    grading = np.concatenate(
        [
            np.linspace(0, length, _GRADING_POINTS)[1:-1],
            np.geomspace(min(height, length) / 4, length, _GRADING_POINTS // 2)[:-1],
        ]
    )
    x = subdivide(corner_x, np.full(len(corner_x) - 1, 2.0))
    x = np.union1d(x, grading[np.abs(x[np.searchsorted(x, grading)] - grading) > 1e-9 * length])
    z = np.interp(x, corner_x, corner_z)
    middle_x, middle_z = (x[1:] + x[:-1]) / 2, (z[1:] + z[:-1]) / 2
    slopes = np.arctan2(np.diff(corner_z), np.diff(corner_x))
    slope = slopes[np.searchsorted(corner_x, x[:-1], side="right") - 1]
    if problem.segments_per_wavelength is None:
        density = _graded_density(problem, middle_x, middle_z, slope)
    else:
        density = _fixed_density(problem, problem.segments_per_wavelength, middle_x)
    if problem.lumps_segments and problem.corrected:
        density = np.maximum(density, _lumped_density(problem, middle_x, middle_z, slope))
    wanted = np.concatenate([[0], np.cumsum(density * np.hypot(np.diff(x), np.diff(z)))])
    return MeshPlan(corner_x, corner_z, x, wanted)
