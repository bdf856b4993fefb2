"""Terrain profiles from text files and workbooks."""

from pathlib import Path

import numpy as np

from terrainprop.errors import InputError
from terrainprop.readers import itm, sg3
from terrainprop.readers.columns import Columns
from terrainprop.readers.files import decode_lines, read_bytes
from terrainprop.readers.layout import Role
from terrainprop.readers.numerals import to_floats
from terrainprop.readers.rows import split_lines
from terrainprop.readers.table import Column, read_columns
from terrainprop.readers.units import HEIGHT_RANGE_M, LENGTH
from terrainprop.readers.workbook import is_workbook, read_sheet
from terrainprop.terrain.profile import Profile

FORMATS = ("auto", "csv", "xlsx", "sg3", "itm", "pfl", "splat")
MAX_LENGTH_M = 20_000_000

DISTANCE = Role(
    "distance", r"dist\w*|range|chainage|afstand|abstand|entfernung|odległość", "[dxrs]"
)
HEIGHT = Role(
    "height",
    r"heights?|hgt|elev\w*|alt|altitude?|altura|cota|h(?:ö|oe|o)he|h(?:ø|oe|o)jde|hoogte|hauteur",
    "[hzy]|ground|terrain|amsl",
    unless="cover|clutter|canopy|trees?|buildings?|antenna|mast|fresnel|angle",
)
_OPTIONS = {"columns": ("csv", "xlsx", "splat"), "sheet": ("xlsx",), "row": ("itm",)}
_FORMAT_OF_SUFFIX = {".gp": "splat", ".pfl": "itm"}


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
) -> Profile:
    """Read a profile that starts at the transmitter, in metres.

    `reverse` says where the file starts: True at the receiver, so that it is turned round, and
    False at the transmitter. None leaves that to the format. `columns` and `row` count from 1.
    """
    if format not in FORMATS:
        raise InputError(
            f"{path}: {format!r} is unknown. Set `terrain.format` to one of {FORMATS}."
        )
    format = "itm" if format == "pfl" else format
    notes: list[str] = []
    content = read_bytes(path, "terrain")
    if format == "xlsx" or (format == "auto" and is_workbook(content)):
        format, grid = "xlsx", read_sheet(path, content, sheet, "terrain", notes)
    elif is_workbook(content):
        raise InputError(f"{path}: this is a workbook, not {format}. Remove `terrain.format`.")
    else:
        lines = decode_lines(path, content, notes)
        if format == "auto":
            format = _FORMAT_OF_SUFFIX.get(path.suffix.lower(), "itm" if itm.is_itm(lines) else "")
        if format != "itm":
            grid = split_lines(path, lines)
            format = format or ("sg3" if sg3.is_sg3(grid) else "csv")
    _refuse_options(path, format, {"columns": columns, "sheet": sheet, "row": row})

    if format == "itm":
        distance, height = itm.read_itm(path, lines, row, notes)
    elif format == "sg3":
        distance, height = sg3.read_sg3(grid, notes)
    else:
        distance, height = read_columns(grid, (DISTANCE, HEIGHT), columns, "terrain", notes)
    if reverse is None:
        reverse = format == "splat" or (format == "sg3" and sg3.starts_at_receiver(grid, notes))

    distance_unit = distance.unit(LENGTH, distance_unit, "terrain.distance_unit")
    height_unit = height.unit(LENGTH, height_unit, "terrain.height_unit")
    if format == "splat" and not (distance_unit and height_unit):
        metric = (distance_unit or height_unit) in ("m", "km")
        distance_unit = distance_unit or ("km" if metric else "mi")
        height_unit = height_unit or ("m" if metric else "ft")
        notes.append(f"Read as a SPLAT! profile in {distance_unit} and {height_unit}.")
    return _assemble(distance, height, distance_unit, height_unit, reverse, notes)


def _refuse_options(path: Path, format: str, options: dict[str, object]) -> None:
    for name, value in options.items():
        if value is not None and format not in _OPTIONS[name]:
            raise InputError(
                f"{path}: `terrain.{name}` does not apply to the format {format}. "
                "Remove it, or set `terrain.format`."
            )


def _assemble(
    distance: Column,
    height: Column,
    distance_unit: str | None,
    height_unit: str | None,
    reverse: bool,
    notes: list[str],
) -> Profile:
    assumed = distance_unit is None
    distance_unit = distance_unit or distance.assume_base_unit(
        LENGTH, "terrain.distance_unit", notes
    )
    height_unit = height_unit or height.assume_base_unit(LENGTH, "terrain.height_unit", notes)
    for name, unit in (("distances", distance_unit), ("heights", height_unit)):
        if unit != "m":
            notes.append(f"Converted {name} from {unit} to m.")

    origin = distance.values[-1 if reverse else 0]
    offsets = to_floats([(v - origin) * LENGTH.factors[distance_unit] for v in distance.values])
    distance.require_increasing(offsets, "distance")
    height_m = to_floats([value * LENGTH.factors[height_unit] for value in height.values])
    if offsets[-1] - offsets[0] > MAX_LENGTH_M:
        raise InputError(
            f"{distance.where(-1)}: the profile is longer than the limit of "
            f"{MAX_LENGTH_M // 1000:,} km. Check `terrain.distance_unit`."
        )
    unearthly = np.flatnonzero((height_m < HEIGHT_RANGE_M[0]) | (height_m > HEIGHT_RANGE_M[1]))
    if unearthly.size:
        at = int(unearthly[0])
        raise InputError(
            f"{height.where(at)}: no ground lies at {height.values[at]} {height_unit}. If this "
            "marks a void, put in the true height; otherwise check `terrain.height_unit`."
        )
    if distance.values[0]:
        notes.append(f"Shifted the distances, which start at {distance.values[0]} {distance_unit}.")
    if reverse:
        offsets, height_m = np.abs(offsets[::-1]), height_m[::-1].copy()
        notes.append("Reversed the profile: the file's last point is the transmitter.")

    profile = Profile(offsets, height_m, tuple(dict.fromkeys(notes)))
    if assumed and _is_too_steep(profile):
        raise InputError(
            f"{distance.where(-1)}: the distances have no unit, and in metres the ground would "
            f"span {np.ptp(height_m):g} m of height in a length of {profile.length_m:g} m. "
            "Set `terrain.distance_unit` to km, mi, ft or, if that is right, m."
        )
    return profile


def _is_too_steep(profile: Profile) -> bool:
    """Kilometres read as metres make cliffs everywhere; real ground has them in a few places."""
    run, rise = np.diff(profile.distance_m), np.abs(np.diff(profile.height_m))
    steep = rise > run
    mostly_steep = run[steep].sum() > profile.length_m / 2
    jagged = steep.sum() > 10 and rise.sum() > 2 * profile.length_m
    towering = np.ptp(profile.height_m) > max(100, 5 * profile.length_m)
    return bool(mostly_steep or jagged or towering)
