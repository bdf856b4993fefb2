"""Where the pixels of a raster lie on the earth, and which rasters lie under given points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar, TypeVar

import numpy as np
import pyproj
from rasterio import Affine

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.readers.rasters.files import opened, read_band

WGS84 = pyproj.Geod(ellps="WGS84")
ROUNDING = 1e-6  # of a pixel

_BLOCK = 512  # pixels a side, of the windows in which scattered points are read


@dataclass(frozen=True, eq=False)
class Tile:
    """One raster. Pixel coordinates are whole numbers at the centres of pixels."""

    key: ClassVar[str]  # of the scenario, for messages

    path: Path
    shape: tuple[int, int]
    transform: Affine
    projection: pyproj.Transformer
    is_geographic: bool
    nodata: tuple[float, ...]

    def to_pixel(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        return self.from_map(*self.projection.transform(lon, lat))

    def from_map(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        with np.errstate(invalid="ignore"):  # a projection gives inf outside its domain
            if self.is_geographic:
                x = x - 360 * np.round((x - self.bounds[:2].mean()) / 360)
            column, row = _apply(~self.transform, x, y)
        return row - 0.5, column - 0.5

    def to_lon_lat(
        self, row: Floats | Integers, column: Floats | Integers
    ) -> tuple[Floats, Floats]:
        x, y = _apply(self.transform, np.add(column, 0.5), np.add(row, 0.5))
        return self.projection.transform(x, y, direction="INVERSE")

    @cached_property
    def bounds(self) -> Floats:
        """The least and the greatest x, then y, with a pixel to spare."""
        rows, columns = (np.array([-1.0, size + 1]) for size in self.shape)
        return _extent(*_apply(self.transform, columns, rows[:, None]))

    def covers(
        self, row: Floats | Integers, column: Floats | Integers, inset: float = 0
    ) -> Booleans:
        rows, columns = self.shape
        return (np.abs(row - (rows - 1) / 2) <= rows / 2 - inset + ROUNDING) & (
            np.abs(column - (columns - 1) / 2) <= columns / 2 - inset + ROUNDING
        )

    def resolution_m(self, row: float, column: float) -> float:
        """The shorter side of a pixel on the ground."""
        lon, lat = self.to_lon_lat(
            row + np.array([-0.5, 0.5, 0, 0]), column + np.array([0, 0, -0.5, 0.5])
        )
        return float(np.nanmin(WGS84.inv(lon[::2], lat[::2], lon[1::2], lat[1::2])[2]))

    def span(
        self, row: Floats | Integers, column: Floats | Integers, margin: int
    ) -> tuple[slice, slice]:
        """The rows and the columns of the window round some pixels."""
        rows, columns = (
            slice(max(int(at.min()) - margin, 0), min(int(at.max()) + margin + 1, size))
            for at, size in zip((row, column), self.shape, strict=True)
        )
        return rows, columns

    def windows(
        self, row: Integers, column: Integers, margin: int = 0
    ) -> Iterator[tuple[Integers, np.ma.MaskedArray, np.ma.MaskedArray]]:
        """Scattered pixels, a window at a time: which of them it holds, their values, and all of
        it. Past the border, the nearest pixel answers."""
        row, column = np.clip(row, 0, self.shape[0] - 1), np.clip(column, 0, self.shape[1] - 1)
        blocks = row // _BLOCK * self.shape[1] + column // _BLOCK
        order = np.argsort(blocks, kind="stable")
        with opened(self.path, self.key) as raster:
            for at in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
                rows, columns = self.span(row[at], column[at], margin)
                window = read_band(raster, rows, columns)
                yield at, window[row[at] - rows.start, column[at] - columns.start], window

    def as_floats(self, stored: np.ma.MaskedArray) -> Floats:
        """NaN where the raster has no data."""
        values: Floats = np.ma.filled(stored.astype(float), np.nan)
        with np.errstate(over="ignore"):
            for marker in self.nodata:
                values[stored.data == marker] = np.nan
        return values


def _apply(transform: Affine, u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """An affine map, written out because versions of `affine` disagree on its operator."""
    a, b, c, d, e, f = transform[:6]
    return a * u + b * v + c, d * u + e * v + f


def _extent(x: Floats, y: Floats) -> Floats:
    return np.array([x.min(), x.max(), y.min(), y.max()])


AnyTile = TypeVar("AnyTile", bound=Tile)


def near(
    tiles: Sequence[AnyTile], lon: Floats, lat: Floats
) -> Iterator[tuple[AnyTile, Floats, Floats]]:
    """The tiles that meet the rectangle round some points, and those points on the tile's map.
    A survey may have thousands of tiles, so the points are projected once for each CRS."""
    projected: dict[int, tuple[Floats, Floats, Floats]] = {}
    for tile in tiles:
        if (crs := id(tile.projection)) not in projected:
            x, y = tile.projection.transform(lon, lat)
            projected[crs] = x, y, _extent(x, y)
        x, y, (west, east, south, north) = projected[crs]
        left, right, bottom, top = tile.bounds
        turns = (0, -360, 360) if tile.is_geographic else (0,)
        is_beside = all(west + turn > right or east + turn < left for turn in turns)
        if not (is_beside or south > top or north < bottom):
            yield tile, x, y


def under(
    tiles: Sequence[AnyTile], lon: Floats, lat: Floats
) -> Iterator[tuple[AnyTile, Integers, Floats, Floats]]:
    """Each tile that covers any of the points: which those are, and their rows and columns."""
    for tile, x, y in near(tiles, lon, lat):
        row, column = tile.from_map(x, y)
        if (at := np.flatnonzero(tile.covers(row, column))).size:
            yield tile, at, row[at], column[at]


def along_geodesics(
    site: tuple[float, float], bearing_deg: Floats, distance_m: Floats
) -> tuple[Floats, Floats]:
    """Longitudes and latitudes, in the shape that the two arrays broadcast to."""
    arrays = np.broadcast_arrays(site[1], site[0], bearing_deg, distance_m)
    lon, lat, bearing_deg, distance_m = (np.array(each, float) for each in arrays)
    lon, lat, _ = WGS84.fwd(lon, lat, bearing_deg, distance_m)
    return lon, lat
