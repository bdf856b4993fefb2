"""A log of measurements along a route, by distance or by position."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.errors import InputError
from terrainprop.readers.files import decode_lines, read_bytes
from terrainprop.readers.markup import kml_in
from terrainprop.readers.measurements import meshtastic, positions
from terrainprop.readers.measurements.features import points_table
from terrainprop.readers.measurements.levels import Link, path_loss_db
from terrainprop.readers.measurements.quantities import (
    POWER,
    SET_QUANTITY,
    names_its_quantity,
    refuse_quality,
    role_of,
)
from terrainprop.readers.tables.columns import Columns, choose_columns, require_aligned
from terrainprop.readers.tables.layout import Layout, Role, find_layout, note_skipped
from terrainprop.readers.tables.numerals import is_missing, rough_value, to_floats
from terrainprop.readers.tables.rows import Grid, Row, split_lines
from terrainprop.readers.tables.table import Column, cell_of, in_roles, parse_column
from terrainprop.readers.tables.units import LENGTH
from terrainprop.readers.tables.workbook import is_workbook, read_sheet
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
    is_bound: Booleans  # at the receiver's floor: the loss is at least this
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


def _table(path: Path, roles: tuple[Role, Role], notes: list[str]) -> tuple[Grid, Layout]:
    content = read_bytes(path, KEY)
    content = kml_in(path, content) or content
    if is_workbook(content):
        grid = read_sheet(path, content, None, KEY, notes)
    elif points := points_table(path, lines := decode_lines(path, content, notes)):
        return points
    else:
        grid = split_lines(path, meshtastic.with_whole_rows(lines))
    grid = positions.in_decimal_degrees(grid)
    return grid, find_layout(grid, roles, KEY, notes)


def open_log(
    path: Path, roles: tuple[Role, Role], columns: Columns | None, notes: list[str]
) -> tuple[Grid, Layout]:
    """Of a table, or of a file of points. The second role is the value's."""
    grid, layout = _table(path, roles, notes)
    if (header := layout.header) is None:
        return grid, layout
    if not columns and not any(map(roles[1].match, header.cells)):
        refuse_quality(header.cells[1:], grid.where(header))
    # A logger writes its header again each time that it starts.
    return grid, replace(layout, data=[row for row in layout.data if row.cells != header.cells])


def filled_columns(
    grid: Grid, layout: Layout, indices: tuple[int, ...], notes: list[str]
) -> list[Column]:
    """Without the rows that lack a value in any of them."""
    gaps = dict[int, Row]()
    for index in indices:
        cells = [cell_of(row, index) for row in layout.data]
        if blanks := {cell for cell in {*cells} if not cell[-1:].isdigit() and is_missing(cell)}:
            pairs = zip(layout.data, cells, strict=True)
            gaps |= {row.number: row for row, cell in pairs if cell in blanks}
    if len(gaps) < len(layout.data):
        note_skipped("row with a value missing", sorted(gaps.values()), notes, grid.row_name)
        layout = replace(layout, data=[row for row in layout.data if row.number not in gaps])
    return [parse_column(grid, layout, index, notes) for index in indices]


def quantity_by_position(level: Column, given: str | None, notes: list[str]) -> str | None:
    """What a logger writes beside a position, with no unit, is a level in dBm if it can be."""
    if given or names_its_quantity(level):
        return given
    low, high = positions.LEVELS_DBM
    if not low <= np.median(to_floats(level.values)) <= high:
        raise InputError(f"{level.where_heading}: nothing says what the values are. {SET_QUANTITY}")
    notes.append("Took the values as levels in dBm. If they are not, set `measurements.quantity`.")
    return POWER


def _columns(
    path: Path,
    roles: tuple[Role, Role],
    columns: Columns | None,
    site: positions.Place | None,
    notes: list[str],
) -> list[Column]:
    """The distance, or the latitude and the longitude; then the value."""
    grid, layout = open_log(path, roles, columns, notes)
    indices: tuple[int, ...] | None = None
    if columns or not (layout.header and 2 in map(DISTANCE.match, layout.header.cells)):
        indices = positions.position_columns(grid, layout, roles[1], columns, site, notes)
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
    return filled_columns(grid, layout, indices, notes)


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
    *place, level = _columns(path, roles, columns, ends and ends[0], notes)
    if len(place) == 1:
        distance_m, assumed = _distances_m(
            in_roles((place[0], level), roles)[0], distance_unit, notes
        )
    elif distance_unit:
        raise InputError(f"{path}: this log goes by position. Remove `{_UNIT}`.")
    else:
        quantity = quantity_by_position(level, quantity, notes)
        distance_m, assumed = (
            positions.along_route(place[0], place[1], ends, notes, warnings),
            False,
        )
        level = level.at(np.flatnonzero(np.isfinite(distance_m)))
        distance_m = distance_m[np.isfinite(distance_m)]
    loss_db, is_bound = path_loss_db(level, distance_m, quantity, link, notes, warnings)
    if assumed and distance_m.max() < 100 and np.nanmax(loss_db) > 90:
        raise InputError(
            f"{place[0].where(int(distance_m.argmax()))}: the distances have no unit, and in "
            f"metres {np.nanmax(loss_db):.0f} dB would be lost within {distance_m.max():g} m. "
            f"Set `{_UNIT}`."
        )
    kept = np.isfinite(loss_db)
    said = (*dict.fromkeys(notes),), (*warnings,)
    return Measurements(distance_m[kept], loss_db[kept], is_bound[kept], *said)
