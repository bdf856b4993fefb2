"""Heights from rasters, interpolated across their borders."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.errors import InputError
from terrainprop.readers.rasters.files import opened, read_band
from terrainprop.readers.rasters.tiles import ROUNDING, Tile, under
from terrainprop.terrain.plausibility import HEIGHT_RANGE_M

_VOID_MARKERS = (-999, -1000, -8888, -9000, -9998, -9999, -10_000)  # with any decimals
_MARGIN = 16  # pixels round those that are read, for an inspector to see
_MOST_MARKERS = 10  # more values than this above Everest are heights, in a smaller unit


class Inspector(Protocol):
    def __call__(self, tile: "HeightTile", read: Floats, window: np.ma.MaskedArray) -> None:
        """Is shown the stored values that were read, and the window that they came from."""


@dataclass(frozen=True, eq=False)
class HeightTile(Tile):
    key = "terrain.dem"

    scale_m: float = 1.0
    offset_m: float = 0.0
    has_unit: bool = True
    is_8_bit: bool = False  # with no scale or unit, as a shaded relief is
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    lowest_m: float = HEIGHT_RANGE_M[0]
    held: Floats | None = None  # its heights, if they are in no file

    def pixels(self, row: Integers, column: Integers, inspect: Inspector | None = None) -> Floats:
        """Heights in metres, NaN at voids. Past the border, the nearest pixel answers."""
        if self.held is not None:
            return self.held[row.clip(0, self.shape[0] - 1), column.clip(0, self.shape[1] - 1)]
        stored = np.empty(row.shape)
        for at, values, window in self.windows(row, column, _MARGIN if inspect else 0):
            stored[at] = self.as_floats(values)
            if inspect:
                inspect(self, stored[at], window)
        return self.in_metres(stored)

    def window(
        self, rows: slice, columns: slice, stride: int, inspect: Inspector | None = None
    ) -> Floats:
        """The same for a rectangle, thinned to about one pixel in `stride` each way."""
        if self.held is not None:
            return self.held[rows, columns]
        with opened(self.path, self.key) as raster:
            window = read_band(raster, rows, columns, stride)
        stored = self.as_floats(window)
        if inspect:
            inspect(self, stored, window)
        return self.in_metres(stored)

    def in_metres(self, stored: Floats) -> Floats:
        with np.errstate(over="ignore"):
            height_m = stored * self.scale_m + self.offset_m
        too_high = np.unique(height_m[(height_m > HEIGHT_RANGE_M[1]) & (height_m < 1e7)])
        if len(too_high) > _MOST_MARKERS:
            raise InputError(
                f"{self.path}: its heights reach {too_high[-1]:,.0f} m, above any ground. If they "
                "are in feet or centimetres, set `terrain.height_unit` to ft or cm, or correct the "
                "raster's own unit with `gdal_edit -units`."
            )
        on_earth = (height_m >= self.lowest_m) & (height_m <= HEIGHT_RANGE_M[1])
        return np.where(on_earth & ~np.isin(np.trunc(stored), _VOID_MARKERS), height_m, np.nan)


def sample(
    tiles: Sequence[HeightTile],
    lon: Floats,
    lat: Floats,
    inspect: Inspector | None = None,
    *,
    seamless: bool = True,
) -> tuple[Floats, Booleans]:
    """Bilinear heights from the first tile that has them, and which points a tile covers."""
    height_m, covered = np.full(lon.shape, np.nan), np.zeros(lon.shape, bool)
    for tile, at, row, column in under(tiles, lon, lat):
        if (wanted := np.isnan(height_m[at])).any():
            others = [other for other in tiles if other is not tile] if seamless else []
            pixels = partial(_with_neighbours, tile, others, inspect)
            height_m[at[wanted]] = _bilinear(pixels, row[wanted], column[wanted])
            covered[at] = True
    return height_m, covered


def _with_neighbours(
    tile: HeightTile,
    others: Sequence[HeightTile],
    inspect: Inspector | None,
    row: Integers,
    column: Integers,
) -> Floats:
    """The pixels of `tile`, continued by other tiles past its border and in its voids."""
    height_m = tile.pixels(row, column, inspect)
    lacking = np.flatnonzero(~tile.covers(row, column) | np.isnan(height_m))
    if others and lacking.size:
        lon, lat = tile.to_lon_lat(row[lacking], column[lacking])
        found, covered = sample(others, lon, lat, inspect, seamless=False)
        height_m[lacking[covered]] = found[covered]
    return height_m


def _bilinear(
    pixels: Callable[[Integers, Integers], Floats], row: Floats, column: Floats
) -> Floats:
    # On a row of pixel centres both neighbours are that row, so a void beside it does no harm.
    row, column = (np.where(abs(v - v.round()) < ROUNDING, v.round(), v) for v in (row, column))
    top, bottom, left, right = (
        side(v).astype(np.int64) for v in (row, column) for side in (np.floor, np.ceil)
    )
    corners = pixels(np.r_[top, top, bottom, bottom], np.r_[left, right, left, right])
    west, east = corners.reshape(2, 2, -1).swapaxes(0, 1)
    upper, lower = west + (column - left) * (east - west)
    return upper + (row - top) * (lower - upper)
