"""SPLAT!: fields from 0 to 1, under a line with the tilt (.el) or with the rotation (.az)."""

from decimal import Decimal
from pathlib import Path

import numpy as np

from terrainprop.errors import InputError
from terrainprop.readers.antennas.cuts import Cut, Format, Options, from_ratio
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.numerals import is_number, rough_value
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import numbers_in, parse_columns


def without_comments(lines: list[str]) -> list[str]:
    """A semicolon starts a comment if most lines have their two numbers before any."""
    bare = [line.partition(";")[0] for line in lines]
    cells = [line.split() for line in bare if line.strip()]
    pairs = sum(len(each) == 2 and all(map(is_number, each)) for each in cells)
    return bare if 2 * pairs > len(cells) else lines


def companion_of(path: Path) -> Path | None:
    """The two cuts are in two files of one name."""
    others = (path.with_suffix(suffix) for suffix in (".az", ".AZ") if path.suffix.lower() == ".el")
    return next((other for other in others if other.is_file()), None)


def _plane(grid: Grid) -> str | None:
    rows, suffix = grid.uncommented, grid.path.suffix.lower()
    if suffix == ".az":
        return "horizontal"
    if len(rows) < 3 or any(len(row.cells) != 2 for row in rows[1:]):
        return None
    angle, value = np.array([list(map(rough_value, row.cells)) for row in rows[1:]]).T
    if not (value.min() >= 0 and value.max() <= 1 and all(map(is_number, rows[0].cells))):
        return None
    if len(rows[0].cells) == 1 and angle.min() >= 0 and angle.max() > 180:
        return "horizontal"
    in_range = angle.min() >= -10 and angle.max() <= 90
    has_tilt = angle[0] == -10 and rough_value(rows[0].cells[0]) >= -10
    return "vertical" if in_range and (has_tilt or suffix == ".el") else None


def _vertical(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    if _plane(grid) != "vertical":
        return None
    rows, tilt, toward = grid.uncommented, Decimal(0), 0.0
    notes.append("Read a SPLAT! elevation pattern: fields from 0 to 1, at angles that run down.")
    first, second = (rough_value(row.cells[0]) for row in rows[:2])
    if not (first == -10 < second and len(rows[0].cells) == 2):
        top = rows.pop(0)
        tilt = numbers_in(grid, [top], 0, rows[0].cells, notes)[0]
        if tilt and top.cells[1:]:
            toward = float(numbers_in(grid, [top], 1, rows[0].cells, notes)[0])
    if tilt:
        notes.append(
            f"Applied its mechanical tilt of {tilt}° down; a route is taken to run toward the "
            f"tilt's azimuth ({toward:g}°). `{options.key}.tilt_deg` adds to it."
        )
    angle, field = parse_columns(grid, Layout([], None, rows), (0, 1), notes)
    elevation, gain_db = (
        [-value - tilt for value in angle.values],
        from_ratio(field, 20, options.key),
    )
    return Cut(elevation, gain_db, None, angle.where, (-float(tilt), toward))


def _horizontal(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    if _plane(grid) != "horizontal":
        return None
    top, *rows = grid.uncommented
    if len(top.cells) != 1 or not rows:
        raise InputError(f"{grid.where(top)}: a SPLAT! .az file begins with its rotation alone.")
    rotation = numbers_in(grid, [top], 0, rows[0].cells, notes)[0]
    angle, field = parse_columns(grid, Layout([], None, rows), (0, 1), notes)
    notes.append(f"Read a SPLAT! azimuth pattern, with its rotation of {float(rotation):g}°.")
    azimuth = [value + rotation for value in angle.values]
    return Cut(azimuth, from_ratio(field, 20, options.key), None, angle.where)


SPLAT = Format("splat", lambda grid: _plane(grid) is not None, _vertical, _horizontal)
