"""Find the columns of a profile's table that hold positions."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.tables.columns import Columns, look_up
from terrainprop.readers.tables.layout import Layout, Role
from terrainprop.readers.tables.numerals import rough_value
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import cell_of
from terrainprop.readers.tables.units import LENGTH, words
from terrainprop.readers.terrain.positions import Positions
from terrainprop.terrain.plausibility import HEIGHT_RANGE_M

DISTANCE = Role(
    "distance", r"dist\w*|range|chainage|afstand|abstand|entfernung|odległość", "[dxrs]"
)
HEIGHT = Role(
    "height",
    r"heights?|hgt|elev\w*|ele|alt|altitude?|altura|cota|h(?:ö|oe|o)he|h(?:ø|oe|o)jde|hoogte"
    r"|hauteur",
    "[hzy]|ground|terrain|amsl|level|rl",
    unless="cover|clutter|canopy|trees?|buildings?|antenna|mast|fresnel|angle",
)
_NAMED_PAIRS = (
    ("lon_lat", r"lon|lng|long|longitud[e]?|länge|längengrad", r"lat|latitud[e]?|breite\w*"),
    ("grid", r"eastings?|east|e|rechtswert|ost", r"northings?|north|n|hochwert|nord"),
    ("x_y", "x", "y"),
)
_SAMPLE_ROWS = 500
_WIDEST_SPAN_DEG = 12
_AGREE = 0.01  # two lengths are the same within this share
_CURE = (
    "Set `terrain.coordinates` to lat_lon, lon_lat or grid (easting and northing), with "
    "`terrain.columns` for the two coordinates and the height if they are not the first three. "
    "For a distance and a height, set `terrain.columns` to those two."
)


class Found(NamedTuple):
    """Indices of columns. A table with a `distance` of its own needs its positions no further."""

    x: int
    y: int
    height: int
    in_degrees: bool
    distance: int | None = None
    distance_unit: str | None = None


class _Table:
    """A sample of the rows, and the values of the columns that hold only numbers."""

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self.where = grid.where(layout.header or layout.data[0])
        self.names = layout.header.cells if layout.header else []
        self._rows = layout.data[:: len(layout.data) // _SAMPLE_ROWS + 1]
        self.values: dict[int, Floats] = {}
        for index in range(min(len(self._rows[0].cells), 20)):
            column = np.array([rough_value(cell_of(row, index)) for row in self._rows])
            if (np.abs(column) < 1e100).all():
                self.values[index] = column

    def error(self, text: str) -> InputError:
        return InputError(f"{self.where}: {text}. {_CURE}")

    def named(self, pattern: str) -> list[int]:
        found = [[w for w in words(name) if w not in ("gps", "utm", "wgs")] for name in self.names]
        return [at for at, name in enumerate(found) if name and re.fullmatch(pattern, name[0])]

    def counts_rows(self, index: int) -> bool:
        cells = [cell_of(row, index) for row in self._rows]
        steps = np.diff(self.values[index])
        return cells[0] in ("0", "1") and all(map(str.isdecimal, cells)) and np.ptp(steps) == 0

    def in_degrees(self, first: int, second: int) -> bool:
        """Degrees change little along a path, so they need many decimals."""
        a, b = self.values[first], self.values[second]
        sizes = sorted([np.abs(a).max(), np.abs(b).max()])
        spans = np.ptp(np.unwrap(a, period=360)), np.ptp(np.unwrap(b, period=360))
        cells = (cell_of(row, index) for row in self._rows for index in (first, second))
        return bool(
            sizes[0] <= 90
            and sizes[1] <= 360
            and 0 < max(spans) < _WIDEST_SPAN_DEG
            and (a[0] != 0 or "lat" in " ".join(self.names).lower())
            and any(re.search(r"[.,]\d{3}", cell) for cell in cells)
            and all(map(_is_one_way, (a, b)))
        )

    def length_m(self, x: int, y: int, in_degrees: bool) -> float:
        if in_degrees and np.abs(self.values[y]).max() > 90:
            return np.nan
        return float(Positions(self.values[x], self.values[y], in_degrees).along_m()[-1])

    def unit_of(self, index: int, length_m: float) -> str | None:
        """The unit in which a column would be the distance along a path of this length."""
        column = self.values[index]
        if (np.diff(column) > 0).all():
            for unit, factor in LENGTH.factors.items():
                if abs(np.ptp(column) * float(factor) - length_m) < _AGREE * length_m:
                    return unit
        return None


def _is_one_way(values: Floats) -> bool:
    """Whether the values go from the first to the last with no large detour."""
    values = np.unwrap(values, period=360) if np.abs(values).max() <= 360 else values
    return bool(np.abs(np.diff(values)).sum() <= 1.5 * abs(values[-1] - values[0]) + 0.02)


def _as_told(table: _Table, order: str, columns: Columns | None) -> Found:
    filled = sorted(table.values)
    try:
        chosen = [look_up(column, table.names, filled) for column in columns] if columns else filled
        if len(set(chosen[:3])) < 3:
            raise LookupError("three columns of numbers are needed: two coordinates and the height")
    except LookupError as fault:
        raise table.error(str(fault)) from None
    first, second, height = chosen[:3]
    x, y = (second, first) if order == "lat_lon" else (first, second)
    if table.named(_NAMED_PAIRS[0][2]) == [x]:
        raise table.error(f"the header contradicts `terrain.coordinates`, which is {order}")
    return Found(x, y, height, order != "grid")


def _by_name(table: _Table) -> Found | None:
    for kind, *patterns in _NAMED_PAIRS:
        xs, ys = map(table.named, patterns)
        if len(xs) != 1 or len(ys) != 1:
            continue
        x, y = xs[0], ys[0]
        others = {at: name for at, name in enumerate(table.names) if at not in (x, y)}
        scores = {at: HEIGHT.match(name) for at, name in others.items()}
        heights = [at for at, score in scores.items() if score == max(scores.values()) > 0]
        if not heights and kind == "x_y":
            continue
        if len(heights) != 1:
            raise table.error(
                f"{table.names} are coordinates, but no single column is clearly the height. "
                "Without heights, cut the path from `terrain.dem`"
            )
        numeric = x in table.values and y in table.values
        in_degrees = kind == "lon_lat" or (numeric and table.in_degrees(x, y))
        if in_degrees and LENGTH.named_in(table.names[x]) not in ([], ["degrees"]):
            in_degrees = False
        distances = [at for at, name in others.items() if DISTANCE.match(name)]
        if not distances:
            if kind == "x_y" and numeric and not in_degrees and table.values[x][0] == 0:
                raise table.error(f"{table.names} may be map coordinates, or x may be a distance")
            return Found(x, y, heights[0], in_degrees)
        if len(distances) == 1 and numeric and distances[0] in table.values:
            unit = table.unit_of(distances[0], table.length_m(x, y, in_degrees))
            return Found(x, y, heights[0], in_degrees, distances[0], unit if in_degrees else None)
    return None


def _by_values(table: _Table) -> Found | None:
    indices = sorted(table.values)
    for first, second in pairwise(indices):
        in_degrees = table.in_degrees(first, second)
        sizes = [np.abs(table.values[index]).min() for index in (first, second)]
        on_a_map = sizes[1] > HEIGHT_RANGE_M[1] and sizes[0] > 1000
        if not (in_degrees or on_a_map):
            continue
        rest = [index for index in indices if index not in (first, second)]
        lengths = {
            pair: table.length_m(*pair, in_degrees) for pair in ((first, second), (second, first))
        }
        lengths = {pair: length for pair, length in lengths.items() if length > 0}
        for index in rest:
            heights = [i for i in rest if i != index and not (i == 0 and table.counts_rows(0))]
            fits = {pair: table.unit_of(index, length) for pair, length in lengths.items()}
            units = set(fits.values()) - {None}
            if len(units) == 1 and len(heights) == 1:
                pair = next(pair for pair, unit in fits.items() if unit)
                return Found(*pair, heights[0], in_degrees, index, units.pop())
        rest = [index for index in rest if not (index == 0 and table.counts_rows(0))]
        kind = "latitude and longitude" if in_degrees else "easting and northing"
        what = f"columns {first + 1} and {second + 1} look like {kind}"
        if len(rest) != 1:
            raise table.error(f"{what}, and it is not clear which column is the height")
        if not lengths or max(lengths.values()) > (1 + _AGREE) * min(lengths.values()):
            raise table.error(f"{what}, but nothing says which of the two coordinates is which")
        return Found(*next(iter(lengths)), rest[0], in_degrees)
    _refuse_site_grid(table, *(table.values[index] for index in indices[:3]))
    return None


def _refuse_site_grid(table: _Table, first: Floats, second: Floats, third: Floats) -> None:
    """On a site's own grid the numbers are small, and a northing could pass for a height."""
    if len(np.unique(third)) <= 3 or first[-1] == first[0]:
        return
    line = second[0] + (second[-1] - second[0]) * (first - first[0]) / (first[-1] - first[0])
    straight = np.abs(second - line).max() <= 0.02 * np.ptp(second) + 0.01
    if straight or (first[0] != 0 and _is_one_way(second)):
        raise table.error(
            "the first two columns may be a distance and a height, or an easting and a northing"
        )


def find_positions(
    grid: Grid, layout: Layout, order: str | None, columns: Columns | None
) -> Found | None:
    """None if the table is one of distances and heights alone."""
    if order is None and columns and len(columns) < 3:
        return None
    table = _Table(grid, layout)
    if order is not None:
        return _as_told(table, order, columns)
    if columns:
        raise table.error("`terrain.columns` names three columns")
    if found := _by_name(table):
        return found
    is_named = any(role.match(name) for role in (DISTANCE, HEIGHT) for name in table.names)
    if is_named or len(table.values) < 3 or len(layout.data) < 2:
        return None
    return _by_values(table)
