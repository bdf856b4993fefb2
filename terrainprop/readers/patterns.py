"""The vertical cut of an antenna pattern, from a table or an MSI Planet file."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.layout import Layout, Role
from terrainprop.readers.numerals import to_floats
from terrainprop.readers.rows import Grid, Row
from terrainprop.readers.table import Column, parse_columns, read_columns, read_grid
from terrainprop.readers.units import words

DIPOLE_GAIN_DBI = 2.15

_KEY = "transmitter.pattern"
_ELEVATION = Role("elevation", r"elev\w*|el", "angle|deg|degrees")
_GAIN = Role("gain", "gain|directivity|attenuation|loss", "g|db[id]?|pattern")
_OTHER_ANGLES = {"theta", "θ", "zenith", "phi", "az", "azimuth", "rad", "radians", "depression"}
_NOT_DECIBELS = {"linear", "lin", "ratio"}
_MSI_GAIN = re.compile(r"gain\s*(?:\((db[id])\))?\s*([-+]?\d{1,3}(?:[.,]\d*)?)\s*(db[id]?)?")


@dataclass(frozen=True, eq=False)
class PatternCut:
    """Gain relative to its maximum, at ascending elevations (positive up) within ±180°."""

    elevation_deg: Floats
    gain_db: Floats
    peak_gain_dbi: float | None = None
    notes: tuple[str, ...] = ()


def read_pattern(path: Path) -> PatternCut:
    """Read a table of elevation in degrees and gain in dB, or an MSI Planet file."""
    notes: list[str] = []
    grid = read_grid(path, _KEY, notes)
    is_msi = path.suffix.lower() in (".msi", ".pln") or any(
        re.fullmatch(r"(horizontal|vertical) \d+", _text(row)) for row in grid.rows
    )
    angle, gain_db, reference_dbi = _read_msi(grid, notes) if is_msi else _read_table(grid, notes)

    cut: dict[Decimal, float] = {}
    for at, (degrees, gain) in enumerate(zip(angle.values, gain_db, strict=True)):
        if abs(degrees) > 360:
            raise InputError(f"{angle.where(at)}: the angle is beyond 360°. Correct it.")
        if abs(degrees) > 180:
            degrees -= Decimal(360).copy_sign(degrees)
        if cut.setdefault(degrees, gain) != gain:
            raise InputError(
                f"{angle.where(at)}: this direction already has another gain. Keep one cut only."
            )
    if len(cut) < 2:
        raise InputError(f"{angle.where(0)}: this is the only angle. Give at least two.")
    if not is_msi and max(map(abs, angle.values)) > 180:
        notes.append("Wrapped the angles into ±180°, so that 350° is 10° below the horizon.")
    angles = sorted(cut)
    gains = np.array([cut[degrees] for degrees in angles])
    if angles[0] > -90 or angles[-1] < 90:
        notes.append(
            f"The pattern covers {angles[0]:f}° to {angles[-1]:f}°: the end values are held beyond."
        )
    peak_dbi = None if reference_dbi is None else float(reference_dbi + gains.max())
    return PatternCut(to_floats(angles), gains - gains.max(), peak_dbi, tuple(dict.fromkeys(notes)))


def _read_table(grid: Grid, notes: list[str]) -> tuple[Column, Floats, float | None]:
    """Elevations, gains, and the gain in dBi for which 0 dB stands, if the file says."""
    angle, gain = read_columns(grid, (_ELEVATION, _GAIN), None, _KEY, notes)
    for column, wrong in ((angle, _OTHER_ANGLES), (gain, _NOT_DECIBELS)):
        if wrong.intersection(words(column.heading)):
            raise InputError(
                f"{column.where_heading}: {column.heading!r} cannot be used. Give the elevation "
                "in degrees above the horizon and the gain in dB, and head them so."
            )
    named = set(words(gain.heading))
    if named & {"attenuation", "loss"}:
        notes.append("Read the values as attenuation below the peak.")
        return angle, _from_attenuation(gain, notes), None
    reference_dbi = 0.0 if "dbi" in named else DIPOLE_GAIN_DBI if "dbd" in named else None
    if reference_dbi is None:
        notes.append("The header names neither dBi nor dBd, so the gains are taken as relative.")
    return angle, to_floats(gain.values), reference_dbi


def _read_msi(grid: Grid, notes: list[str]) -> tuple[Column, Floats, float | None]:
    rows = [row for row in grid.rows if not row.is_comment]
    starts = [i for i, row in enumerate(rows) if re.fullmatch(r"vertical \d+", _text(row))]
    if len(starts) != 1:
        raise InputError(
            f"{grid.path}: an MSI file needs one line such as `VERTICAL 360`, and this has "
            f"{len(starts)}. Check that `{_KEY}.file` is one whole pattern."
        )
    title, *data = rows[starts[0] :]
    data = data[: next((i for i, row in enumerate(data) if _text(row)[0].isalpha()), None)]
    if not data or _text(title) != f"vertical {len(data)}":
        raise InputError(
            f"{grid.where(title)}: {len(data)} values follow, not as many as announced. "
            "Restore the missing lines or correct the number."
        )
    angle, attenuation = parse_columns(grid, Layout([], None, data), (0, 1), notes)
    notes.append("Read the vertical cut of an MSI file, whose angles run down from the horizon.")
    elevation = replace(angle, values=[-value for value in angle.values])
    return elevation, _from_attenuation(attenuation, notes), _msi_gain_dbi(grid, rows, notes)


def _from_attenuation(column: Column, notes: list[str]) -> Floats:
    values = to_floats(column.values)
    if values.max() <= 0 and values.any():
        notes.append("No attenuation is positive, so the values were read as gains.")
        return values
    return 0.0 - values


def _msi_gain_dbi(grid: Grid, rows: list[Row], notes: list[str]) -> float | None:
    row = next((row for row in rows if re.match(r"gain\b.*\d", _text(row))), None)
    if row is None:
        notes.append("The file gives no GAIN.")
        return None
    match = _MSI_GAIN.fullmatch(_text(row))
    if match is None:
        raise InputError(f"{grid.where(row)}: the gain is unclear. Write it as `GAIN 17.5 dBi`.")
    gain = float(match[2].replace(",", "."))
    if "dbi" in (match[1], match[3]):
        return gain
    notes.append(f"GAIN is in dBd unless it says dBi: added {DIPOLE_GAIN_DBI} dB.")
    return gain + DIPOLE_GAIN_DBI


def _text(row: Row) -> str:
    return " ".join(" ".join(row.cells).lower().split())
