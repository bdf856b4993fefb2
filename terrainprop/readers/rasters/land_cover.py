"""Classes from land-cover rasters. A class is a name, so nothing is interpolated."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from pyproj.exceptions import ProjError
from rasterio.windows import Window

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.readers.rasters.tiles import MAX_TILES, Tile

NO_DATA, OFF_THE_MAP = -(2**40), -(2**41)  # in place of a class

_KEY = "`clutter.land_cover`"
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".img": "HFA"}
_WINDOW = 2048
_LARGEST_CLASS = 2**31
_MOST_DISAGREEING = 0.5  # of the points that two rasters share; two editions of a map differ less


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.open(path.absolute(), driver=_DRIVERS[path.suffix.lower()]) as raster,
        ):
            yield raster
    except InputError:
        raise
    except (OSError, ValueError, rasterio.errors.RasterioError, ProjError) as error:
        raise InputError(
            f"{path}: this is not a readable raster ({error.__cause__ or error}). Fetch it again, "
            f"or check {_KEY}."
        ) from error


@cache
def _projection(wkt: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs("EPSG:4326", pyproj.CRS(wkt).to_2d(), always_xy=True)


def _describe(path: Path) -> Tile | None:
    """None for a raster of several bands: a picture, or a layer of quality marks."""
    with _opened(path) as raster:
        if raster.count > 2 or "complex" in raster.dtypes[0]:
            return None
        if not raster.crs or raster.transform.is_identity or raster.transform.is_degenerate:
            raise InputError(f"{path}: the raster has no position. Export it with its CRS.")
        grid = raster.shape, raster.transform, _projection(raster.crs.to_wkt())
        return Tile(path, *grid, raster.crs.is_geographic, 1.0, 0.0, (), False)


def _rasters(path: Path) -> list[Path]:
    try:
        if not path.exists():
            raise InputError(f"{path}: there is no such local file or folder. Check {_KEY}.")
        found = sorted(path.glob("[!.]*")) if path.is_dir() else [path]
        found = [each for each in found if each.suffix.lower() in _DRIVERS and each.is_file()]
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check {_KEY}.") from error
    if not 0 < len(found) <= MAX_TILES:
        raise InputError(
            f"{path}: found {len(found):,} .tif, .tiff or .img files. Set {_KEY} to one, or to a "
            f"folder of up to {MAX_TILES:,}; unpack archives, and convert other maps to GeoTIFF."
        )
    return found


def _pixels(tile: Tile, row: Floats, column: Floats) -> Integers:
    rows, columns = (
        np.clip(np.floor(at + 0.5), 0, size - 1).astype(np.int64)
        for at, size in zip((row, column), tile.shape, strict=True)
    )
    blocks = (rows - rows.min()) // _WINDOW * tile.shape[1] + (columns - columns.min()) // _WINDOW
    order, values = np.argsort(blocks, kind="stable"), np.empty(len(rows))
    with _opened(tile.path) as raster:
        for at in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
            down, across = rows[at], columns[at]
            top, left = down.min(), across.min()
            window = Window.from_slices((top, down.max() + 1), (left, across.max() + 1))
            values[at] = raster.read(1, window=window)[down - top, across - left]
        void = ~(np.abs(values) < _LARGEST_CLASS) | (values == raster.nodata)
    values[void] = NO_DATA
    if (odd := values[values != values.round()]).size:
        raise InputError(
            f"{tile.path}: it holds {odd[0]:.6g}, and classes are whole numbers. Check {_KEY}; if "
            "the map was resampled, do that again with the nearest neighbour."
        )
    return values.astype(np.int64)


class LandCoverMap:
    """A raster, or a folder of them in any projections. Only the windows in use are read."""

    def __init__(self, path: Path) -> None:
        pyproj.network.set_network_enabled(False)
        self._tiles = list(filter(None, map(_describe, _rasters(path))))
        if not self._tiles:
            raise InputError(
                f"{path}: this is a picture of a map. Set {_KEY} to a raster with one band of "
                "classes."
            )

    def _covering(self, lon: Floats, lat: Floats) -> Iterator[tuple[Tile, Any, Floats, Floats]]:
        for tile in self._tiles:
            row, column = tile.to_pixel(lon, lat)
            if (inside := np.flatnonzero(tile.covers(row, column))).size:
                yield tile, inside, row[inside], column[inside]

    def pixel_m(self, lon: Floats, lat: Floats) -> float:
        """The finest pixel at these points; infinite if they are all off the map."""
        found = self._covering(np.ravel(lon), np.ravel(lat))
        return min(
            (t.resolution_m(row[0], column[0]) for t, _, row, column in found), default=np.inf
        )

    def classes(self, lon: Floats, lat: Floats) -> Integers:
        """The class at each point of arrays of any shape, or NO_DATA, or OFF_THE_MAP."""
        classes = np.full(np.size(lon), OFF_THE_MAP)
        for tile, at, row, column in self._covering(np.ravel(lon), np.ravel(lat)):
            new, old = _pixels(tile, row, column), classes[at]
            # 0 fills the margins of tiles, whether or not they say so.
            differ = (new != old)[(new > 0) & (old > 0)]
            if differ.size > 20 and differ.mean() > _MOST_DISAGREEING:
                raise InputError(
                    f"{tile.path} overlaps another raster in its folder, and they show different "
                    f"classes. Set {_KEY} to the right file, or move the other out of the folder."
                )
            classes[at] = np.where(old > 0, old, np.maximum(new, old))
        return classes.reshape(np.shape(lon))
