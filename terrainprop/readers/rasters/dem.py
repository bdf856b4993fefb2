"""Profiles cut from elevation models."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_ROWS
from terrainprop.terrain.profile import Profile

if TYPE_CHECKING:
    from terrainprop.readers.rasters.tiles import Tile

_PROBES = 2001
_SAMPLE_ROWS, _SAMPLE_COLUMN = slice(95, 150), 312
_SAMPLE_STEP_M = 92.5  # three arcseconds of latitude in Tennessee


def cut_profile(
    source: Path | None,
    start: tuple[float, float],
    end: tuple[float, float],
    *,
    step_m: float | None = None,
    fill_voids_m: float = 0.0,
    below_sea_level: str | None = None,
) -> Profile:
    """The ground along the geodesic between two (latitude, longitude) points on WGS 84.

    Without a `source`, it is cut from the sample that matplotlib ships.
    Points are evenly spaced, at most `step_m` apart; the default is the finest pixel on the route.
    A void is bridged if the good points on its two sides are within `fill_voids_m` of each other.
    """
    # GDAL is slow to load.
    from terrainprop.readers.rasters import layers, sea
    from terrainprop.readers.rasters.tiles import WGS84, find_tiles, sample

    _check_options(start, end, step_m, fill_voids_m)
    azimuth, _, length_m = WGS84.inv(start[1], start[0], end[1], end[0])
    if length_m < 1e-3:
        raise InputError("`terrain.start` and `terrain.end` are the same place. Move one of them.")

    def route(points: int) -> tuple[Floats, Floats, Floats]:
        distance = np.linspace(0, length_m, points)
        ones = np.ones(points)
        lon, lat, _ = WGS84.fwd(start[1] * ones, start[0] * ones, azimuth * ones, distance)
        return distance, lon, lat

    notes: list[str] = []
    _, lon, lat = route(_PROBES)
    dem, tiles = (
        source or Path("the sample"),
        find_tiles(source, notes) if source else [sample_tile()],
    )
    tiles = layers.heights_only(tiles, lon, lat, notes)
    resolution_m = layers.resolutions(tiles, lon, lat)
    # Tiles that the probes missed may still hold a corner of the route, or a neighbouring pixel.
    tiles.sort(key=lambda tile: resolution_m.get(tile, math.inf))
    step_m = step_m or min(resolution_m.values(), default=length_m)
    if length_m > step_m * (MAX_ROWS - 1):
        raise InputError(
            f"{dem}: {length_m:.0f} m in steps of {step_m:.3g} m is more than the limit of "
            f"{MAX_ROWS:,} points. Set a larger `terrain.step_m`."
        )
    distance_m, lon, lat = route(max(math.ceil(length_m / step_m - 1e-9), 1) + 1)
    height_m, covered = sample(tiles, lon, lat)

    def where(at: int) -> str:
        return f"latitude {lat[at]:.5f}, longitude {lon[at]:.5f}, {distance_m[at]:.0f} m along"

    if below_sea_level != "land":
        sea.sound_depths(tiles, lon, lat, height_m, below_sea_level == "water")
    for first, last in sea.runs(~covered):
        name = srtm_name(lat[first], lon[first])
        if not sea.is_open_sea(tiles, lon, lat, first, last):
            raise InputError(
                f"{dem}: no tile covers {where(first)}, and the tiles on its two sides do not show "
                f"it to be open sea. Add it to `terrain.dem` (in SRTM it is {name}), or check that "
                "`terrain.start` and `terrain.end` are [latitude, longitude]."
            )
        height_m[first:last] = 0
        notes.append(
            f"No tile covers {distance_m[first]:.0f} m to {distance_m[last]:.0f} m (in SRTM, from "
            f"{name}). Took it as open sea, since the tiles on both sides end in sea."
        )
    notes.insert(0, f"Cut {length_m:.0f} m from {dem.name} in steps of {distance_m[1]:.3g} m.")
    notes += dict.fromkeys(note for tile in resolution_m for note in tile.notes)
    warnings = layers.doubts(list(resolution_m))
    warnings += sea.raise_to_surface(height_m, lon, lat, below_sea_level, notes)

    void = np.isnan(height_m)
    voids = sea.runs(void)
    if void[0] or void[-1]:
        raise InputError(
            f"{dem}: there is a void at {where(0 if void[0] else -1)}, and an end of the route "
            f"cannot be interpolated. Move `terrain.{'start' if void[0] else 'end'}`, or use a "
            "void-filled model."
        )
    if voids.size:
        gaps_m = distance_m[voids[:, 1]] - distance_m[voids[:, 0] - 1]
        longest = f"{math.ceil(gaps_m.max())} m long, at {where(voids[gaps_m.argmax(), 0])}"
        if gaps_m.max() > fill_voids_m:
            raise InputError(
                f"{dem}: the route crosses {len(voids)} void(s); the longest is {longest}. "
                f"Set `terrain.fill_voids_m` to {math.ceil(gaps_m.max())} to interpolate across, "
                "or use a void-filled model."
            )
        height_m[void] = np.interp(distance_m[void], distance_m[~void], height_m[~void])
        notes.append(f"Interpolated across {len(voids)} void(s); the longest is {longest}.")
    return Profile(distance_m, height_m, tuple(notes), tuple(warnings))


def _sample_arrays() -> dict[str, Floats]:
    from matplotlib import get_data_path

    path = Path(get_data_path(), "sample_data", "jacksboro_fault_dem.npz")
    try:
        with np.load(path) as arrays:
            return {name: arrays[name].astype(float) for name in arrays}
    except OSError as error:
        raise InputError(
            f"{path}: this matplotlib lacks the data for `terrain.sample`. "
            "Install matplotlib from PyPI, or use `terrain.file`."
        ) from error


def sample_tile() -> "Tile":
    """Some 30 km square round Jacksboro, Tennessee, from matplotlib's sample data."""
    from terrainprop.readers.rasters.tiles import tile_in_memory

    arrays = _sample_arrays()  # its `ymin` is the northern edge
    west, north, step = (float(arrays[name]) for name in ("xmin", "ymin", "dx"))
    note = "The ground is the Jacksboro fault elevation sample that matplotlib ships."
    return tile_in_memory("jacksboro", arrays["elevation"], (west, north), step, note)


def sample_profile() -> Profile:
    """5 km along a meridian of the same."""
    height_m = _sample_arrays()["elevation"][_SAMPLE_ROWS, _SAMPLE_COLUMN].copy()
    note = "Cut from the Jacksboro fault elevation sample that matplotlib ships."
    return Profile(_SAMPLE_STEP_M * np.arange(height_m.size, dtype=float), height_m, (note,))


def _check_options(
    start: tuple[float, float], end: tuple[float, float], step_m: float | None, fill_voids_m: float
) -> None:
    for name, (lat, lon) in (("start", start), ("end", end)):
        if not (abs(lat) <= 90 and -180 <= lon <= 360):
            raise InputError(
                f"`terrain.{name}` is [{lat}, {lon}], which is not on the earth. "
                "Give [latitude, longitude] in degrees."
            )
    if step_m is not None and not 0 < step_m < math.inf:
        raise InputError(f"`terrain.step_m` is {step_m}. Make it positive, or remove it.")
    if not fill_voids_m >= 0:
        raise InputError(f"`terrain.fill_voids_m` is {fill_voids_m}. Make it 0 or more.")


def srtm_name(lat: float, lon: float) -> str:
    south, west = math.floor(lat), math.floor(lon)
    return f"{'S' if south < 0 else 'N'}{abs(south):02}{'W' if west < 0 else 'E'}{abs(west):03}.hgt"
