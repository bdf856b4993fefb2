"""Find and open rasters, and read where they lie."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from pyproj.exceptions import ProjError
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.io import DatasetReader
from rasterio.windows import Window

from terrainprop.errors import InputError

MAX_TILES = 5000

# Naming the driver keeps GDAL from opening a VRT, which may point anywhere, under a TIFF's name.
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".hgt": "SRTMHGT", ".img": "HFA"}

_MOST_KEPT, _CACHE_BYTES = 64, 200_000_000
_KEPT = ContextVar[tuple[ExitStack, dict[Path, DatasetReader]] | None]("kept", default=None)


def find_rasters(path: Path, key: str, suffixes: tuple[str, ...]) -> list[Path]:
    """The file that the scenario's `key` names, or those in its folder."""
    pyproj.network.set_network_enabled(False)
    try:
        if not path.exists():
            raise InputError(f"{path}: there is no such local file or folder. Check `{key}`.")
        found = (
            sorted(p for p in path.iterdir() if not p.name.startswith("."))
            if path.is_dir()
            else [path]
        )
        found = [each for each in found if each.suffix.lower() in suffixes and each.is_file()]
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check `{key}`.") from error
    if not found:
        raise InputError(
            f"{path}: found no {', '.join(suffixes[:-1])} or {suffixes[-1]} file. Set `{key}` to "
            "one, or to a folder of them; unpack archives, and convert other rasters to GeoTIFF."
        )
    if len(found) > MAX_TILES:
        raise InputError(
            f"{path}: more than the limit of {MAX_TILES:,} tiles. Set `{key}` to a folder with "
            "those that are needed."
        )
    return found


@contextmanager
def kept_open() -> Iterator[None]:
    """For many small reads on one thread: each raster is opened, and each block unpacked, once."""
    with rasterio.Env(PROJ_NETWORK="OFF", GDAL_CACHEMAX=_CACHE_BYTES), ExitStack() as stack:
        stack.callback(_KEPT.reset, _KEPT.set((stack, {})))
        yield


@contextmanager
def _open(path: Path, driver: str) -> Iterator[DatasetReader]:
    with warnings.catch_warnings(), rasterio.Env(PROJ_NETWORK="OFF"):
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        _refuse_virtual_mask(path)
        raster = rasterio.open(path.absolute(), driver=driver)
        if (kept := _KEPT.get()) and len(kept[1]) < _MOST_KEPT:
            kept[1][path] = raster
            kept[0].callback(raster.close)
            yield raster
        else:
            with raster:
                yield raster


@contextmanager
def opened(path: Path, key: str) -> Iterator[DatasetReader]:
    driver = _DRIVERS[path.suffix.lower()]
    try:
        if (kept := _KEPT.get()) and path in kept[1]:
            yield kept[1][path]
        else:
            with _open(path, driver) as raster:
                yield raster
    except InputError:
        raise
    except (OSError, ValueError, rasterio.errors.RasterioError, ProjError) as error:
        hint = " An .hgt tile must keep a name such as N44W072.hgt." if driver == "SRTMHGT" else ""
        raise InputError(
            f"{path}: this is not a readable raster ({error.__cause__ or error}). "
            f"Fetch it again, or check `{key}`.{hint}"
        ) from error


def _refuse_virtual_mask(path: Path) -> None:
    """GDAL opens a mask beside a raster with any driver, so it too has to be a TIFF."""
    for mask in (path.with_name(path.name + suffix) for suffix in (".msk", ".MSK")):
        if mask.is_file():
            with mask.open("rb") as stream:
                if stream.read(4) not in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
                    raise InputError(f"{mask}: this mask is not a TIFF. Remove it.")


def has_alpha(raster: DatasetReader) -> bool:
    return raster.count == 2 and raster.colorinterp[1] == ColorInterp.alpha


def read_band(
    raster: DatasetReader, rows: slice, columns: slice, stride: int = 1
) -> np.ma.MaskedArray:
    """The first band, thinned to about one pixel in `stride`, and masked where it is transparent.
    GDAL itself heeds only one of a mask, an alpha band and nodata, and few types of alpha."""
    window = Window.from_slices(rows, columns)
    shape = tuple(-((span.start - span.stop) // stride) for span in (rows, columns))
    band = np.ma.masked_array(raster.read(1, window=window, out_shape=shape))
    if has_alpha(raster):
        band[~(raster.read(2, window=window, out_shape=shape) > 0)] = np.ma.masked
    if MaskFlags.per_dataset in raster.mask_flag_enums[0]:
        band[raster.read_masks(1, window=window, out_shape=shape) == 0] = np.ma.masked
    return band


def coordinates_of(path: Path, raster: DatasetReader) -> tuple[pyproj.CRS, pyproj.Transformer]:
    if not raster.crs or raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(f"{path}: the raster is not georeferenced. Export it with its CRS.")
    return coordinates(raster.crs.to_wkt())


@cache
def coordinates(wkt: str) -> tuple[pyproj.CRS, pyproj.Transformer]:
    """A CRS, and the projection to it from longitude and latitude."""
    crs = pyproj.CRS(wkt)
    return crs, pyproj.Transformer.from_crs("EPSG:4326", crs.to_2d(), always_xy=True)
