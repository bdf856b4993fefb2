"""The vertical cut of an antenna pattern."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.antennas import formats
from terrainprop.readers.antennas.formats import KEY, Cut
from terrainprop.readers.antennas.pattern_tables import read_table
from terrainprop.readers.tables.columns import Columns
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.table import read_grid

_READERS = {
    "msi": formats.read_msi,
    "splat": formats.read_splat,
    "radio_mobile": formats.read_radio_mobile,
}
_OPTIONS = {"columns": "table", "angles": "table", "values": "table", "phi_deg": "nec"}
_MOST_GAIN_DB = 100


@dataclass(frozen=True, eq=False)
class PatternCut:
    """Gain relative to its maximum, at ascending elevations (positive up) within ±180°."""

    elevation_deg: Floats
    gain_db: Floats
    peak_gain_dbi: float | None = None
    notes: tuple[str, ...] = ()
    leaning_deg: tuple[float, float] = (0.0, 0.0)  # a mechanical tilt in it, and its azimuth


def read_pattern(
    path: Path,
    *,
    columns: Columns | None = None,
    angles: str | None = None,
    values: str | None = None,
    phi_deg: float | None = None,
) -> PatternCut:
    """Read a table of angles and gains, or a file of MSI Planet, SPLAT!, Radio Mobile or NEC."""
    notes: list[str] = []
    grid = read_grid(path, KEY, notes)
    format = formats.format_of(grid)
    given = {"columns": columns, "angles": angles, "values": values, "phi_deg": phi_deg}
    for name, value in given.items():
        if value is not None and format != _OPTIONS[name]:
            raise InputError(
                f"{path}: `{KEY}.{name}` does not apply to the format {format}. Remove it."
            )
    if format == "table":
        cut = read_table(grid, columns, angles, values, notes)
    elif format == "nec":
        cut = formats.read_nec(grid, phi_deg, notes)
    else:
        cut = _READERS[format](grid, notes)
    return _in_order(cut, notes)


def _in_order(cut: Cut, notes: list[str]) -> PatternCut:
    by_angle: dict[Decimal, float] = {}
    for at, (degrees, gain) in enumerate(zip(cut.elevation_deg, cut.gain_db, strict=True)):
        if abs(degrees) > 450:
            raise InputError(f"{cut.where(at)}: the angle is beyond 360°. Correct it.")
        if gain > _MOST_GAIN_DB:
            raise InputError(f"{cut.where(at)}: no antenna has a gain of {gain:g} dB. Correct it.")
        if abs(degrees) > 180:
            degrees -= Decimal(360).copy_sign(degrees)
        if by_angle.setdefault(Decimal(float(degrees)), gain) != gain:
            raise InputError(
                f"{cut.where(at)}: this direction already has another gain. Keep one cut only."
            )
    if len(by_angle) < 2:
        raise InputError(f"{cut.where(0)}: this is the only angle. Give at least two.")
    angles = sorted(by_angle)
    elevation, gains = to_floats(angles), np.array([by_angle[degrees] for degrees in angles])
    if elevation[0] > -90 or elevation[-1] < 90:
        notes.append(
            f"The pattern covers {elevation[0]:g}° to {elevation[-1]:g}°: the end values are held "
            "beyond."
        )
    peak_dbi = None if cut.reference_dbi is None else float(cut.reference_dbi + gains.max())
    return PatternCut(
        elevation, gains - gains.max(), peak_dbi, tuple(dict.fromkeys(notes)), cut.leaning_deg
    )
