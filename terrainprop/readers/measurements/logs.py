"""A log of measurements along a route, by distance or by position."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.measurements import positions
from terrainprop.readers.measurements.levels import Link, path_loss_db
from terrainprop.readers.measurements.quantities import (
    SET_QUANTITY,
    quantity_of,
    refuse_quality,
    role_of,
)
from terrainprop.readers.tables.columns import Columns, choose_columns, require_aligned
from terrainprop.readers.tables.layout import Layout, Role, find_layout, note_skipped
from terrainprop.readers.tables.numerals import is_missing, rough_value
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import Column, cell_of, in_roles, parse_column, read_grid
from terrainprop.readers.tables.units import LENGTH
from terrainprop.readers.terrain.coordinates import DISTANCE

KEY = "measurements"

_TIME = Role("time", r"time\w*|date\w*|utc|epoch|elapsed|sec(?:ond)?s?|zeit", "t")
_UNIT = f"{KEY}.distance_unit"
_STRONGEST_LEVEL_DBM = -25


@dataclass(frozen=True, eq=False)
class Measurements:
    """Path loss at distances from the transmitter, in the order of the file."""

    distance_m: Floats
    path_loss_db: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _refuse_a_later_level(grid: Grid, layout: Layout, chosen: int) -> None:
    """In `time, distance, level` with no header, the distance would pass for a loss."""
    first = [rough_value(cell) for cell in layout.data[0].cells]
    for index in range(chosen + 1, len(first) if first[chosen] > 0 else 0):
        if all(rough_value(cell_of(row, index)) < _STRONGEST_LEVEL_DBM for row in layout.data[:5]):
            raise InputError(
                f"{grid.where(layout.data[0])}: there is no header, and the value could be column "
                f"{chosen + 1} or {index + 1}. Add a header, or set `{KEY}.columns`."
            )


def _columns(
    grid: Grid, roles: tuple[Role, Role], columns: Columns | None, notes: list[str]
) -> list[Column]:
    """The distance, or the latitude and the longitude; then the value."""
    layout = find_layout(grid, roles, KEY, notes)
    if layout.header and not columns and not any(map(roles[1].match, layout.header.cells)):
        refuse_quality(layout.header.cells[1:], grid.where(layout.header))
    indices: tuple[int, ...] | None = positions.position_columns(grid, layout, roles, columns)
    if indices:
        require_aligned(grid, layout)
    else:
        indices = choose_columns(grid, layout, roles, columns, KEY, notes)
        name = cell_of(layout.header, indices[0]) if layout.header else ""
        if _TIME.match(name) and not DISTANCE.match(name):
            raise InputError(
                f"{grid.where(layout.header or layout.data[0])}: {name!r} is a time. Add the "
                "distance from the transmitter, or the latitude and the longitude."
            )
        if not (layout.header or columns) and indices[1] < len(layout.data[0].cells):
            _refuse_a_later_level(grid, layout, indices[1])
    gaps = {r.number: r for r in layout.data if any(is_missing(cell_of(r, i)) for i in indices)}
    if len(gaps) < len(layout.data):
        note_skipped("row with a value missing", [*gaps.values()], notes)
        layout = replace(layout, data=[row for row in layout.data if row.number not in gaps])
    return [parse_column(grid, layout, index, notes) for index in indices]


def _distances_m(column: Column, unit: str | None, notes: list[str]) -> tuple[Floats, bool]:
    distance_m, assumed = column.in_base_unit(LENGTH, unit, _UNIT, notes)
    if distance_m.min() < 0:
        raise InputError(
            f"{column.where(int(distance_m.argmin()))}: the distance is negative. "
            "Measure distances from the transmitter."
        )
    return distance_m, assumed


def read_measurements(
    path: Path,
    *,
    quantity: str | None = None,
    distance_unit: str | None = None,
    columns: Columns | None = None,
    link: Link | None = None,
    ends: positions.Ends | None = None,
) -> Measurements:
    """Read path loss or gain, or, given the `link`, a received level or a field strength.

    Without `quantity`, the header, a title or else the sign decides. A log by position needs the
    `ends` of the route.
    """
    notes, warnings = list[str](), list[str]()
    roles = DISTANCE, role_of(quantity, path)
    grid = positions.in_decimal_degrees(read_grid(path, KEY, notes))
    *place, level = _columns(grid, roles, columns, notes)
    if len(place) == 1:
        distance_m, assumed = _distances_m(
            in_roles((place[0], level), roles)[0], distance_unit, notes
        )
    elif distance_unit:
        raise InputError(f"{path}: this log goes by position. Remove `{_UNIT}`.")
    elif not quantity_of(level, quantity, notes)[0]:
        raise InputError(f"{level.where_heading}: nothing says what the values are. {SET_QUANTITY}")
    else:
        distance_m, assumed = (
            positions.along_route(place[0], place[1], ends, notes, warnings),
            False,
        )
        level = level.at(np.flatnonzero(np.isfinite(distance_m)))
        distance_m = distance_m[np.isfinite(distance_m)]
    loss_db = path_loss_db(level, distance_m, quantity, link, notes, warnings)
    if assumed and distance_m.max() < 100 and np.nanmax(loss_db) > 90:
        raise InputError(
            f"{place[0].where(int(distance_m.argmax()))}: the distances have no unit, and in "
            f"metres {np.nanmax(loss_db):.0f} dB would be lost within {distance_m.max():g} m. "
            f"Set `{_UNIT}`."
        )
    kept = np.isfinite(loss_db)
    return Measurements(distance_m[kept], loss_db[kept], (*dict.fromkeys(notes),), (*warnings,))
