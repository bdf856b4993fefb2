"""The elevation sample that matplotlib ships: some 30 km square round Jacksboro, Tennessee."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.terrain.profile import Profile

if TYPE_CHECKING:
    from terrainprop.readers.rasters.heights import HeightTile

_ROWS, _COLUMN = slice(95, 150), 312
_STEP_M = 92.5  # three arcseconds of latitude in Tennessee


def _arrays() -> dict[str, Floats]:
    from matplotlib import get_data_path

    path = Path(get_data_path(), "sample_data", "jacksboro_fault_dem.npz")
    try:
        with np.load(path) as arrays:
            return {name: arrays[name].astype(float) for name in arrays}
    except OSError as error:
        raise InputError(
            f"{path}: this matplotlib lacks the data for `terrain.sample`. "
            "Install matplotlib from PyPI, or use `terrain.file`."
        ) from error


def sample_tile() -> "HeightTile":
    from rasterio import Affine  # GDAL is slow to load, and the profile does without it

    from terrainprop.readers.rasters.files import coordinates
    from terrainprop.readers.rasters.heights import HeightTile

    arrays = _arrays()  # its `ymin` is the northern edge
    west, north, step = (float(arrays[name]) for name in ("xmin", "ymin", "dx"))
    height_m, transform = arrays["elevation"], Affine(step, 0, west, 0, -step, north)
    grid = (len(height_m), height_m.shape[1]), transform, coordinates("EPSG:4326")[1]
    note = "The ground is the Jacksboro fault elevation sample that matplotlib ships."
    return HeightTile(Path("jacksboro"), *grid, True, (), notes=(note,), held=height_m)


def sample_profile() -> Profile:
    """5 km along a meridian."""
    height_m = _arrays()["elevation"][_ROWS, _COLUMN].copy()
    note = "Cut from the Jacksboro fault elevation sample that matplotlib ships."
    return Profile(_STEP_M * np.arange(height_m.size, dtype=float), height_m, (note,))


def sample_ends() -> tuple[tuple[float, float], tuple[float, float]]:
    """The latitude and the longitude of that profile's first point, and of its last."""
    west, north, step = (float(_arrays()[name]) for name in ("xmin", "ymin", "dx"))
    first, last = (north - (row + 0.5) * step for row in (_ROWS.start, _ROWS.stop - 1))
    longitude = west + (_COLUMN + 0.5) * step
    return (first, longitude), (last, longitude)
