"""The columns of a log that hold latitude and longitude, and where those lie along a route."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.tables.columns import Columns, best_named, look_up
from terrainprop.readers.tables.layout import Layout, Role
from terrainprop.readers.tables.numerals import rough_value
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import Column, cell_of
from terrainprop.terrain.degrees import has_degree_marks, parse_degrees

Place = tuple[float, float]  # latitude and longitude
Ends = tuple[Place, Place]

_OF_THE_SITE = r"tx|transmit\w*|sender|site|gateway|gw|base|cell|bts"
LATITUDE = Role("latitude", r"lat|latitud[e]?|breite\w*", "", _OF_THE_SITE)
LONGITUDE = Role("longitude", "lon|lng|long|longitud[e]?|länge|längengrad", "", _OF_THE_SITE)

_SAMPLE_ROWS = 200
_WIDEST_SPAN_DEG = 5
# Beside the route by more than both of these, a measurement is of other ground.
_ASIDE_M, _ASIDE_SHARE = 100.0, 0.05
_CURE = (
    "Add a header that names the columns, or set `measurements.columns` to the numbers of the "
    "latitude, the longitude and the value"
)


def in_decimal_degrees(grid: Grid) -> Grid:
    """With each cell such as 36°35'24"N as a number."""

    def decimal(cell: str) -> str:
        try:
            is_longitude = re.search("[EW]", cell)
            return f"{parse_degrees(cell, 'longitude' if is_longitude else 'latitude'):.9f}"
        except ValueError:
            return cell  # and refused later, if its column is needed

    if not any(has_degree_marks(cell) for row in grid.rows[:_SAMPLE_ROWS] for cell in row.cells):
        return grid
    rows = [
        row._replace(cells=[decimal(c) if has_degree_marks(c) else c for c in row.cells])
        for row in grid.rows
    ]
    return replace(grid, rows=rows)


def _refuse_unnamed(grid: Grid, layout: Layout) -> None:
    """Without a header, a time and a latitude must not pass for a distance and a loss."""
    rows = layout.data[:: len(layout.data) // _SAMPLE_ROWS + 1]

    def is_degrees(index: int) -> bool:
        cells = [cell_of(row, index) for row in rows]
        values = [value for value in map(rough_value, cells) if 0 < abs(value) <= 360]
        is_fine = any(re.search(r"[.,]\d{3}", cell) for cell in cells)
        return is_fine and 2 * len(values) > len(rows) and np.ptp(values) < _WIDEST_SPAN_DEG

    indices = range(len(rows[0].cells))
    for first, second in pairwise(indices if len(indices) > 2 else ()):
        if is_degrees(first) and is_degrees(second):
            raise InputError(
                f"{grid.where(rows[0])}: columns {first + 1} and {second + 1} look like latitude "
                f"and longitude, and no header says what the others are. {_CURE}, with "
                "`measurements.quantity`."
            )


def position_columns(
    grid: Grid, layout: Layout, roles: tuple[Role, Role], columns: Columns | None
) -> tuple[int, int, int] | None:
    """Of the latitude, the longitude and the value. None if the log goes by distance."""
    names = layout.header.cells if layout.header else []
    try:
        if columns and len(columns) == 3:
            filled = [at for row in layout.data for at, cell in enumerate(row.cells) if cell]
            first, second, third = (look_up(column, names, filled) for column in columns)
            if len({first, second, third}) < 3:
                raise LookupError("three different columns are needed")
            return first, second, third
        if columns or any(roles[0].match(name) == 2 for name in names):
            return None
        if any(map(LATITUDE.match, names)) and any(map(LONGITUDE.match, names)):
            first, second, third = (best_named(r, names) for r in (LATITUDE, LONGITUDE, roles[1]))
            return first, second, third
        folded = [name.lower() for name in names]
        if {"x", "y"} <= {*folded} and any(map(roles[1].match, names)):  # as a GIS exports them
            return folded.index("y"), folded.index("x"), best_named(roles[1], names)
    except LookupError as doubt:
        raise InputError(
            f"{grid.where(layout.header or layout.data[0])}: {doubt}. {_CURE}."
        ) from None
    if not any(map(roles[0].match, names)):
        _refuse_unnamed(grid, layout)
    return None


def along_route(
    latitude: Column, longitude: Column, ends: Ends | None, notes: list[str], warnings: list[str]
) -> Floats:
    """The distance from the transmitter, or NaN for a position that is not on the route."""
    if ends is None:
        raise InputError(
            f"{latitude.where_heading}: this log has positions and no distance, and the route has "
            "no position. Cut it from `terrain.dem` with `start` and `end`, or add a column of "
            "distances from the transmitter."
        )
    from pyproj import Geod

    (start, end), earth = (place[::-1] for place in ends), Geod(ellps="WGS84")
    x, y = ([float(value) for value in column.values] for column in (longitude, latitude))
    bearing, _, distance_m = map(
        np.array, earth.inv([start[0]] * len(x), [start[1]] * len(x), x, y)
    )
    turn = np.radians(bearing - earth.inv(*start, *end)[0])
    aside_m = distance_m * np.where(np.cos(turn) > 0, np.abs(np.sin(turn)), 1)
    on_route = aside_m <= np.maximum(_ASIDE_M, _ASIDE_SHARE * distance_m)
    if not on_route.any():
        raise InputError(
            f"{latitude.where(0)}: no position lies on the route from `terrain.start` to "
            f"`terrain.end`; the first is at latitude {y[0]:g}, longitude {x[0]:g}. Check those, "
            "and that latitude and longitude are in degrees, and not exchanged."
        )
    notes.append(
        "Measured the distances from `terrain.start` to the log's positions, which lie up to "
        f"{aside_m[on_route].max():.0f} m beside the route."
    )
    if not on_route.all():
        warnings.append(
            f"Left out {(~on_route).sum()} measurement(s), from line "
            f"{latitude.layout.data[on_route.argmin()].number}, whose positions lie off the route: "
            "their paths cross other ground."
        )
    return np.where(on_route, distance_m, np.nan)
