"""The ground along a route, cut from an elevation model."""

import math

import numpy as np

from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_ROWS
from terrainprop.readers.rasters import sea
from terrainprop.readers.rasters.elevation import ElevationModel, Line, Mosaic, srtm_name
from terrainprop.readers.rasters.tiles import WGS84, along_geodesics
from terrainprop.terrain.profile import Profile

_PROBES = 2001


def cut_route(
    model: ElevationModel,
    start: tuple[float, float],
    end: tuple[float, float],
    step_m: float | None = None,
) -> Profile:
    """The ground along the geodesic between two (latitude, longitude) points on WGS 84.

    Points are evenly spaced, at most `step_m` apart; the default is the finest pixel on the route.
    """
    azimuth, _, length_m = WGS84.inv(start[1], start[0], end[1], end[0])
    if length_m < 1e-3:
        raise InputError("`terrain.start` and `terrain.end` are the same place. Move one of them.")
    mosaic = Mosaic(model, *along_geodesics(start, azimuth, np.linspace(0, length_m, _PROBES)))
    step_m = step_m or min(mosaic.resolution_m, length_m)
    if length_m > step_m * (MAX_ROWS - 1):
        raise InputError(
            f"{model.path}: {length_m:.0f} m in steps of {step_m:.3g} m is more than the limit of "
            f"{MAX_ROWS:,} points. Set a larger `terrain.step_m`."
        )
    distance_m = np.linspace(0, length_m, max(math.ceil(length_m / step_m - 1e-9), 1) + 1)
    (line,) = mosaic.lines(distance_m, *along_geodesics(start, azimuth, distance_m[None]))
    cut = f"Cut {length_m:.0f} m from {model.path.name} in steps of {distance_m[1]:.3g} m."
    found = " ".join(line.notes)
    line.notes[:0], line.warnings[:0] = [cut, *mosaic.notes], mosaic.warnings
    _cross_missing_tiles(model, line)
    line.settle_the_sea()
    if np.isnan(line.height_m).any():
        _allow_voids(model, line, found)
    return line.profile()


def _cross_missing_tiles(model: ElevationModel, line: Line) -> None:
    is_told = model.rules.missing_tiles == "sea" and line.covered.any()
    for first, last in sea.runs(~line.covered):
        name = srtm_name(line.lat[first], line.lon[first])
        if not (is_told or sea.is_open_sea(line.tiles, line.lon, line.lat, first, last)):
            cure = " If it is sea, set `terrain.missing_tiles` to sea." * bool(line.covered.any())
            raise InputError(
                f"{model.path}: no tile covers {line.where(first)}, and the tiles on its two sides "
                f"do not show it to be open sea. Add it to `terrain.dem` (in SRTM it is {name}), "
                f"or check that `terrain.start` and `terrain.end` are [latitude, longitude].{cure}"
            )
        line.flood(slice(first, last))
        from_m, to_m = line.distance_m[[first, min(last, len(line.covered) - 1)]]
        why = (
            "as `terrain.missing_tiles` says"
            if is_told
            else "since the tiles on both sides end in sea"
        )
        line.notes.append(
            f"No tile covers {from_m:.0f} m to {to_m:.0f} m (in SRTM, from {name}). Took it as "
            f"open sea, {why}."
        )


def _allow_voids(model: ElevationModel, line: Line, found: str) -> None:
    """Refuse those that may not be interpolated across. `found` tells of undeclared ones."""
    more = f"If the voids are the sea, set `terrain.voids` to sea. {found}".strip()
    for at, key in ((0, "start"), (-1, "end")):
        if np.isnan(line.height_m[at]):
            raise InputError(
                f"{model.path}: there is a void at {line.where(at)}, and an end of the route "
                f"cannot be interpolated. Move `terrain.{key}`, or use a void-filled model. "
                f"{more}"
            )
    first, gaps_m = line.voids()
    longest = f"{math.ceil(gaps_m.max())} m long, at {line.where(first[gaps_m.argmax()])}"
    if gaps_m.max() > (model.rules.fill_voids_m or 0):
        raise InputError(
            f"{model.path}: the route crosses {len(first)} void(s); the longest is {longest}. "
            f"Set `terrain.fill_voids_m` to {math.ceil(gaps_m.max())} to interpolate across, "
            f"or use a void-filled model. {more}"
        )
    line.notes.append(f"Interpolated across {len(first)} void(s); the longest is {longest}.")
