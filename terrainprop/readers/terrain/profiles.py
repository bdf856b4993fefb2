"""Terrain profiles: recognise the format, read it, and check that the ground can be real."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.readers.files import decode_lines, read_bytes
from terrainprop.readers.markup import kml_in, track_format
from terrainprop.readers.tables.columns import Columns, choose_columns, require_aligned
from terrainprop.readers.tables.layout import Layout, find_layout
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.rows import Grid, split_lines
from terrainprop.readers.tables.table import Column, in_roles, parse_columns
from terrainprop.readers.tables.units import LENGTH
from terrainprop.readers.tables.workbook import is_workbook, read_sheet
from terrainprop.readers.terrain import itm, radio_mobile, sg3, tracks
from terrainprop.readers.terrain.coordinates import DISTANCE, HEIGHT, Found, find_positions
from terrainprop.readers.terrain.positions import Positions, distances_m, not_a_profile
from terrainprop.readers.terrain.zones import read_zones
from terrainprop.terrain.plausibility import MAX_LENGTH_M, first_unearthly, is_too_steep, pits
from terrainprop.terrain.profile import Profile, stretches_of

_TABLES, _TRACKS = ("csv", "xlsx", "splat"), ("gpx", "kml", "ozi")
FORMATS = ("auto", *_TABLES, "sg3", "itm", "pfl", "radio_mobile", *_TRACKS)

_OPTIONS = {
    "columns": _TABLES,
    "coordinates": ("csv", "xlsx"),
    "track_distance": ("csv", "xlsx", *_TRACKS),
    "distance_unit": set(FORMATS) - {*_TRACKS},
    "height_unit": set(FORMATS) - {*_TRACKS},
    "sheet": ("xlsx",),
    "row": ("itm", "gpx", "kml"),
}
_FORMAT_OF_SUFFIX = {".gp": "splat", ".pfl": "itm"}
_RASTER_SUFFIXES = (".tif", ".tiff", ".hgt", ".bil", ".dt0", ".dt1", ".dt2", ".sdf")
_RASTER_START = re.compile(r'(?i)[\s"]*(?:ncols|nrows|dsaa)(?:[\s,;]|$)')


@dataclass
class _Reading:
    """What the scenario says of the file, and what there is to tell the user."""

    distance_unit: str | None
    height_unit: str | None
    reverse: bool | None
    columns: Columns | None
    coordinates: str | None
    track_distance: str | None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_profile(
    path: Path,
    *,
    format: str = "auto",
    distance_unit: str | None = None,
    height_unit: str | None = None,
    reverse: bool | None = None,
    columns: Columns | None = None,
    sheet: str | None = None,
    row: int | None = None,
    coordinates: str | None = None,
    track_distance: str | None = None,
) -> Profile:
    """Read a profile that starts at the transmitter, in metres.

    `reverse` says where the file starts: True at the receiver, so that it is turned round, and
    False at the transmitter. None leaves that to the format. `columns` and `row` count from 1.
    """
    how = _Reading(distance_unit, height_unit, reverse, columns, coordinates, track_distance)
    format, content = _recognise(path, format, sheet, how.notes)
    for name, value in (vars(how) | {"sheet": sheet, "row": row}).items():
        if name in _OPTIONS and value is not None and format not in _OPTIONS[name]:
            raise InputError(
                f"{path}: `terrain.{name}` does not apply to the format {format}. "
                "Remove it, or set `terrain.format`."
            )
    if isinstance(content, Grid):
        return _from_grid(content, format, how)
    if format == "itm":
        return _from_distances(*itm.read_itm(path, content, row, how.notes), how)
    if format == "radio_mobile":
        return _from_distances(*radio_mobile.read_radio_mobile(path, content, how.notes), how)
    positions, height, unit, places = tracks.read_track(path, content, format, row, how.notes)
    if not np.ptp(height):
        how.warnings.append(
            f"Every point of {path.name} is at {height[0]:g} {unit}, as on a line that is drawn at "
            "one altitude. Unless the ground is level, cut the path from `terrain.dem`."
        )
    return _from_positions(positions, height, unit, None, places.__getitem__, how)


def _recognise(
    path: Path, format: str, sheet: str | None, notes: list[str]
) -> tuple[str, Grid | list[str]]:
    """The format, and the file's cells or, if it is not made of cells, its lines."""
    if format not in FORMATS:
        raise InputError(
            f"{path}: {format!r} is unknown. Set `terrain.format` to one of {FORMATS}."
        )
    format = {"pfl": "itm", "auto": ""}.get(format, format)
    if not format and path.suffix.lower() in _RASTER_SUFFIXES:
        raise not_a_profile(path)
    content = read_bytes(path, "terrain")
    if is_workbook(content) and format in ("", "kml"):
        content = kml_in(path, content) or content
    if format == "xlsx" or (not format and is_workbook(content)):
        return "xlsx", read_sheet(path, content, sheet, "terrain", notes)
    if is_workbook(content):
        raise InputError(f"{path}: this is a workbook, not {format}. Remove `terrain.format`.")
    lines = decode_lines(path, content, notes)
    if any(map(_RASTER_START.match, lines[:5])):
        raise not_a_profile(path)
    format = format or track_format(lines) or _FORMAT_OF_SUFFIX.get(path.suffix.lower(), "")
    format = format or ("itm" if itm.is_itm(lines) else "")
    format = format or ("radio_mobile" if radio_mobile.is_radio_mobile(lines) else "")
    if format in ("itm", "radio_mobile", *_TRACKS):
        return format, lines
    grid = split_lines(path, lines)
    return format or ("sg3" if sg3.is_sg3(grid) else "csv"), grid


def _from_grid(grid: Grid, format: str, how: _Reading) -> Profile:
    notes, roles = how.notes, (DISTANCE, HEIGHT)
    if format == "sg3":
        pair = sg3.read_sg3(grid, notes)
        how.reverse = sg3.starts_at_receiver(grid, notes) if how.reverse is None else how.reverse
        return _from_distances(*pair, how)

    layout = find_layout(grid, roles, "terrain", notes)
    require_aligned(grid, layout)
    found = find_positions(grid, layout, how.coordinates, how.columns)
    if found and found.distance is None:
        return _from_coordinates(grid, layout, found, how)
    if how.track_distance:
        raise InputError(
            f"{grid.path}: the file has its own distances, so `terrain.track_distance` does not "
            "apply. Remove it, or set `terrain.coordinates`."
        )
    columns = (
        (found.distance + 1, found.height + 1) if found and found.distance is not None else None
    )
    indices = choose_columns(grid, layout, roles, columns or how.columns, "terrain", notes)
    distance, height = in_roles(parse_columns(grid, layout, indices, notes), roles)
    if found and not distance.unit(LENGTH, how.distance_unit, "terrain.distance_unit", []):
        how.distance_unit = found.distance_unit
        if found.distance_unit:
            notes.append(f"The coordinates show the distances to be in {found.distance_unit}.")
    return _from_distances(distance, height, how, is_splat=format == "splat")


def _from_coordinates(grid: Grid, layout: Layout, found: Found, how: _Reading) -> Profile:
    notes = how.notes
    x, y = parse_columns(grid, layout, (found.x, found.y), notes)
    _, height = in_roles(
        parse_columns(grid, layout, (found.x, found.height), notes), (DISTANCE, HEIGHT)
    )
    names = ("longitude", "latitude") if found.in_degrees else ("easting", "northing")
    notes.append(
        f"Read column {x.index + 1} as {names[0]}, {y.index + 1} as {names[1]} and "
        f"{height.index + 1} as height."
    )
    option, scale = "terrain.distance_unit", 1.0
    if not found.in_degrees:
        unit = x.unit(LENGTH, how.distance_unit, option, notes)
        unit = y.unit(LENGTH, unit, option, notes) or x.assume_base_unit(LENGTH, option, notes)
        scale = float(LENGTH.factors[unit])
    elif how.distance_unit:
        raise InputError(f"{grid.path}: the positions are in degrees. Remove `{option}`.")
    positions = Positions(
        scale * to_floats(x.values), scale * to_floats(y.values), found.in_degrees
    )
    unit = height.unit(LENGTH, how.height_unit, "terrain.height_unit", notes)
    unit = unit or height.assume_base_unit(LENGTH, "terrain.height_unit", notes)
    values = to_floats(height.values)
    zones = read_zones(grid, layout, values, notes, how.warnings)
    return _from_positions(positions, values, unit, zones, height.where, how)


def _from_positions(
    positions: Positions,
    height: Floats,
    unit: str,
    zones: Integers | None,
    where: Callable[[int], str],
    how: _Reading,
) -> Profile:
    order = np.arange(len(height))[:: -1 if how.reverse else 1]
    positions = positions._replace(x=positions.x[order], y=positions.y[order])
    distance_m, kept = distances_m(
        positions, how.track_distance, lambda at: where(int(order[at])), how.notes
    )
    height_m = height * float(LENGTH.factors[unit])
    _require_earthly(height_m, unit, where, how.notes)
    assumed = not (positions.in_degrees or how.distance_unit)
    return _checked(distance_m, order[kept], height_m, zones, where(-1), assumed, how)


def _from_distances(
    distance: Column, height: Column, how: _Reading, is_splat: bool = False
) -> Profile:
    notes = how.notes
    distance_unit = distance.unit(LENGTH, how.distance_unit, "terrain.distance_unit", notes)
    height_unit = height.unit(LENGTH, how.height_unit, "terrain.height_unit", notes)
    if is_splat and not (distance_unit and height_unit):
        metric = (distance_unit or height_unit) in ("m", "km")
        distance_unit = distance_unit or ("km" if metric else "mi")
        height_unit = height_unit or ("m" if metric else "ft")
        notes.append(f"Read as a SPLAT! profile in {distance_unit} and {height_unit}.")
    how.reverse = is_splat if how.reverse is None else how.reverse
    assumed = distance_unit is None
    distance_unit = distance_unit or distance.assume_base_unit(
        LENGTH, "terrain.distance_unit", notes
    )
    height_unit = height_unit or height.assume_base_unit(LENGTH, "terrain.height_unit", notes)
    if distance_unit != "m":
        notes.append(f"Converted distances from {distance_unit} to m.")

    origin = distance.values[-1 if how.reverse else 0]
    offsets = to_floats([(v - origin) * LENGTH.factors[distance_unit] for v in distance.values])
    distance.require_increasing(offsets, "distance")
    height_m = to_floats([value * LENGTH.factors[height_unit] for value in height.values])
    _require_earthly(height_m, height_unit, height.where, notes)
    if distance.values[0]:
        notes.append(f"Shifted the distances, which start at {distance.values[0]} {distance_unit}.")
    zones = read_zones(height.grid, height.layout, height_m, notes, how.warnings)
    rows = np.arange(len(offsets))[:: -1 if how.reverse else 1]
    return _checked(np.abs(offsets[rows]), rows, height_m, zones, distance.where(-1), assumed, how)


def _require_earthly(
    height_m: Floats, unit: str, where: Callable[[int], str], notes: list[str]
) -> None:
    if unit != "m":
        notes.append(f"Converted heights from {unit} to m.")
    if (at := first_unearthly(height_m)) is not None:
        written = height_m[at] / float(LENGTH.factors[unit])
        raise InputError(
            f"{where(at)}: no ground lies at {written:g} {unit}. If this marks a void, put in the "
            "true height; otherwise check `terrain.height_unit`."
        )


def _checked(
    distance_m: Floats,
    rows: Integers,
    height_m: Floats,
    zones: Integers | None,
    end: str,
    unit_is_assumed: bool,
    how: _Reading,
) -> Profile:
    """`rows` picks, for each distance, its height and its zone."""
    if how.reverse:
        how.notes.append("Reversed the profile: the file's last point is the transmitter.")
    stretches = () if zones is None else stretches_of(distance_m, zones[rows])
    profile = Profile(distance_m, height_m[rows], tuple(dict.fromkeys(how.notes)), (), stretches)
    if profile.length_m > MAX_LENGTH_M:
        raise InputError(
            f"{end}: the profile is longer than the limit of {MAX_LENGTH_M // 1000:,} km. "
            "Check `terrain.distance_unit`."
        )
    if unit_is_assumed and is_too_steep(profile):
        raise InputError(
            f"{end}: the distances have no unit, and in metres the ground would span "
            f"{np.ptp(height_m):g} m of height in a length of {profile.length_m:g} m. "
            "Set `terrain.distance_unit` to km, mi, ft or, if that is right, m."
        )
    return replace(profile, warnings=(*how.warnings, *pits(profile)))
