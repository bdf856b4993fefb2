"""Refractivity from a radiosonde: the University of Wyoming's CSV, or NOAA's IGRA 2."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.files import chosen_index, decode_lines, read_bytes
from terrainprop.readers.tables.numerals import is_number, to_floats
from terrainprop.readers.tables.rows import Grid, split_lines
from terrainprop.readers.tables.table import cell_of, numbers_in

_KEPT_M = 6000.0  # above the station; higher air sends nothing back to the ground
_EARTH_M_PER_M = 0.157
_WYOMING = ("pressure_hpa", "geopotential height_m", "temperature_c", "dew point temperature_c")
_IGRA_HEADER = re.compile(r"#[A-Z]{2}[A-Z0-9]{9} \d{4} \d\d \d\d \d\d ")
# Pa, m, and tenths of a degree for the temperature and for the dew point's depression.
_IGRA_FIELDS = (slice(9, 15), slice(16, 21), slice(22, 27), slice(34, 39))
_IGRA_MISSING = (-9999, -8888)
_PLAUSIBLE = {
    "pressure": (200, 1100),
    "altitude": (-500, 12_000),
    "temperature": (-90, 60),
    "dew point": (-130, 40),
}


@dataclass(frozen=True, eq=False)
class Sounding:
    altitude_m: Floats
    m_units: Floats
    notes: tuple[str, ...]


def refractivity(pressure_hpa: Floats, temperature_c: Floats, dew_point_c: Floats) -> Floats:
    """N, by Recommendation ITU-R P.453."""
    t, kelvin = dew_point_c, temperature_c + 273.15
    vapour = 6.1121 * np.exp((18.678 - t / 234.5) * t / (t + 257.14))
    vapour *= 1 + 1e-4 * (7.2 + pressure_hpa * (0.0320 + 5.9e-6 * t**2))
    return (77.6 * pressure_hpa - 5.6 * vapour + 3.75e5 * vapour / kelvin) / kelvin


def _igra(path: Path, lines: list[str], row: int | None) -> tuple[Floats, list[int]]:
    starts = [at for at, line in enumerate(lines) if line.startswith("#")]
    chosen = chosen_index(path, len(starts), row, "ascent(s)", "atmosphere")
    end = [*starts, len(lines)][chosen + 1]
    numbers = [at + 1 for at in range(starts[chosen] + 1, end) if lines[at].strip()]
    levels = np.empty((len(numbers), 4))
    for level, number in zip(levels, numbers, strict=True):
        cells = [lines[number - 1][field] for field in _IGRA_FIELDS]
        if not all(re.fullmatch(r" *-?[0-9]+", cell) for cell in cells):
            raise InputError(
                f"{path}, line {number}: this is not a level of IGRA 2. Fetch it again."
            )
        level[:] = list(map(int, cells))
    levels[np.isin(levels, _IGRA_MISSING)] = np.nan
    levels /= [100, 1, 10, 10]
    levels[:, 3] = levels[:, 2] - levels[:, 3]
    return levels, numbers


def _wyoming(grid: Grid, row: int | None, notes: list[str]) -> tuple[Floats, list[int]]:
    rows = grid.uncommented
    headers = [i for i, r in enumerate(rows) if {*_WYOMING} <= {cell.lower() for cell in r.cells}]
    if not headers:
        raise InputError(
            f"{grid.path}: this is neither an IGRA 2 file nor the University of Wyoming's CSV, "
            f"with the columns {', '.join(_WYOMING)}. Check `atmosphere.file`, or give "
            "`altitude_m` and `m_units`."
        )
    chosen = chosen_index(grid.path, len(headers), row, "ascent(s)", "atmosphere")
    header, *data = rows[headers[chosen] : [*headers, len(rows)][chosen + 1]]
    names, levels = [cell.lower() for cell in header.cells], np.full((len(data), 4), np.nan)
    every = [cell for each in data for cell in each.cells if is_number(cell)]
    for column, index in enumerate(map(names.index, _WYOMING)):
        filled = [at for at, each in enumerate(data) if cell_of(each, index)]
        values = numbers_in(grid, [data[at] for at in filled], index, every, notes)
        levels[filled, column] = to_floats(values)
    return levels, [each.number for each in data]


def read_sounding(path: Path, row: int | None = None) -> Sounding:
    notes: list[str] = []
    lines = decode_lines(path, read_bytes(path, "atmosphere"), notes)
    if _IGRA_HEADER.match(lines[0]):
        levels, numbers = _igra(path, lines, row)
    else:
        levels, numbers = _wyoming(split_lines(path, lines), row, notes)
    whole = np.flatnonzero(np.isfinite(levels).all(axis=1))
    if whole.size and (falls := np.flatnonzero(np.diff(levels[whole, 1]) < 0)).size:
        raise InputError(
            f"{path}, line {numbers[whole[falls[0] + 1]]}: the altitude falls. Keep one ascent."
        )
    whole = whole[np.diff(levels[whole, 1], prepend=-np.inf) > 0]
    kept = whole[levels[whole, 1] <= levels[whole[:1], 1].sum() + _KEPT_M]
    if len(kept) < 2:
        raise InputError(f"{path}: fewer than two levels have all of {', '.join(_PLAUSIBLE)}.")
    for values, (name, (low, high)) in zip(levels[kept].T, _PLAUSIBLE.items(), strict=True):
        if (odd := np.flatnonzero((values < low) | (values > high))).size:
            raise InputError(
                f"{path}, line {numbers[kept[odd[0]]]}: the air has no {name} of "
                f"{values[odd[0]]:g}. Correct or remove the level."
            )
    pressure, altitude, temperature, dew_point = levels[kept].T
    notes.append(
        f"Read {len(kept)} levels of the sounding, from {altitude[0]:g} m to {altitude[-1]:g} m, "
        f"and left out {len(levels) - len(kept)} that are higher, repeated or incomplete. The air "
        "is standard beyond them."
    )
    m_units = refractivity(pressure, temperature, dew_point) + _EARTH_M_PER_M * altitude
    return Sounding(altitude, m_units, tuple(dict.fromkeys(notes)))
