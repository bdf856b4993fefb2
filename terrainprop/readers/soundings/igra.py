"""NOAA's Integrated Global Radiosonde Archive, version 2: its soundings, or its derived files."""

import re
from pathlib import Path

import numpy as np

from terrainprop.errors import InputError
from terrainprop.readers.files import chosen_index
from terrainprop.readers.soundings.levels import ZERO_C_K, Levels, vapour_hpa

_HEADER = re.compile(r"#[A-Z]{2}[A-Z0-9]{9} \d{4} \d\d \d\d \d\d ")
# PRESS, GPH, TEMP, RH and DPDP: in Pa, m, and tenths of a degree or of a per cent.
_FIELDS = (slice(9, 15), slice(16, 21), slice(22, 27), slice(28, 33), slice(34, 39))
# PRESS, REPGPH, CALCGPH, TEMP and VAPPRESS: in Pa, m, m, tenths of a kelvin and 0.001 hPa.
_DERIVED_FIELDS = (0, 1, 2, 3, 9)
_DERIVED_WIDTH = 19
_MISSING = (-8888, -9999, -99999)
_MOST_TITLES = 20


def recognises(lines: list[str]) -> bool:
    return any(map(_HEADER.match, lines[:_MOST_TITLES]))


def _cells(line: str, is_derived: bool) -> list[str]:
    if not is_derived:
        return [line[field] for field in _FIELDS]
    cells = line.split()
    return [cells[at] for at in _DERIVED_FIELDS] if len(cells) == _DERIVED_WIDTH else [""]


def read_levels(path: Path, lines: list[str], row: int | None) -> Levels:
    starts = [at for at, line in enumerate(lines) if _HEADER.match(line)]
    chosen = chosen_index(path, len(starts), row, "ascent(s)", "atmosphere")
    span = range(starts[chosen] + 1, [*starts, len(lines)][chosen + 1])
    data = {at + 1: lines[at] for at in span if lines[at].strip() and lines[at][0] != "#"}
    is_derived = any(len(line.split()) == _DERIVED_WIDTH for line in data.values())
    table = np.empty((len(data), len(_FIELDS)))
    for level, (number, line) in zip(table, data.items(), strict=True):
        cells = _cells(line, is_derived)
        if not all(re.fullmatch(r" *-?[0-9]{1,7}", cell) for cell in cells):
            raise InputError(
                f"{path}, line {number}: this is not a level of IGRA 2, whose columns have fixed "
                "places. Use the file as it was downloaded."
            )
        level[:] = list(map(int, cells))
    table[np.isin(table, _MISSING)] = np.nan
    if is_derived:
        pressure, reported, calculated, kelvin, vapour = (table / [100, 1, 1, 10, 1000]).T
        altitude, celsius = np.where(np.isnan(reported), calculated, reported), kelvin - ZERO_C_K
    else:
        pressure, altitude, celsius, humidity, depression = (table / [100, 1, 10, 10, 10]).T
        vapour = vapour_hpa(pressure, celsius, celsius - depression, humidity)
    return Levels(pressure, altitude, celsius, vapour, np.array(list(data), np.int64))
