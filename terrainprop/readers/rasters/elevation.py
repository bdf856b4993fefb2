"""A digital elevation model: its tiles, and the heights of lines of points on them."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.readers.rasters import layers, sea
from terrainprop.readers.rasters.files import find_rasters
from terrainprop.readers.rasters.fill import Walls
from terrainprop.readers.rasters.heights import HeightTile, sample
from terrainprop.readers.rasters.jacksboro import sample_tile
from terrainprop.readers.rasters.metadata import PictureError, describe
from terrainprop.readers.rasters.tiles import under
from terrainprop.terrain.plausibility import highest_ground_m
from terrainprop.terrain.profile import Profile

BRIDGED_M = 500.0  # the default of `fill_voids_m`, but for routes


class Rules(NamedTuple):
    """The keys of `terrain` that say how to read the model."""

    height_unit: str | None = None
    nodata: float | None = None
    surface: bool | None = None
    fill_voids_m: float | None = None
    voids: str | None = None
    below_sea_level: str | None = None
    missing_tiles: str | None = None


class ElevationModel:
    """A file or a folder; without one, the sample. No heights are read until they are asked for."""

    def __init__(self, source: Path | None, rules: Rules) -> None:
        self.path, self.rules, self.notes = source or Path("the sample"), rules, list[str]()
        self.tiles = self._describe(source) if source else [sample_tile()]

    def _describe(self, source: Path) -> list[HeightTile]:
        tiles, pictures = [], {}
        for path in find_rasters(source, HeightTile.key, (".tif", ".tiff", ".hgt")):
            try:
                tiles.append(describe(path, self.rules.height_unit, self.rules.nodata))
            except PictureError as error:
                pictures[path.name] = error
        if not tiles:
            raise pictures[min(pictures)]
        if pictures:
            self.notes.append(f"Ignored {len(pictures)} picture(s), such as {min(pictures)}.")
        return tiles


class Mosaic:
    """The tiles that hold the heights of some ground, the finest first. The points probe it."""

    def __init__(self, model: ElevationModel, lon: Floats, lat: Floats) -> None:
        self.rules, self.notes, self.warnings = model.rules, [*model.notes], list[str]()
        tiles = layers.heights_only(model.tiles, lon, lat, self.notes)
        tiles = layers.of_one_kind(tiles, lon, lat, self.rules.surface, self.warnings)
        pixel_m = {t: t.resolution_m(row[0], col[0]) for t, _, row, col in under(tiles, lon, lat)}
        # Tiles that the probes missed may still hold a corner, or a neighbouring pixel.
        self.tiles = sorted(tiles, key=lambda tile: pixel_m.get(tile, math.inf))
        used = self.tiles[: len(pixel_m)]
        self.resolution_m = min(pixel_m.values(), default=math.inf)
        self.surface_model = next(
            (t.path.name for t in used if layers.suggests_surface(t.path)), ""
        )
        self.notes += dict.fromkeys(note for tile in used for note in tile.notes)
        self.warnings += next((tile.warnings for tile in used if tile.warnings), ())
        self.warnings += layers.compare({tile: pixel_m[tile] for tile in used}, lon, lat)
        self.has_unit = all(tile.has_unit for tile in used)
        if shallow := [tile.path.name for tile in used if tile.is_8_bit]:
            self.warnings.append(
                f"{shallow[0]} holds only 0 to 255, as a picture, a hillshade or a quality layer "
                "does. Check that `terrain.dem` names the heights."
            )

    def lines(self, distance_m: Floats, lon: Floats, lat: Floats) -> list["Line"]:
        """The heights of points given as [line, distance]."""
        walls = Walls()
        height_m, covered = sample(self.tiles, lon.ravel(), lat.ravel(), walls)
        tiles, notes, warnings = walls.judge(self.tiles, self.rules.below_sea_level)
        if tiles != self.tiles:
            height_m, covered = sample(tiles, lon.ravel(), lat.ravel())
        top = np.argmax(np.fmax(height_m, 0))
        if not self.has_unit and height_m[top] > highest_ground_m(lat.flat[top], lon.flat[top]):
            warnings.append(
                f"The model reaches {height_m[top]:,.0f} m, above any ground in that part of the "
                "world. If its heights are in feet, set `terrain.height_unit` to ft."
            )
        rows = zip(lon, lat, height_m.reshape(lon.shape), covered.reshape(lon.shape), strict=True)
        return [
            Line(
                self,
                tiles,
                distance_m,
                *row,
                np.zeros(len(distance_m), bool),
                [*notes],
                [*warnings],
            )
            for row in rows
        ]


@dataclass
class Line:
    """Points along a geodesic, on their way to a profile. Heights are NaN where there are none."""

    mosaic: Mosaic
    tiles: list[HeightTile]  # the mosaic's, with the fill that was found as nodata
    distance_m: Floats
    lon: Floats
    lat: Floats
    height_m: Floats
    covered: Booleans
    is_sea: Booleans
    notes: list[str]
    warnings: list[str]

    def where(self, at: int) -> str:
        place = f"latitude {self.lat[at]:.5f}, longitude {self.lon[at]:.5f}"
        return f"{place}, {self.distance_m[at]:.0f} m along"

    def flood(self, points: Booleans | slice) -> None:
        self.height_m[points], self.is_sea[points] = 0, True

    def settle_the_sea(self, has_shore: bool = False) -> None:
        """Put the surface in place of the sea floor, and of voids that stand for the sea."""
        rules, places = self.mosaic.rules, (self.lon, self.lat)
        if (self.height_m >= 0).all():
            return
        if rules.below_sea_level != "land":
            sea.sound_depths(self.tiles, *places, self.height_m, rules.below_sea_level == "water")
        self.flood(
            sea.sea_floor(self.height_m, *places, rules.below_sea_level, self.notes, has_shore)
        )
        if rules.voids == "sea" and (void := np.isnan(self.height_m)).any():
            self.flood(void)
            self.notes.append("Took the voids of the elevation model as sea.")
        if rules.below_sea_level is None:
            self.warnings += sea.low_land(self.height_m)

    def voids(self) -> tuple[Integers, Floats]:
        """The first point of each void, and how far apart the points on its two sides are."""
        first, after = sea.runs(np.isnan(self.height_m)).T
        beyond_m = self.distance_m[np.minimum(after, len(self.distance_m) - 1)]
        return first, beyond_m - self.distance_m[first - 1]

    def profile(self) -> Profile:
        """With its voids interpolated across."""
        x, z, mosaic = self.distance_m, self.height_m, self.mosaic
        if (void := np.isnan(z)).any():
            z[void] = np.interp(x[void], x[~void], z[~void])
        zones = sea.zones(x, z, self.is_sea, mosaic.rules.below_sea_level, self.notes)
        pixel_m = min(mosaic.resolution_m, x[-1])
        return Profile(
            x, z, (*self.notes,), (*self.warnings,), zones, pixel_m, mosaic.surface_model
        )


def srtm_name(lat: float, lon: float) -> str:
    south, west = math.floor(lat), math.floor(lon)
    return f"{'S' if south < 0 else 'N'}{abs(south):02}{'W' if west < 0 else 'E'}{abs(west):03}.hgt"
