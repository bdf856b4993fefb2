"""MSI Planet: keys, then attenuations under `HORIZONTAL 360` and `VERTICAL 360`."""

import re

from terrainprop.errors import InputError
from terrainprop.readers.antennas.cuts import (
    DIPOLE_GAIN_DBI,
    Cut,
    Format,
    Options,
    from_attenuation,
)
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import parse_columns

_GAIN = re.compile(r"gain\s*(?:\((db[id])\))?\s*([-+]?\d{1,3}(?:[.,]\d*)?)\s*(db[id]?)?")


def _recognises(grid: Grid) -> bool:
    return grid.path.suffix.lower() in (".msi", ".pln") or any(
        re.fullmatch(r"(horizontal|vertical) \d+", row.folded) for row in grid.uncommented
    )


def _gain_dbi(grid: Grid, notes: list[str]) -> float | None:
    row = next((row for row in grid.uncommented if re.match(r"gain\b.*\d", row.folded)), None)
    if row is None:
        notes.append("The file gives no GAIN.")
        return None
    match = _GAIN.fullmatch(row.folded)
    if match is None:
        raise InputError(f"{grid.where(row)}: the gain is unclear. Write it as `GAIN 17.5 dBi`.")
    gain = float(match[2].replace(",", "."))
    if "dbi" in (match[1], match[3]):
        return gain
    notes.append(f"GAIN is in dBd unless it says dBi: added {DIPOLE_GAIN_DBI} dB.")
    return gain + DIPOLE_GAIN_DBI


def _section(grid: Grid, plane: str, key: str, notes: list[str]) -> Cut:
    rows = grid.uncommented
    starts = [i for i, row in enumerate(rows) if re.fullmatch(rf"{plane} \d+", row.folded)]
    if len(starts) != 1:
        raise InputError(
            f"{grid.path}: an MSI file needs one line such as `{plane.upper()} 360`, and this "
            f"has {len(starts)}. Check that `{key}.file` is one whole pattern."
        )
    title, *data = rows[starts[0] :]
    data = data[: next((i for i, row in enumerate(data) if row.folded[:1].isalpha()), None)]
    if not data or title.folded != f"{plane} {len(data)}":
        raise InputError(
            f"{grid.where(title)}: {len(data)} values follow, not as many as announced. "
            "Restore the missing lines or correct the number."
        )
    angle, value = parse_columns(grid, Layout([], None, data), (0, 1), notes)
    return Cut(angle.values, from_attenuation(value, notes), _gain_dbi(grid, notes), angle.where)


def _vertical(grid: Grid, options: Options, notes: list[str]) -> Cut:
    notes.append("Read the vertical cut of an MSI file, whose angles run down from the horizon.")
    cut = _section(grid, "vertical", options.key, notes)
    return cut._replace(angle_deg=[-angle for angle in cut.angle_deg])


def _horizontal(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    if not any(row.folded.startswith("horizontal ") for row in grid.uncommented):
        return None
    return _section(grid, "horizontal", options.key, notes)


MSI = Format("msi", _recognises, _vertical, _horizontal)
