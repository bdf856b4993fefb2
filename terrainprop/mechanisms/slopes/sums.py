"""The scatter on a route and over an area, from a problem's landscape."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.mechanisms.contract import Path, Pixels
from terrainprop.mechanisms.levels import Series
from terrainprop.mechanisms.slopes import areas, routes
from terrainprop.mechanisms.slopes.lighting import Gain, Place, Scatter, Slopes
from terrainprop.problem.model import Antenna, Problem
from terrainprop.sources.antennas import Pattern, isotropic
from terrainprop.terrain.profile import EARTH_RADIUS_M, STANDARD_K
from terrainprop.terrain.surroundings import Surroundings

_DARKEST_DB = -200.0


def gain_of(pattern: Pattern | None, antenna: Antenna | None) -> Gain:
    def gain(elevation_rad: Floats, bearing_rad: Floats) -> Floats:
        if antenna is None:
            return np.ones(np.broadcast(elevation_rad, bearing_rad).shape)
        bearing_deg = np.degrees(bearing_rad)
        tilt_rad = antenna.tilt_rad(bearing_deg)
        vertical = (pattern or isotropic)(elevation_rad - (tilt_rad if tilt_rad.any() else 0))
        return np.asarray(np.abs(vertical) ** 2 * 10 ** (antenna.gain_db(bearing_deg) / 10))

    return gain


def slopes_for(problem: Problem, ground: Surroundings) -> Slopes:
    curvature = 1 / (STANDARD_K * EARTH_RADIUS_M) if problem.airs else problem.curvature_per_m
    return Slopes(ground, problem.wavelength_m, curvature)


def _lit(problem: Problem) -> tuple[Slopes, Place, Floats, Floats]:
    landscape = problem.landscape
    assert landscape
    slopes = slopes_for(problem, landscape.ground)
    source = Place(landscape.source_m[0], landscape.source_m[1], problem.source_height_m)
    return slopes, source, *slopes.lit_by(source, gain_of(problem.pattern, landscape.transmitter))


def along_route(path: Path, gamma_db: float) -> tuple[Scatter, Series]:
    """Also the slopes that carry the power to the furthest receiver, the lowest of those."""
    problem, landscape, x_m = path.problem, path.problem.landscape, path.receivers.x_m
    assert landscape
    slopes, source, lit, range_m = _lit(problem)
    height_m = path.receivers.z_m - problem.profile.height_at(x_m)
    gain = gain_of(problem.receiver_pattern, landscape.receiver)
    line, cells = (landscape.source_m, landscape.direction), slopes.cells(lit, range_m)
    sums = routes.sums_along(slopes, cells, line, x_m, height_m, gain, path.workers)
    last = np.lexsort([height_m, -x_m])[0]
    east_m, north_m = line[0] + line[1] * x_m[last]
    series = routes.picture(slopes, cells, source, Place(east_m, north_m, height_m[last]), gain)
    return slopes.scatter(sums, gamma_db), series


def over_area(pixels: Pixels, gamma_db: float) -> tuple[Scatter, Floats]:
    """Also the power that falls on each pixel's ground, in dB over that on a surface which faces
    the peak of the beam in free space."""
    area, places_m = pixels.problem.scenario.area, (pixels.east_m, pixels.north_m)
    assert area
    slopes, _, lit, range_m = _lit(pixels.problem)
    sums = areas.sums_over(
        slopes, lit, range_m, places_m, area.pixel_m, area.height_m, pixels.workers
    )
    share = areas.at_pixels(slopes, lit * range_m**2, places_m)
    return slopes.scatter(sums, gamma_db), 10 * np.log10(share.clip(10 ** (_DARKEST_DB / 10)))
