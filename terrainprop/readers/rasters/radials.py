"""The ground along the radials of an area."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.rasters import layers, sea
from terrainprop.readers.rasters.dem import sample_tile, srtm_name
from terrainprop.readers.rasters.tiles import WGS84, Tile, find_tiles, sample

_PROBES = 48  # bearings, and rings
BRIDGED_M = 500.0


class Mending(NamedTuple):
    """The keys of `terrain` that say what to do where the model has no height."""

    fill_voids_m: float | None = None
    below_sea_level: str | None = None
    missing_tiles: str | None = None


def along_geodesics(
    site: tuple[float, float], bearing_deg: Floats, distance_m: Floats
) -> tuple[Floats, Floats]:
    """Longitudes and latitudes, in the shape that the two arrays broadcast to."""
    arrays = np.broadcast_arrays(site[1], site[0], bearing_deg, distance_m)
    lon, lat, bearing_deg, distance_m = (np.array(each, float) for each in arrays)
    lon, lat, _ = WGS84.fwd(lon, lat, bearing_deg, distance_m)
    return lon, lat


def _why_outside(tiles: list[Tile], lat: float, lon: float) -> str:
    def is_held(lat: float, lon: float) -> bool:
        return abs(lat) <= 90 and any(t.holds(np.array([lon]), np.array([lat]))[0] for t in tiles)

    signs = ((-1, 1), (1, -1), (-1, -1))
    slips = {(a * lat, b * lon): "A minus sign may be lost, or one too many" for a, b in signs}
    slips[lon, lat] = "Latitude and longitude may be exchanged"
    both = "Latitude and longitude may be exchanged, and a minus sign lost"
    slips |= {(a * lon, b * lat): both for a, b in signs if (a * lon, b * lat) not in slips}
    for position, slip in slips.items():
        if is_held(*position):
            return f"{slip}: [{position[0]:g}, {position[1]:g}] lies on the tiles."
    first = tiles[0]
    middle = first.to_lon_lat(*(np.array([size / 2]) for size in first.shape))
    return (
        f"Add its tile to `terrain.dem` (in SRTM it is {srtm_name(lat, lon)}), or correct it: "
        f"{first.path.name} lies round [{middle[1][0]:.3f}, {middle[0][0]:.3f}]."
    )


class ElevationModel:
    """The tiles under a disc. Only the windows that are asked for are read."""

    def __init__(
        self,
        dem: Path | None,
        site: tuple[float, float],
        radius_m: float,
        mending: Mending,
        *,
        holds_site: bool = True,
    ) -> None:
        """Without `dem`, it is the sample that matplotlib ships."""
        self._name, self._site, self.rules = dem or "terrain.sample", site, mending
        self.notes: list[str] = []
        rings = np.linspace(0, 1.02 * radius_m, _PROBES)
        bearings = np.linspace(0, 360, _PROBES, endpoint=False)[:, None]
        lon, lat = (each.ravel() for each in along_geodesics(site, bearings, rings))
        tiles = find_tiles(dem, self.notes) if dem else [sample_tile()]
        tiles = layers.heights_only(tiles, lon, lat, self.notes)
        if holds_site and not any(tile.holds(lon[:1], lat[:1])[0] for tile in tiles):
            raise InputError(
                f"transmitter.position: the site [{site[0]:g}, {site[1]:g}] is outside the tiles "
                f"of {self._name}. {_why_outside(tiles, *site)}"
            )
        resolution_m = layers.resolutions(tiles, lon, lat)
        self.resolution_m = min(resolution_m.values(), default=math.inf)
        self.notes += dict.fromkeys(note for tile in resolution_m for note in tile.notes)
        self.warnings = layers.doubts(list(resolution_m))
        near = (tile for tile in tiles if tile in resolution_m or self._may_reach(tile, radius_m))
        self.tiles = sorted(near, key=lambda tile: resolution_m.get(tile, math.inf))

    def _may_reach(self, tile: Tile, radius_m: float) -> bool:
        rows, columns = (
            np.array(ends) * size
            for ends, size in zip(([0.5, 0, 0, 1, 1], [0.5, 0, 1, 0, 1]), tile.shape, strict=True)
        )
        lon, lat = tile.to_lon_lat(rows, columns)
        others = np.append(self._site[1], lon[1:]), np.append(self._site[0], lat[1:])
        away_m = WGS84.inv(np.full(5, lon[0]), np.full(5, lat[0]), *others)[2]
        return not away_m[0] > radius_m + 1.5 * away_m[1:].max()

    def at_points(self, lon: Floats, lat: Floats) -> Floats:
        """As the model has them: NaN in its voids."""
        return sample(self.tiles, lon, lat)[0]

    def along(self, bearing_deg: Floats, distance_m: Floats) -> tuple[Floats, list[str], list[str]]:
        """Heights as [radial, distance], with notes and warnings."""
        lon, lat = along_geodesics(self._site, bearing_deg[:, None], distance_m)
        points, on_a_tile = sample(self.tiles, lon.ravel(), lat.ravel())
        heights, covered = points.reshape(len(lon), -1), on_a_tile.reshape(len(lon), -1)
        notes, warnings, below = list[str](), list[str](), self.rules.below_sea_level
        if not covered.all():
            if self.rules.missing_tiles != "sea":
                self._refuse_the_gap(
                    lon[~covered], lat[~covered], distance_m[~covered.all(axis=0)][0]
                )
            heights[~covered] = 0
            notes.append("Took the ground that no tile covers as sea level.")
        for row in np.flatnonzero(~(heights >= 0).all(axis=1)):
            if below != "land":
                sea.sound_depths(self.tiles, lon[row], lat[row], heights[row], below == "water")
            warnings += sea.raise_to_surface(heights[row], lon[row], lat[row], below, notes)
            notes += self._bridge(heights[row], distance_m, bearing_deg[row])
        return heights, notes, warnings

    def _refuse_the_gap(self, lon: Floats, lat: Floats, nearest_m: float) -> None:
        names = sorted(set(map(srtm_name, lat.tolist(), lon.tolist())))
        raise InputError(
            f"{self._name}: a tile is missing. None covers latitude {lat[0]:.4f}, longitude "
            f"{lon[0]:.4f}, and there the tiles end {nearest_m:,.0f} m from the site. Add what is "
            f"missing to `terrain.dem` (in SRTM, {', '.join(names[:6])}), lower `area.radius_m`, "
            "or set `terrain.missing_tiles` to sea if it is open sea."
        )

    def _bridge(self, height_m: Floats, distance_m: Floats, bearing_deg: float) -> list[str]:
        void, allowed_m = np.isnan(height_m), self.rules.fill_voids_m
        if not void.any():
            return []
        if void[0]:
            raise InputError(
                f"{self._name}: the site lies in a void of the model. Move `transmitter.position`, "
                "or use a void-filled model."
            )
        runs = sea.runs(void)
        gaps_m = distance_m[np.minimum(runs[:, 1], len(void) - 1)] - distance_m[runs[:, 0] - 1]
        if gaps_m.max() > (BRIDGED_M if allowed_m is None else allowed_m):
            raise InputError(
                f"{self._name}: at a bearing of {bearing_deg:.1f}° there is a void "
                f"{math.ceil(gaps_m.max())} m long, from "
                f"{distance_m[runs[gaps_m.argmax(), 0]]:.0f} m. Set `terrain.fill_voids_m` to the "
                "longest that may be interpolated across, or use a void-filled model."
            )
        height_m[void] = np.interp(distance_m[void], distance_m[~void], height_m[~void])
        return ["Interpolated across voids of the elevation model."]
