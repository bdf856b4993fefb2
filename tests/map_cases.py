"""Results of areas, made up, for the tests of the files that show them."""

import numpy as np
import pyproj
import xarray as xr

from terrainprop.flags import Flag

GEOD = pyproj.Geod(ellps="WGS84")
RADIUS_M = 6000.0
SHADOW_DB = 45.0
AWKWARD_NAME = '</script><b>A&amp;B</b> $x_{$ ]]> $[name] "Łódź" Гора 山 <img src=x>'


def loss_at(x, y):
    """A slope from west to east, and a shadow behind a ridge 3 km to the north-east."""
    behind = (np.hypot(x, y) > 3000) & (np.abs(np.degrees(np.arctan2(x, y)) - 45) < 25)
    return 90 + np.hypot(x, y) / 300 + x / 1000 + SHADOW_DB * behind


def flag_at(x, y):
    """Floor in the far south-east, and three lesser flags in the far south-west and north."""
    regions = [(y < -4500) & (x > 0), y < -4500, (y > 5000) & (x < -1000), y > 5000]
    flags = [Flag.FLOOR, Flag.MISSES_TOLERANCE, Flag.STEEP_GROUND, Flag.STEEP_RAY]
    return np.select(regions, list(map(float, flags)), 0.0)


def place(site, x, y):
    """Latitude and longitude, by the definition of the projection."""
    lon, lat, _ = GEOD.fwd(site[1], site[0], np.degrees(np.arctan2(x, y)), np.hypot(x, y))
    return lat, lon


def coverage(site=(44.27, -71.3), pixel_m=100.0, name="Mast", power_dbm=None, **attrs):
    axis = pixel_m * np.arange(-round(RADIUS_M / pixel_m), round(RADIUS_M / pixel_m) + 1)
    x, y = np.meshgrid(axis, axis)
    loss = loss_at(x, y)
    layers = {
        "ground_height_m": 300 + 200 * np.exp(-((x + y - 4000) ** 2 / 5e5 + (x - y) ** 2 / 6e6)),
        "path_loss_db": loss,
        "spread_db": 0 * x + 1.5,
        "line_of_sight": 1.0 * (loss < 130),
        "flag": flag_at(x, y),
    }
    if power_dbm is not None:
        layers["received_power_dbm"] = power_dbm - loss
    inside = np.hypot(x, y) <= RADIUS_M
    crs = pyproj.CRS(proj="aeqd", lat_0=site[0], lon_0=site[1], datum="WGS84")
    return xr.Dataset(
        {key: (("y", "x"), np.where(inside, values, np.nan)) for key, values in layers.items()}
        | {
            "crs": ((), 0, crs.to_cf()),
            "site_name": ("site", [name]),
            "site_latitude_deg": ("site", [site[0]]),
            "site_longitude_deg": ("site", [site[1]]),
        },
        {"x": axis, "y": axis},
        {"kind": "coverage", "description": "868 MHz, pe", "notes": "", "warnings": ""} | attrs,
    )


def best_server(names=("West", "East"), **keys):
    """Sites in a row from west to east, each serving its strip of a map that is not square."""
    result = coverage(**keys).drop_dims("site").sel(y=slice(-3000, 5000))
    x = RADIUS_M * (2 * (np.arange(len(names)) + 0.5) / len(names) - 1)
    latitudes, longitudes = zip(*(place((44.27, -71.3), east, 0) for east in x), strict=True)
    nearest = abs(result["x"] - xr.DataArray(x, dims="site")).argmin("site")
    return result.assign(
        best_server=(0 * result["path_loss_db"] + nearest),
        site_name=("site", list(names)),
        site_latitude_deg=("site", list(latitudes)),
        site_longitude_deg=("site", list(longitudes)),
    ).assign_attrs(kind="best_server")


def sectors(names):
    """Sites on one mast, at the western edge of the map."""
    result, (lat, lon) = best_server(names), place((44.27, -71.3), -5800, 0)
    return result.assign(
        site_latitude_deg=("site", [lat] * len(names)),
        site_longitude_deg=("site", [lon] * len(names)),
    )


def covered_km2(result, is_met):
    return ((is_met & (result.flag != Flag.FLOOR)).sum() * result.x.diff("x")[0] ** 2).item() / 1e6


def difference(**keys):
    result = coverage(**keys)
    kept = result.drop_vars(["path_loss_db", "spread_db", "line_of_sight"])
    return kept.assign(difference_db=result["path_loss_db"] - 105).assign_attrs(
        kind="difference", method="pe, itm"
    )
