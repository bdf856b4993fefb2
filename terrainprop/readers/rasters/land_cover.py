"""Classes from land-cover rasters. A class is a name, so nothing is interpolated."""

from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.readers.rasters.files import coordinates_of, find_rasters, opened
from terrainprop.readers.rasters.tiles import Tile, under
from terrainprop.terrain.legends import NO_DATA, OFF_THE_MAP

_LARGEST_CLASS = 2**31
_MOST_DISAGREEING = 0.5  # of the points that two rasters share; two editions of a map differ less


class _ClassTile(Tile):
    key = "clutter.land_cover"

    def classes(self, row: Floats, column: Floats) -> Integers:
        values = np.empty(len(row))
        nearest = (np.floor(at + 0.5).astype(np.int64) for at in (row, column))
        for at, stored, _ in self.windows(next(nearest), next(nearest)):
            values[at] = self.as_floats(stored)
        values[~(np.abs(values) < _LARGEST_CLASS)] = NO_DATA
        if (odd := values[values != values.round()]).size:
            raise InputError(
                f"{self.path}: it holds {odd[0]:.6g}, and classes are whole numbers. Check "
                f"`{self.key}`; if the map was resampled, do that again with the nearest neighbour."
            )
        return values.astype(np.int64)


def _describe(path: Path) -> _ClassTile | None:
    """None for a raster of several bands: a picture, or a layer of quality marks."""
    with opened(path, _ClassTile.key) as raster:
        if raster.count > 2 or "complex" in raster.dtypes[0]:
            return None
        crs, projection = coordinates_of(path, raster)
        nodata = () if raster.nodata is None else (raster.nodata,)
        return _ClassTile(
            path, raster.shape, raster.transform, projection, crs.is_geographic, nodata
        )


class LandCoverMap:
    """A raster, or a folder of them in any projections. Only the windows in use are read."""

    def __init__(self, path: Path) -> None:
        paths = find_rasters(path, _ClassTile.key, (".tif", ".tiff", ".img"))
        self._tiles = list(filter(None, map(_describe, paths)))
        if not self._tiles:
            raise InputError(
                f"{path}: this is a picture of a map. Set `clutter.land_cover` to a raster with "
                "one band of classes."
            )

    def pixel_m(self, lon: Floats, lat: Floats) -> float:
        """The finest pixel at these points; infinite if they are all off the map."""
        found = under(self._tiles, np.ravel(lon), np.ravel(lat))
        return min(
            (t.resolution_m(row[0], column[0]) for t, _, row, column in found), default=np.inf
        )

    def classes(self, lon: Floats, lat: Floats, warnings: list[str]) -> Integers:
        """The class at each point of arrays of any shape, or NO_DATA, or OFF_THE_MAP. Where
        rasters overlap, the first by name is used."""
        classes, source = np.full(np.size(lon), OFF_THE_MAP), np.empty(np.size(lon), object)
        for tile, at, row, column in under(self._tiles, np.ravel(lon), np.ravel(lat)):
            new, old = tile.classes(row, column), classes[at]
            shared = (new > 0) & (old > 0)  # 0 fills the margins of tiles, declared or not
            if (differ := at[shared & (new != old)]).size:
                fault = (
                    f"{source[differ[0]]} and {tile.path.name} overlap, and their classes differ"
                )
                cure = "Set `clutter.land_cover` to the right file, or move the other away."
                if shared.sum() > 20 and differ.size > _MOST_DISAGREEING * shared.sum():
                    raise InputError(f"{tile.path.parent}: {fault}. {cure}")
                warnings.append(f"{fault}, as two editions do. The first was used. {cure}")
            source[at[old <= 0]] = tile.path.name
            classes[at] = np.where(old > 0, old, np.maximum(new, old))
        return classes.reshape(np.shape(lon))
