"""A sounding as a table with a header, such as the University of Wyoming's CSV and text list."""

import re
from itertools import zip_longest

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.files import chosen_index
from terrainprop.readers.soundings.levels import ZERO_C_K, Levels, vapour_hpa
from terrainprop.readers.tables.layout import Role, is_rule, rejoin_names
from terrainprop.readers.tables.numerals import is_missing, is_number, to_floats
from terrainprop.readers.tables.rows import Grid, Row
from terrainprop.readers.tables.table import cell_of, numbers_in
from terrainprop.readers.tables.units import words

_DEW = "dwpt|dew|dewpoint|dewpt|dpt|td|tdew|taupunkt"
_PRESSURE = Role("pressure", "press?|pressure|druck|luftdruck", "p", r"vapou?r|sat\w*")
_HEIGHT = Role("height", "hght|hgt|height|alt|altitude|gph|geopot|höhe", "[hz]", "agl|ground")
_TEMPERATURE = Role(
    "temperature",
    "temp|tmpc|temperature?",
    "t",
    f"{_DEW}|ice|frost|potential|virtual|wet|equivalent",
)
_DEW_POINT = Role("dew point", f"{_DEW}|dwpc", "", "depression|spread")
_DEPRESSION = Role("dew point depression", "depression|spread|dpdp|dpd", "")
_HUMIDITY = Role("relative humidity", "relh|rh|humidity|feuchte", "", "ice|specific|absolute")
_MOISTURE = (_DEW_POINT, _DEPRESSION, _HUMIDITY)

# A unit's word, and the factor and the offset that turn it into hPa, m or °C.
_DEGREES = {"k|kelvin|degk": (1.0, -ZERO_C_K), "f|fahrenheit|degf": (5 / 9, -160 / 9)}
_UNITS = {
    _PRESSURE: {"pa": (0.01, 0.0), "kpa": (10.0, 0.0)},
    _HEIGHT: {"km": (1000.0, 0.0), "ft|feet": (0.3048, 0.0)},
    _TEMPERATURE: _DEGREES,
    _DEW_POINT: _DEGREES,
    _DEPRESSION: {"f|fahrenheit|degf": (5 / 9, 0.0)},
    _HUMIDITY: {},
}
_MARKERS = (-99999, -9999, -8888, -999.9, -999, 99999)


def _is_header(row: Row) -> bool:
    return not any(map(is_number, row.cells)) and all(
        any(role.match(cell) for role in roles for cell in row.cells)
        for roles in ([_PRESSURE], [_HEIGHT], [_TEMPERATURE], _MOISTURE)
    )


def _is_level(row: Row) -> bool:
    """The indices below Wyoming's list hold numbers too, but more words."""
    count = sum(map(is_number, row.cells))
    return not row.is_comment and count >= 2 and (not row.text or 2 * count > len(row.cells))


def _in_place(row: Row, header: Row) -> Row:
    """In a list of fixed widths a missing value is blank, and each ends where its name does."""
    ends = [name.end() for name in re.finditer(r"\S+", header.text)]
    cells = {cell.end(): cell[0] for cell in re.finditer(r"\S+", row.text)}
    if not cells or len(ends) != len(header.cells) or not cells.keys() <= {*ends}:
        return row
    return row._replace(cells=[cells.get(end, "") for end in ends])


def _column(grid: Grid, header: Row, data: list[Row], role: Role, notes: list[str]) -> Floats:
    scores = [role.match(name) for name in header.cells]
    values = np.full(len(data), np.nan)
    if not any(scores):
        return values
    if scores.count(max(scores)) > 1:
        raise InputError(f"{grid.where(header)}: two columns may be the {role.name}. Remove one.")
    index = scores.index(max(scores))
    filled = [at for at, row in enumerate(data) if not is_missing(cell_of(row, index))]
    every = [cell for row in data for cell in row.cells]
    values[filled] = to_floats(numbers_in(grid, [data[at] for at in filled], index, every, notes))
    named = words(re.sub(r"(?i)\b([hk]) pa\b", r"\1pa", header.cells[index]))[1:]
    units = (to for unit, to in _UNITS[role].items() if any(re.fullmatch(unit, w) for w in named))
    factor, offset = next(units, (1.0, 0.0))
    # 99999 is a pressure that is often met in pascals.
    values[np.isin(values, _MARKERS) & ~((values > 0) & (factor == 0.01))] = np.nan
    return factor * values + offset


def read_levels(grid: Grid, row: int | None, notes: list[str]) -> Levels:
    rows = [each for each in grid.rows if not is_rule(each)]
    starts = [at for at, each in enumerate(rows[:-1]) if _is_header(each)]
    # A title may name the columns too, but no level follows it.
    starts = [
        at
        for at, end in zip(starts, [*starts[1:], len(rows)], strict=False)
        if any(map(_is_level, rows[at:end]))
    ]
    if not starts:
        raise InputError(
            f"{grid.path}: this is neither an IGRA 2 file nor a table whose header names the "
            "pressure, the height, the temperature, and the dew point or the relative humidity. "
            "Check `atmosphere.file`, or give `altitude_m` and `m_units`."
        )
    chosen = chosen_index(grid.path, len(starts), row, "ascent(s)", "atmosphere")
    header, *below = rows[starts[chosen] : [*starts, len(rows)][chosen + 1]]
    first, *_, last = 2 * [at for at, each in enumerate(below) if _is_level(each)]
    header = rejoin_names(header, max(len(each.cells) for each in below[first : last + 1]))
    data = [_in_place(each, header) for each in below[first : last + 1] if not each.is_comment]
    if first and not below[0].is_comment:
        units = _in_place(below[0], header).cells
        header = header._replace(
            cells=[*map(" ".join, zip_longest(header.cells, units, fillvalue=""))]
        )

    pressure, altitude, celsius, dew_point, depression, humidity = (
        _column(grid, header, data, role, notes) for role in _UNITS
    )
    if 0 < np.nan_to_num(humidity).max() <= 1.1:
        humidity *= 100
        notes.append("Read the relative humidity as a fraction.")
    dew_point = np.where(np.isnan(dew_point), celsius - depression, dew_point)
    vapour = vapour_hpa(pressure, celsius, dew_point, humidity)
    return Levels(pressure, altitude, celsius, vapour, np.array([each.number for each in data]))
