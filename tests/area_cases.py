"""Elevation models and scenarios for the tests of areas."""

import numpy as np
import rasterio
import xarray as xr
from map_cases import GEOD
from rasterio.transform import Affine

from terrainprop.problem.terrain import read_terrain
from terrainprop.scenario.terrain import Terrain

SITE = (50.0, 10.0)
PIXEL_DEG = 1 / 1200


def flat(east, north):
    return 100 + 0 * east


def ridge(east, north):
    """200 m high, 1.2 km to the north-east, and lying across that direction."""
    along, across = (east + north) / np.sqrt(2), (east - north) / np.sqrt(2)
    return 100 + 200 * np.exp(-(((along - 1200) / 350) ** 2) - (across / 700) ** 4)


def hills(east, north):
    rng, height = np.random.default_rng(3), 400 + 0 * east
    for wavelength in np.geomspace(500, 6000, 14):
        angle, phase = rng.uniform(0, 2 * np.pi, 2)
        along = east * np.cos(angle) + north * np.sin(angle)
        height += 0.008 * wavelength * np.cos(2 * np.pi * along / wavelength + phase)
    return height


def write_raster(path, values, west, north, pixel=PIXEL_DEG, crs="EPSG:4326", **more):
    size, transform = (
        (values.shape[1], values.shape[0], 1),
        Affine(pixel, 0, west, 0, -pixel, north),
    )
    with rasterio.open(path, "w", "GTiff", *size, crs, transform, values.dtype, **more) as raster:
        raster.write(values, 1)
    return str(path)


def write_tile(path, ground, site=SITE, west=-0.08, east=0.08, dtype="float32"):
    """`ground` takes metres east and north of the site; the edges are in degrees from it."""
    row, column = np.mgrid[:120, : round((east - west) / PIXEL_DEG)] + 0.5
    lon, lat = site[1] + west + column * PIXEL_DEG, site[0] + 0.05 - row * PIXEL_DEG
    bearing, _, distance = GEOD.inv(site[1] + 0 * lon, site[0] + 0 * lat, lon, lat)
    values = ground(*(distance * f(np.radians(bearing)) for f in (np.sin, np.cos))).astype(dtype)
    return write_raster(path, values, (site[1] + west + 180) % 360 - 180, site[0] + 0.05)


def cut_profile(dem, start, end, **keys):
    return read_terrain(Terrain(dem=dem, start=start, end=end, **keys))


def area(dem, site=SITE, transmitter=(), radius_m=3000, pixel_m=100, radials=48, **more):
    return {
        "terrain": {"dem": dem},
        "transmitter": {"position": list(site), "height_m": 20, **dict(transmitter)},
        "area": {"radius_m": radius_m, "pixel_m": pixel_m, "height_m": 2, "radials": radials},
        "frequency_hz": 144e6,
        "tolerance_db": 1,
    } | more


def at(layer, bearing_deg, distance_m):
    x, y = (xr.DataArray(distance_m * f(np.radians(bearing_deg))) for f in (np.sin, np.cos))
    return layer.sel(x=x, y=y, method="nearest").values
