"""The ground behind a network. It is read when the map is drawn, since no result holds it."""

import numpy as np
import pyproj

from terrainprop.areas.grid import Grid
from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.maps.network.sheet import Ends, NetworkSheet
from terrainprop.maps.sheet import GROUND, Sheet
from terrainprop.problem.terrain import read_surroundings
from terrainprop.scenario.loading import validate
from terrainprop.scenario.terrain import Terrain

VEIL = 0.45  # of white over the hill shading, so that thin lines show

_CELLS = 250  # from the middle to the farther edge
_BORDER, _NARROWEST, _LEAST_M = 1.15, 0.55, 100.0


def _centre(latitude_deg: Floats, longitude_deg: Floats) -> tuple[float, float]:
    """Of the box round the ends, which may lie across 180°."""
    first = pyproj.Proj(proj="aeqd", lat_0=latitude_deg[0], lon_0=longitude_deg[0], datum="WGS84")
    places = np.array(first(longitude_deg, latitude_deg))
    east_m, north_m = (places.min(axis=1) + places.max(axis=1)) / 2
    longitude, latitude = first(east_m, north_m, inverse=True)
    return float(latitude), float(longitude)


def ground_under(network: NetworkSheet) -> Sheet:
    """Blank if the elevation model is no longer where the scenario has it."""
    sites, points = network.sites, network.points
    latitude, longitude = np.append(sites[1], points[1]), np.append(sites[2], points[2])
    centre = _centre(latitude, longitude)
    projection = pyproj.Proj(proj="aeqd", lat_0=centre[0], lon_0=centre[1], datum="WGS84")
    halves_m = np.maximum(_BORDER * np.abs(projection(longitude, latitude)).max(axis=1), _LEAST_M)
    half_m = float(halves_m.max())
    cell_m, notes = half_m / _CELLS, ""
    east, north = np.ceil(_CELLS * np.maximum(halves_m / half_m, _NARROWEST)).astype(int)
    try:
        terrain = validate(Terrain, network.scenario["terrain"])
        height_m = read_surroundings(terrain, centre, half_m, cell_m).height_m
        mid = len(height_m) // 2
        height_m = height_m[mid - north : mid + north + 1, mid - east : mid + east + 1]
    except (InputError, OSError):
        height_m = np.full((2 * north + 1, 2 * east + 1), np.nan, np.float32)
        notes = "The elevation model could not be read, so the ground is left blank."
    grid = Grid(centre, *(cell_m * np.arange(-count, count + 1.0) for count in (east, north)))
    record = grid.record({GROUND: height_m}, list(zip(*sites, strict=True)), {"notes": notes})
    return Sheet(record.to_dataset())


def placed(ends: Ends, sheet: Sheet) -> Floats:
    """[end, (east, north)], in metres."""
    degrees = ends.longitude_deg.tolist(), ends.latitude_deg.tolist()
    return np.array(sheet.to_degrees.transform(*degrees, direction="INVERSE")).T
