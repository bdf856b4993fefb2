"""What a raster says of its heights: their unit, their scale, and what marks a void."""

import contextlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyproj
from rasterio.enums import ColorInterp
from rasterio.io import DatasetReader

from terrainprop.errors import InputError
from terrainprop.readers.rasters.files import coordinates_of, has_alpha, opened
from terrainprop.readers.rasters.heights import HeightTile
from terrainprop.readers.tables.units import LENGTH, words

_SURVEY_FOOT_M = 1200 / 3937

# The items that GDAL, rioxarray, ArcGIS and lidar software leave, in lower case and letters only.
_UNIT_ITEM = re.compile(
    r"(?:.*(?:z|vert(?:ical)?|elev(?:ation)?|height|band|data|value))?units?(?:type|name)?"
)
_NODATA_ITEM = re.compile(r"fillvalue|missingvalue|nodata(?:values?)?")
_NEUTRAL = {"scalefactor": 1.0, "addoffset": 0.0}


class PictureError(InputError):
    """A raster of colours."""


def describe(path: Path, height_unit: str | None, nodata: float | None) -> HeightTile:
    """`height_unit` and `nodata` are the scenario's."""
    with opened(path, HeightTile.key) as raster:
        _refuse_a_picture(path, raster)
        crs, projection = coordinates_of(path, raster)
        items = _items(raster)
        unit_m, note = _unit_m(path, _stated_unit(path, raster, crs, items), height_unit, crs)
        scale, offset = raster.scales[0], raster.offsets[0]
        marked = _numbers(text for name, text in items if _NODATA_ITEM.fullmatch(name))
        second = raster.count > 1 and not has_alpha(raster)
        warnings = _unapplied(path, items) if (scale, offset) == (1, 0) else []
        if not unit_m and (named := {"ft", "cm"} & {*LENGTH.named_in(path.stem)}):
            warnings.append(
                f"{path.name} states no unit for its heights, and they were taken as metres, but "
                f"its name says {min(named)}. Set `terrain.height_unit`."
            )
        return HeightTile(
            path,
            raster.shape,
            raster.transform,
            projection,
            crs.is_geographic,
            nodata=tuple(value for value in (raster.nodata, nodata, *marked) if value is not None),
            scale_m=scale * (unit_m or 1),
            offset_m=offset * (unit_m or 1),
            has_unit=bool(unit_m),
            is_8_bit=raster.dtypes[0] == "uint8" and scale == 1 and not unit_m,
            notes=tuple(filter(None, ["Read the first of two bands." * second, note])),
            warnings=tuple(warnings),
        )


def _refuse_a_picture(path: Path, raster: DatasetReader) -> None:
    has_palette = raster.colorinterp[0] == ColorInterp.palette
    if has_palette or raster.count > 2 or "complex" in raster.dtypes[0]:
        kind = "a colour palette" if has_palette else f"{raster.count} bands of {raster.dtypes[0]}"
        raise PictureError(
            f"{path}: this looks like a picture ({kind}). Set `terrain.dem` to a raster with "
            "one band of heights."
        )


def _items(raster: DatasetReader) -> list[tuple[str, str]]:
    """The band's metadata, then the file's. From netCDF they come as `variable#name`."""
    axis = re.compile(r"(?i)(?:x|y|lat\w*|lon\w*|time|crs|spatial_ref)#")
    return [
        (re.sub("[^a-z]", "", name.rpartition("#")[2].lower()), text)
        for name, text in [*raster.tags(1).items(), *raster.tags().items()]
        if not axis.match(name)
    ]


def _numbers(texts: Iterable[str]) -> Iterator[float]:
    for text in texts:
        with contextlib.suppress(ValueError):
            yield float(text)


def _unapplied(path: Path, items: list[tuple[str, str]]) -> list[str]:
    """A scale among the metadata may be left over from before the heights were unpacked."""
    return [
        f"{path.name} has a scale or an offset of {value:g} in its metadata, but not on its band, "
        "so it was not applied. If it should be, set it with `gdal_edit -scale` or `-offset`."
        for name, text in items
        for value in _numbers([text])
        if value != _NEUTRAL.get(name, value) and name in _NEUTRAL
    ]


def _length_m(path: Path, label: str) -> float:
    named = LENGTH.named_in(re.sub(r"(?i)ft(?=us)|(?<=us)(?=f[to])", r"\g<0> ", label))
    if len(named) != 1 or named[0] not in LENGTH.factors:
        raise InputError(f"{path}: the heights are in {label!r}. Convert them to m or ft.")
    is_survey = named == ["ft"] and any(word in ("us", "ftus", "usft") for word in words(label))
    return _SURVEY_FOOT_M if is_survey else float(LENGTH.factors[named[0]])


def _stated_unit(
    path: Path, raster: DatasetReader, crs: pyproj.CRS, items: list[tuple[str, str]]
) -> tuple[str, float] | None:
    """Its name and its length: from the band, the vertical CRS, or else the metadata."""
    if label := raster.units[0]:
        return label, _length_m(path, label)
    if axis := next((axis for axis in crs.axis_info if axis.direction == "up"), None):
        return axis.unit_name, axis.unit_conversion_factor
    # `z_units` says more than `units`, which may be those of the map.
    found = sorted(
        (item for item in items if _UNIT_ITEM.fullmatch(item[0])),
        key=lambda item: item[0].startswith("unit"),
    )
    descriptions = [raster.descriptions[0], *(text for name, text in items if name == "longname")]
    brackets = re.findall(r"(?<=[(\[_ ])[^\W\d_]+[)\]]?$", next(filter(None, descriptions), ""))
    for label in [text for _, text in found] + [text.rstrip(")]") for text in brackets]:
        if re.fullmatch("(?i)ftus|usft", label) or {*LENGTH.named_in(label)} - {
            "degrees",
            "pixels",
        }:
            return label, _length_m(path, label)
    return None


def _unit_m(
    path: Path, stated: tuple[str, float] | None, given: str | None, crs: pyproj.CRS
) -> tuple[float | None, str]:
    """The unit on which the raster and the scenario agree, if either has one, and a note."""
    if given:
        given_m = float(LENGTH.factors[given])
        if stated and abs(stated[1] / given_m - 1) > 1e-5:
            raise InputError(
                f"{path}: its heights are in {stated[0]}, it says, but `terrain.height_unit` is "
                f"{given}. Remove that key, or correct the raster with `gdal_edit -units {given}`."
            )
        stated = stated or (given, given_m)
    if stated:
        return stated[1], f"Converted heights from {stated[0]} to m." * (stated[1] != 1)
    if "foot" in crs.axis_info[0].unit_name.lower():
        raise InputError(
            f"{path}: the map is in feet and the heights have no unit. Set `terrain.height_unit` "
            "to ft or to m."
        )
    return (
        None,
        "The elevation model gives no unit for its heights: assumed m (`terrain.height_unit`).",
    )
