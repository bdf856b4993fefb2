"""Heights from georeferenced rasters, interpolated across their borders."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from pyproj.exceptions import ProjError
from rasterio.enums import ColorInterp
from rasterio.windows import Window

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.errors import InputError
from terrainprop.readers.tables.units import LENGTH, words
from terrainprop.terrain.plausibility import HEIGHT_RANGE_M

MAX_TILES = 5000
WGS84 = pyproj.Geod(ellps="WGS84")

# Naming the driver keeps GDAL from opening a VRT, which may point anywhere, under a TIFF's name.
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".hgt": "SRTMHGT"}
_WINDOW = 256
_ROUNDING = 1e-6  # of a pixel
_SURVEY_FOOT_M = 1200 / 3937
_VOID_MARKERS = (-999, -1000, -8888, -9000, -9998, -9999, -10_000)  # with any decimals


@dataclass(frozen=True, eq=False)
class Tile:
    """One raster. Pixel coordinates are whole numbers at the centres of pixels."""

    path: Path
    shape: tuple[int, int]
    transform: Any
    projection: pyproj.Transformer
    is_geographic: bool
    scale_m: float
    offset_m: float
    notes: tuple[str, ...]
    is_8_bit: bool  # with no scale or unit, as a shaded relief is
    lowest_m: float = HEIGHT_RANGE_M[0]
    held: Floats | None = None  # its heights, if they are in no file

    def to_pixel(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        x, y = self.projection.transform(lon, lat)
        with np.errstate(invalid="ignore"):  # a projection gives inf outside its domain
            if self.is_geographic:
                middle, _ = _apply(self.transform, self.shape[1] / 2, self.shape[0] / 2)
                x = x - 360 * np.round((x - middle) / 360)
            column, row = _apply(~self.transform, x, y)
        return row - 0.5, column - 0.5

    def to_lon_lat(
        self, row: Floats | Integers, column: Floats | Integers
    ) -> tuple[Floats, Floats]:
        x, y = _apply(self.transform, column + 0.5, row + 0.5)
        return self.projection.transform(x, y, direction="INVERSE")

    def covers(self, row: Floats | Integers, column: Floats | Integers) -> Booleans:
        rows, columns = self.shape
        return (np.abs(row - (rows - 1) / 2) <= rows / 2 + _ROUNDING) & (
            np.abs(column - (columns - 1) / 2) <= columns / 2 + _ROUNDING
        )

    def holds(self, lon: Floats, lat: Floats) -> Booleans:
        return self.covers(*self.to_pixel(lon, lat))

    def resolution_m(self, row: float, column: float) -> float:
        """The shorter side of a pixel on the ground."""
        lon, lat = self.to_lon_lat(
            row + np.array([-0.5, 0.5, 0, 0]), column + np.array([0, 0, -0.5, 0.5])
        )
        return float(np.nanmin(WGS84.inv(lon[::2], lat[::2], lon[1::2], lat[1::2])[2]))

    def pixels(self, row: Integers, column: Integers) -> Floats:
        """Heights in metres, NaN at voids. Past the border, the nearest pixel answers."""
        row, column = np.clip(row, 0, self.shape[0] - 1), np.clip(column, 0, self.shape[1] - 1)
        if self.held is not None:
            return self.held[row, column]
        blocks = row // _WINDOW * self.shape[1] + column // _WINDOW
        order = np.argsort(blocks)
        heights = np.empty(row.shape)
        with _open(self.path) as raster:
            for at in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
                top, left = row[at].min(), column[at].min()
                window = Window(left, top, column[at].max() - left + 1, row[at].max() - top + 1)
                block = raster.read(1, window=window, masked=True)
                heights[at] = block[row[at] - top, column[at] - left].astype(float).filled(np.nan)
        return self._in_metres(heights)

    def window(self, rows: slice, columns: slice, stride: int) -> Floats:
        """The same for a rectangle, thinned to about one pixel in `stride` each way."""
        if self.held is not None:
            return self.held[rows, columns]
        shape = tuple(-((span.start - span.stop) // stride) for span in (rows, columns))
        with _open(self.path) as raster:
            block = raster.read(
                1, window=Window.from_slices(rows, columns), out_shape=shape, masked=True
            )
        return self._in_metres(block.astype(float).filled(np.nan))

    def _in_metres(self, heights: Floats) -> Floats:
        marked = np.isin(np.trunc(heights), _VOID_MARKERS)
        heights = heights * self.scale_m + self.offset_m
        on_earth = (heights >= self.lowest_m) & (heights <= HEIGHT_RANGE_M[1]) & ~marked
        return np.where(on_earth, heights, np.nan)


def _apply(transform: Any, u: Any, v: Any) -> tuple[Floats, Floats]:
    """An affine map, written out because versions of `affine` disagree on its operator."""
    a, b, c, d, e, f = transform[:6]
    return a * u + b * v + c, d * u + e * v + f


def tile_in_memory(
    name: str, height_m: Floats, north_west: tuple[float, float], step_deg: float, note: str
) -> Tile:
    """`north_west` is the longitude and the latitude of its corner."""
    transform = rasterio.Affine(step_deg, 0, north_west[0], 0, -step_deg, north_west[1])
    shape, projection = (len(height_m), height_m.shape[1]), _coordinates("EPSG:4326")[1]
    return Tile(Path(name), shape, transform, projection, True, 1, 0, (note,), False, held=height_m)


class PictureError(InputError):
    """A raster of colours."""


def find_tiles(dem: Path, notes: list[str]) -> list[Tile]:
    try:
        if dem.is_dir():
            paths = [p for p in sorted(dem.iterdir()) if not p.name.startswith(".")]
        elif dem.is_file():
            paths = [dem]
        else:
            raise InputError(f"{dem}: there is no such local file or folder. Check `terrain.dem`.")
        paths = [path for path in paths if path.suffix.lower() in _DRIVERS and path.is_file()]
    except OSError as error:
        raise InputError(
            f"{dem}: cannot be read ({error.strerror}). Check `terrain.dem`."
        ) from error
    if not paths:
        raise InputError(
            f"{dem}: found no .tif, .tiff or .hgt file. Set `terrain.dem` to one, or to a folder "
            "of them; unpack archives, and convert other rasters to GeoTIFF."
        )
    if len(paths) > MAX_TILES:
        raise InputError(
            f"{dem}: more than the limit of {MAX_TILES:,} tiles. "
            "Set `terrain.dem` to a folder with those along the route."
        )
    pyproj.network.set_network_enabled(False)
    tiles, pictures = [], []
    for path in paths:
        try:
            tiles.append(_describe(path))
        except PictureError as error:
            pictures.append((path, error))
    if pictures and not tiles:
        raise pictures[0][1]
    if pictures:
        notes.append(f"Ignored {len(pictures)} picture(s), such as {pictures[0][0].name}.")
    return tiles


def sample(
    tiles: list[Tile], lon: Floats, lat: Floats, *, seamless: bool = True
) -> tuple[Floats, Booleans]:
    """Bilinear heights from the first tile that has them, and which points a tile covers."""
    heights, covered = np.full(lon.shape, np.nan), np.zeros(lon.shape, bool)
    for tile in tiles:
        row, column = tile.to_pixel(lon, lat)
        wanted = tile.covers(row, column) & np.isnan(heights)
        if wanted.any():
            others = [other for other in tiles if other is not tile] if seamless else []
            heights[wanted] = _bilinear(_with_neighbours(tile, others), row[wanted], column[wanted])
            covered |= wanted
    return heights, covered


def _with_neighbours(tile: Tile, others: list[Tile]) -> Callable[[Integers, Integers], Floats]:
    """The pixels of `tile`, continued by other tiles past its border and in its voids."""

    def pixels(row: Integers, column: Integers) -> Floats:
        heights = tile.pixels(row, column)
        lacking = np.flatnonzero(~tile.covers(row, column) | np.isnan(heights))
        if others and lacking.size:
            lon, lat = tile.to_lon_lat(row[lacking], column[lacking])
            found, covered = sample(others, lon, lat, seamless=False)
            heights[lacking[covered]] = found[covered]
        return heights

    return pixels


def _bilinear(
    pixels: Callable[[Integers, Integers], Floats], row: Floats, column: Floats
) -> Floats:
    # On a row of pixel centres both neighbours are that row, so a void beside it does no harm.
    row, column = (np.where(abs(v - v.round()) < _ROUNDING, v.round(), v) for v in (row, column))
    top, bottom, left, right = (
        side(v).astype(np.int64) for v in (row, column) for side in (np.floor, np.ceil)
    )
    corners = pixels(np.r_[top, top, bottom, bottom], np.r_[left, right, left, right])
    west, east = corners.reshape(2, 2, -1).swapaxes(0, 1)
    upper, lower = west + (column - left) * (east - west)
    return upper + (row - top) * (lower - upper)


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    driver = _DRIVERS[path.suffix.lower()]
    try:
        with warnings.catch_warnings(), rasterio.Env(PROJ_NETWORK="OFF"):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            _refuse_virtual_mask(path)
            with rasterio.open(path.absolute(), driver=driver) as raster:
                yield raster
    except InputError:
        raise
    except (OSError, ValueError, rasterio.errors.RasterioError, ProjError) as error:
        hint = " An .hgt tile must keep a name such as N44W072.hgt." if driver == "SRTMHGT" else ""
        raise InputError(
            f"{path}: this is not a readable elevation model ({error.__cause__ or error}). "
            f"Fetch it again, or check `terrain.dem`.{hint}"
        ) from error


def _refuse_virtual_mask(path: Path) -> None:
    """GDAL opens a mask beside a raster with any driver, so it too has to be a TIFF."""
    for mask in (path.with_name(path.name + suffix) for suffix in (".msk", ".MSK")):
        if mask.is_file():
            with mask.open("rb") as stream:
                if stream.read(4) not in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
                    raise InputError(f"{mask}: this mask is not a TIFF. Remove it.")


def _describe(path: Path) -> Tile:
    with _open(path) as raster:
        has_palette = raster.colorinterp[0] == ColorInterp.palette
        if has_palette or raster.count > 2 or "complex" in raster.dtypes[0]:
            bands = f"{raster.count} bands of {raster.dtypes[0]}"
            kind = "a colour palette" if has_palette else bands
            raise PictureError(
                f"{path}: this looks like a picture ({kind}). Set `terrain.dem` to a raster with "
                "one band of heights."
            )
        if not raster.crs or raster.transform.is_identity or raster.transform.is_degenerate:
            raise InputError(f"{path}: the raster is not georeferenced. Export it with its CRS.")
        crs, projection = _coordinates(raster.crs.to_wkt())
        notes = ["Read the first of two bands."] if raster.count > 1 else []
        unit_m = _vertical_unit_m(path, raster.units[0], crs, notes)
        scale_m, offset_m = raster.scales[0] * unit_m, raster.offsets[0] * unit_m
        grid = raster.shape, raster.transform, projection, crs.is_geographic
        is_8_bit = raster.dtypes[0] == "uint8" and scale_m == 1 and not raster.units[0]
        return Tile(path, *grid, scale_m, offset_m, tuple(notes), is_8_bit)


@cache
def _coordinates(wkt: str) -> tuple[pyproj.CRS, pyproj.Transformer]:
    crs = pyproj.CRS(wkt)
    return crs, pyproj.Transformer.from_crs("EPSG:4326", crs.to_2d(), always_xy=True)


def _vertical_unit_m(path: Path, label: str | None, crs: pyproj.CRS, notes: list[str]) -> float:
    axis = next((axis for axis in crs.axis_info if axis.direction == "up"), None)
    if label:
        named = LENGTH.named_in(label)
        if len(named) != 1 or named[0] not in LENGTH.factors:
            raise InputError(f"{path}: the heights are in {label!r}. Convert them to m or ft.")
        is_survey = named == ["ft"] and "us" in words(label)
        unit_m = _SURVEY_FOOT_M if is_survey else float(LENGTH.factors[named[0]])
    elif axis:
        label, unit_m = axis.unit_name, axis.unit_conversion_factor
    elif "foot" in crs.axis_info[0].unit_name.lower():
        raise InputError(
            f"{path}: the map is in feet and the heights have no unit. State it, for example "
            "with `gdal_edit -units ft` or `gdal_edit -units m`."
        )
    else:
        notes.append("The elevation model gives no unit for its heights: assumed m.")
        return 1.0
    if unit_m != 1:
        notes.append(f"Converted heights from {label} to m.")
    return unit_m
