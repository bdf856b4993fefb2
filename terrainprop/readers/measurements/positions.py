"""The columns of a log that hold latitude and longitude, and where those lie along a route."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.measurements.quantities import FIELD, LOSS
from terrainprop.readers.tables.columns import Columns, best_named, look_up
from terrainprop.readers.tables.layout import Layout, Role
from terrainprop.readers.tables.numerals import rough_value, to_floats
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import Column, cell_of
from terrainprop.readers.tables.units import words
from terrainprop.readers.terrain.coordinates import DISTANCE
from terrainprop.terrain.degrees import has_degree_marks, parse_degrees

Place = tuple[float, float]  # latitude and longitude
Ends = tuple[Place, Place]

_OF_THE_SITE = r"tx|transmit\w*|sender|site|gateway|gw|gtw|base|cell|bts"
LATITUDE = Role("latitude", r"lat|latitud[e]?|breite\w*", "", _OF_THE_SITE)
LONGITUDE = Role("longitude", "lon|lng|long|longitud[e]?|länge|längengrad", "", _OF_THE_SITE)

_SAMPLE_ROWS = 200
_WIDEST_SPAN_DEG = 5
# Beside the route by more than both of these, a measurement is of other ground.
_ASIDE_M, _ASIDE_SHARE = 100.0, 0.05
_NEAR_DEG = 3.0
LEVELS_DBM, _LOSSES_DB = (-175.0, -20.0), (30.0, 250.0)  # the median of a log's
# Of several levels, the reference signal's is of this transmitter alone; RSSI counts any other too.
_PREFERRED = ("rsrp", "rscp", "rssi")
CURE = (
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


def geodesics(site: Place, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    """The bearing and the distance of each position. NaN for one that is not on the earth."""
    from pyproj import Geod

    longitude = np.where(np.abs(longitude) <= 360, longitude, np.nan)
    ends = (np.full(len(latitude), site[1]), np.full(len(latitude), site[0]), longitude, latitude)
    bearing_deg, _, distance_m = Geod(ellps="WGS84").inv(*(each.tolist() for each in ends))
    return np.array(bearing_deg), np.array(distance_m)


def site_columns(names: list[str]) -> tuple[int, int] | None:
    """Of the latitude and the longitude of the transmitter, where a log has them too."""
    north, east = (
        [
            at
            for at, name in enumerate(names)
            if replace(role, unless="").match(name) > role.match(name)
        ]
        for role in (LATITUDE, LONGITUDE)
    )
    return (north[0], east[0]) if len(north) == len(east) == 1 else None


def _unnamed(layout: Layout, role: Role, site: Place | None) -> tuple[int, int, int] | None:
    """By their values: two neighbouring columns that lie round the site, and one of levels.
    Without a header, a time and a latitude must not pass for a distance and a loss."""
    rows = layout.data[:: len(layout.data) // _SAMPLE_ROWS + 1]
    cells = [[cell_of(row, at) for row in rows] for at in range(max(len(r.cells) for r in rows))]
    values = [[value for value in map(rough_value, own) if abs(value) > 0] for own in cells]
    middle = [np.median(own) if 2 * len(own) > len(rows) else np.nan for own in values]

    def is_degrees(at: int) -> bool:
        is_fine = bool(abs(middle[at]) <= 360) and any(
            re.search(r"[.,]\d{3}", c) for c in cells[at]
        )
        return is_fine and float(np.ptp(np.percentile(values[at], [10, 90]))) < _WIDEST_SPAN_DEG

    def off_deg(pair: tuple[int, int]) -> float:
        assert site
        east_deg = (middle[pair[1]] - site[1] + 180) % 360 - 180
        return float(np.hypot(middle[pair[0]] - site[0], east_deg))

    neighbours = pairwise(range(len(cells) if len(cells) > 2 else 0))
    pairs = [pair for pair in neighbours if all(map(is_degrees, pair))]
    if not pairs:
        return None
    what = f"columns {pairs[0][0] + 1} and {pairs[0][1] + 1} look like latitude and longitude"
    near = [each for p in pairs for each in (p, p[::-1]) if site and off_deg(each) < _NEAR_DEG]
    if not near:
        raise LookupError(f"{what}, but not of a place near the transmitter")
    if len({frozenset(pair) for pair in near}) > 1:
        raise LookupError(f"{what}, and so do others")
    place = min(near, key=off_deg)
    low, high = _LOSSES_DB if role.symbols in (LOSS, FIELD) else LEVELS_DBM
    levels = [at for at, own in enumerate(middle) if low <= own <= high and at not in place]
    if len(levels) != 1:
        raise LookupError(f"{what}, and it is not clear which is the level")
    return *place, levels[0]


def _level_column(role: Role, names: list[str]) -> int:
    scores = [role.match(name) for name in names]
    best = {
        re.sub(r"^rx | dbm$", "", " ".join(words(name))): at
        for at, name in enumerate(names)
        if scores[at] == max(scores) > 0
    }
    preferred = [best[name] for name in _PREFERRED if name in best]
    is_distinct = len(best) == scores.count(max(scores))  # `rssi 1` and `rssi 2` are not
    return preferred[0] if preferred and is_distinct else best_named(role, names)


def _by_name(names: list[str], role: Role) -> tuple[int, int, int] | None:
    folded = [name.lower() for name in names]
    if folded[:2] == ["latitude", "longitude"]:
        place = 0, 1
    elif any(map(LATITUDE.match, names)) and any(map(LONGITUDE.match, names)):
        place = best_named(LATITUDE, names), best_named(LONGITUDE, names)
    elif {"x", "y"} <= {*folded} and any(map(role.match, names)):  # as a GIS exports them
        place = folded.index("y"), folded.index("x")
    elif sent_from := site_columns(names):  # a tracker's, logged at the site
        place = sent_from
    else:
        return None
    return *place, _level_column(role, names)


def position_columns(
    grid: Grid,
    layout: Layout,
    role: Role,
    columns: Columns | None,
    site: Place | None,
    notes: list[str],
) -> tuple[int, int, int] | None:
    """Of the latitude, the longitude and the value, which has this role; or None."""
    names = layout.header.cells if layout.header else []
    try:
        if columns and len(columns) == 3:
            filled = {at for row in layout.data for at, cell in enumerate(row.cells) if cell}
            first, second, third = (look_up(column, names, [*filled]) for column in columns)
            if len({first, second, third}) < 3:
                raise LookupError("three different columns are needed")
            return first, second, third
        found = None if columns else _by_name(names, role)
        if not (found or columns or any(map(DISTANCE.match, names))):
            found = _unnamed(layout, role, site)
    except LookupError as doubt:
        where = grid.where(layout.header or layout.data[0])
        raise InputError(f"{where}: {doubt}. {CURE}.") from None
    if found:
        shown = [repr(names[at]) if any(names[at : at + 1]) else at + 1 for at in found]
        notes.append(
            "Read the columns {}, {} and {} as latitude, longitude and value.".format(*shown)
        )
    return found


def along_route(
    latitude: Column, longitude: Column, ends: Ends | None, notes: list[str], warnings: list[str]
) -> Floats:
    """The distance from the transmitter, or NaN for a position that is not on the route."""
    if ends is None:
        raise InputError(
            f"{latitude.where_heading}: this log has positions and no distance, and the route has "
            "no position. Cut it from `terrain.dem` with `start` and `end`, or add a column of "
            "distances from the transmitter. For a drive test round the site, give "
            "`transmitter.position` and no `receivers`."
        )
    y, x = to_floats(latitude.values), to_floats(longitude.values)
    bearing_deg, distance_m = geodesics(ends[0], y, x)
    turn = np.radians(bearing_deg - geodesics(ends[0], *np.array(ends[1])[:, None])[0])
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
            f"Left out {(~on_route).sum()} measurement(s), from "
            f"{latitude.row(int(on_route.argmin()))}, whose positions lie off the route: their "
            "paths cross other ground. A drive test, which has no `receivers`, takes them all."
        )
    return np.where(on_route, distance_m, np.nan)
