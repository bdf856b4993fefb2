"""The ground along the radials of an area."""

import math
from functools import cached_property

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.errors import InputError
from terrainprop.readers.rasters.elevation import BRIDGED_M, ElevationModel, Line, Mosaic, srtm_name
from terrainprop.readers.rasters.heights import HeightTile, sample
from terrainprop.readers.rasters.tiles import along_geodesics, under
from terrainprop.terrain.profile import Profile

_PROBES = 48  # bearings, and rings
_WIDE_VOID = 4  # pixels. Radar shadows are mostly narrower, and water that is left out wider.


def _is_held(tiles: list[HeightTile], lat: float, lon: float) -> bool:
    return abs(lat) <= 90 and any(under(tiles, np.array([lon]), np.array([lat])))


def why_outside(tiles: list[HeightTile], lat: float, lon: float) -> str:
    signs = ((-1, 1), (1, -1), (-1, -1))
    slips = {(a * lat, b * lon): "A minus sign may be lost, or one too many" for a, b in signs}
    slips[lon, lat] = "Latitude and longitude may be exchanged"
    both = "Latitude and longitude may be exchanged, and a minus sign lost"
    slips |= {(a * lon, b * lat): both for a, b in signs if (a * lon, b * lat) not in slips}
    for position, slip in slips.items():
        if _is_held(tiles, *position):
            return f"{slip}: [{position[0]:g}, {position[1]:g}] lies on the tiles."
    first = tiles[0]
    middle = first.to_lon_lat(*(np.array([size / 2]) for size in first.shape))
    return (
        f"Add its tile to `terrain.dem` (in SRTM it is {srtm_name(lat, lon)}), or correct it: "
        f"{first.path.name} lies round [{middle[1][0]:.3f}, {middle[0][0]:.3f}]."
    )


class RadialTerrain:
    """The ground of a disc. Only the windows that are asked for are read."""

    def __init__(self, model: ElevationModel, site: tuple[float, float], radius_m: float) -> None:
        self._path, self._rules, self._site = model.path, model.rules, site
        rings = np.linspace(0, 1.02 * radius_m, _PROBES)
        bearings = np.linspace(0, 360, _PROBES, endpoint=False)[:, None]
        self._probes = [each.ravel() for each in along_geodesics(site, bearings, rings)]
        self._mosaic = mosaic = Mosaic(model, *self._probes)
        if not _is_held(mosaic.tiles, *site):
            raise InputError(
                f"transmitter.position: the site [{site[0]:g}, {site[1]:g}] is outside the tiles "
                f"of {model.path}. {why_outside(mosaic.tiles, *site)}"
            )
        self.resolution_m = mosaic.resolution_m
        self.notes, self.warnings = mosaic.notes, mosaic.warnings

    def at_points(self, lon: Floats, lat: Floats) -> Floats:
        """As the model has them: NaN in its voids."""
        return sample(self._mosaic.tiles, lon, lat)[0]

    @cached_property
    def _has_land(self) -> bool:
        """From a site off the shore, some radials meet none."""
        return bool((self.at_points(*self._probes) >= 0).any())

    def covers(self, lon: Floats, lat: Floats) -> Booleans:
        return sample(self._mosaic.tiles, lon, lat)[1]

    def along(
        self, bearing_deg: Floats, distance_m: Floats, overshoots: bool = False
    ) -> list[Profile]:
        """Each has its own notes and warnings, without those of the whole disc. A radial that
        `overshoots` its receivers may end beyond the tiles, and is level from their edge."""
        lon, lat = along_geodesics(self._site, bearing_deg[:, None], distance_m)
        lines = self._mosaic.lines(distance_m, lon, lat)
        missing = ~np.array([line.covered for line in lines])
        if overshoots and missing[:, -1].any() and self._rules.missing_tiles != "sea":
            last = len(distance_m) - 1 - missing[:, ::-1].argmin(axis=1)
            held = np.minimum(np.arange(len(distance_m)), last[:, None])
            lon, lat = (np.take_along_axis(each, held, axis=1) for each in (lon, lat))
            lines = self._mosaic.lines(distance_m, lon, lat)
            missing = ~np.array([line.covered for line in lines])
        if missing.any() and self._rules.missing_tiles != "sea":
            self._refuse_the_gap(lon[missing], lat[missing], distance_m[missing.any(axis=0)][0])
        for line, bearing in zip(lines, bearing_deg, strict=True):
            if not line.covered.all():
                line.flood(~line.covered)
                line.notes.append("Took the ground that no tile covers as sea.")
            line.settle_the_sea(line.height_m[0] < 0 and self._has_land)
            if np.isnan(line.height_m).any():
                self._allow_voids(line, bearing)
        return [line.profile() for line in lines]

    def _refuse_the_gap(self, lon: Floats, lat: Floats, nearest_m: float) -> None:
        names = sorted(set(map(srtm_name, lat.tolist(), lon.tolist())))
        raise InputError(
            f"{self._path}: a tile is missing. None covers latitude {lat[0]:.4f}, longitude "
            f"{lon[0]:.4f}, and there the tiles end {nearest_m:,.0f} m from the site. Add what is "
            f"missing to `terrain.dem` (in SRTM, {', '.join(names[:6])}), lower `area.radius_m`, "
            "or set `terrain.missing_tiles` to sea if it is open sea."
        )

    def _allow_voids(self, line: Line, bearing_deg: float) -> None:
        allowed_m = self._rules.fill_voids_m
        or_sea = "If the voids are the sea, set `terrain.voids` to sea."
        if np.isnan(line.height_m[0]):
            raise InputError(
                f"{self._path}: the site lies in a void of the model. Move `transmitter.position`, "
                f"or use a void-filled model. {or_sea}"
            )
        first, gaps_m = line.voids()
        if gaps_m.max() > (BRIDGED_M if allowed_m is None else allowed_m):
            raise InputError(
                f"{self._path}: at a bearing of {bearing_deg:.1f}° there is a void "
                f"{math.ceil(gaps_m.max())} m long, from "
                f"{line.distance_m[first[gaps_m.argmax()]]:.0f} m. Set `terrain.fill_voids_m` to "
                f"the longest that may be interpolated across, or use a void-filled model. {or_sea}"
            )
        wide_m = _WIDE_VOID * max(self.resolution_m, line.distance_m[1])
        line.notes.append("Interpolated across voids of the elevation model.")
        if np.isnan(line.height_m[-1]):
            line.warnings.append(
                "A void of the model runs to the rim of the area, so the last known height was "
                f"held from there on. Lower `area.radius_m`, or use a void-filled model. {or_sea}"
            )
        elif allowed_m is None and gaps_m.max() > wide_m:
            line.warnings.append(
                f"A void {gaps_m.max():.0f} m long was interpolated across, from edge to edge. If "
                f"that is right, set `terrain.fill_voids_m` to {BRIDGED_M:g}. {or_sea}"
            )
