"""Where the two ends of a link see each other, and how far the straight ray clears the ground."""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.problem.model import Problem
from terrainprop.terrain.profile import EARTH_RADIUS_M, STANDARD_K


class Geometry(NamedTuple):
    """Its fields are variables of a result."""

    path_length_m: float
    azimuth_deg: float
    elevation_deg: float
    return_azimuth_deg: float
    return_elevation_deg: float
    clearance_m: float
    clearance_fresnel: float


def obstacles(problem: Problem) -> tuple[Floats, Floats]:
    """Distances between the ends, and the altitude of the ground or of its clutter at each."""
    terrain = problem.terrain
    edges_m = [at for stand in problem.stands for at in (stand.from_m, stand.to_m)]
    x_m = np.unique(np.append(terrain.distance_m, edges_m))
    x_m = x_m[(x_m > 1e-3) & (x_m < terrain.length_m - 1e-3)]
    x_m = x_m if len(x_m) else np.array([terrain.length_m / 2])
    cover_m = np.zeros(len(x_m))
    for stand in problem.stands:
        within = slice(x_m.searchsorted(stand.from_m), x_m.searchsorted(stand.to_m, "right"))
        cover_m[within] = np.maximum(cover_m[within], stand.height_m)
    return x_m, terrain.height_at(x_m) + cover_m


def clearances_m(
    x_m: Floats, top_m: Floats, length_m: float, ends_m: tuple[float, float], curvature_per_m: float
) -> Floats:
    """Of the straight ray between two altitudes, over obstacles on a curved earth."""
    ray_m = ends_m[0] + (ends_m[1] - ends_m[0]) * x_m / length_m
    return ray_m - top_m - curvature_per_m * x_m * (length_m - x_m) / 2


def fresnel_radii_m(x_m: Floats, length_m: float, wavelength_m: float) -> Floats:
    """Of the first zone."""
    return np.sqrt(wavelength_m * x_m * (length_m - x_m) / length_m)


def geometry_of(problem: Problem, point_m: float, azimuths_deg: tuple[float, float]) -> Geometry:
    """To an antenna at this altitude over the profile's end. Rays are straight on the effective
    earth, which with an `atmosphere` is the standard one."""
    curvature = 1 / (STANDARD_K * EARTH_RADIUS_M) if problem.airs else problem.curvature_per_m
    length_m, (x_m, top_m) = problem.terrain.length_m, obstacles(problem)
    gaps_m = clearances_m(x_m, top_m, length_m, (problem.source_z_m, point_m), curvature)
    rise, dip = math.atan2(point_m - problem.source_z_m, length_m), length_m * curvature / 2
    return Geometry(
        length_m,
        azimuths_deg[0] % 360,
        math.degrees(rise - dip),
        azimuths_deg[1] % 360,
        math.degrees(-rise - dip),
        float(gaps_m.min()),
        float((gaps_m / fresnel_radii_m(x_m, length_m, problem.wavelength_m)).min()),
    )
