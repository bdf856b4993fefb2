"""The horizontal cut of an antenna pattern."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.antennas import formats
from terrainprop.readers.antennas.pattern_tables import GAIN, gains_of
from terrainprop.readers.tables.layout import Layout, Role
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import numbers_in, parse_columns, read_columns, read_grid
from terrainprop.readers.tables.units import words

KEY = "transmitter.azimuth_pattern"

_ANGLE = Role("azimuth", r"azim\w*|az|bearing|phi|φ", "angle|deg|degrees")
_WIDEST_GAP_DEG = 91.0


class AzimuthCut(NamedTuple):
    """Gain relative to its maximum, at ascending angles clockwise from the antenna's bearing."""

    azimuth_deg: Floats
    gain_db: Floats
    notes: tuple[str, ...] = ()


def _of_splat(grid: Grid, notes: list[str]) -> tuple[Floats, Floats]:
    """A line with the rotation, then fields from 0 to 1."""
    top, *rows = grid.uncommented
    if len(top.cells) != 1 or not rows:
        raise InputError(f"{grid.where(top)}: a SPLAT! .az file begins with its rotation alone.")
    rotation = float(numbers_in(grid, [top], 0, rows[0].cells, notes)[0])
    angle, field = parse_columns(grid, Layout([], None, rows), (0, 1), notes)
    notes.append(f"Read a SPLAT! azimuth pattern, with its rotation of {rotation:g}°.")
    return to_floats(angle.values) + rotation, formats.from_ratio(field, 20)


def _of_nec(grid: Grid, phi_deg: float | None, notes: list[str]) -> tuple[Floats, Floats] | None:
    """At the horizon. Its phi runs anticlockwise."""
    rows = formats.nec_rows(grid, [])
    theta, phi, total = (to_floats(numbers_in(grid, rows, n, [], notes)) for n in (0, 1, 4))
    level = theta == theta[np.abs(theta - 90).argmin()]
    if len(np.unique(phi[level] % 360)) < 4:
        return None
    return (phi[0] if phi_deg is None else phi_deg) - phi[level], total[level]


def _of_a_maker(grid: Grid, format: str, notes: list[str]) -> tuple[Floats, Floats] | None:
    if format == "radio_mobile":
        rows = grid.uncommented[:360]
        if len(grid.uncommented) not in (360, 720):
            raise InputError(f"{grid.path}: a Radio Mobile .ant file has 360 or 720 values.")
        return np.arange(360.0), to_floats(numbers_in(grid, rows, 0, [], notes))
    if not any(row.folded.startswith("horizontal ") for row in grid.uncommented):
        return None
    angle, attenuation = formats.msi_block(grid, "horizontal", notes)
    return to_floats(angle.values), formats.from_attenuation(attenuation, notes)


def _in_order(path: Path, degrees: Floats, gain_db: Floats, notes: list[str]) -> AzimuthCut:
    if np.abs(degrees).max() > 720 or gain_db.max() > 100:
        raise InputError(f"{path}: an angle is beyond 360°, or a gain beyond 100 dB. Correct it.")
    angles, first, which = np.unique(
        (degrees % 360).round(6), return_index=True, return_inverse=True
    )
    if (differs := np.abs(gain_db - gain_db[first][which]) > 0.5).any():
        raise InputError(f"{path}: {degrees[differs][0]:g}° has two gains. Keep one cut only.")
    if (gap := np.diff(angles, append=angles[0] + 360).max()) > _WIDEST_GAP_DEG:
        raise InputError(
            f"{path}: the pattern in azimuth leaves out {gap:.0f}°. Give it all the way round, in "
            "degrees."
        )
    notes.append(f"Read the pattern in azimuth from {path.name}, clockwise from the bearing.")
    return AzimuthCut(angles, gain_db[first] - gain_db.max(), tuple(dict.fromkeys(notes)))


def companion_of(path: Path) -> Path | None:
    """SPLAT! keeps the two cuts in two files of one name."""
    others = (path.with_suffix(suffix) for suffix in (".az", ".AZ") if path.suffix.lower() == ".el")
    return next((other for other in others if other.is_file()), None)


def read_azimuth(
    path: Path,
    *,
    values: str | None = None,
    phi_deg: float | None = None,
    is_vertical: bool = False,
) -> AzimuthCut | None:
    """Read a table, or a file of MSI Planet, SPLAT!, Radio Mobile or NEC. `is_vertical`: it was
    given for its vertical cut, and may well have no other."""
    notes: list[str] = []
    grid = read_grid(path, KEY, notes)
    if not grid.uncommented:
        raise InputError(f"{path}: it holds no pattern. Check `{KEY}.file`.")
    format = formats.format_of(grid, in_azimuth=True)
    if values and format != "table":
        raise InputError(
            f"{path}: `{KEY}.values` does not apply to the format {format}. Remove it."
        )
    found = None
    if format == "splat_azimuth":
        found = _of_splat(grid, notes)
    elif format == "nec":
        found = _of_nec(grid, phi_deg, notes)
    elif format in ("msi", "radio_mobile"):
        found = _of_a_maker(grid, format, notes)
    elif format == "table" and not is_vertical:
        angle, gain = read_columns(grid, (_ANGLE, GAIN), None, KEY, notes)
        if not {"elevation", "el", "theta", "zenith"} & {*words(angle.heading)}:
            found = to_floats(angle.values), gains_of(gain, angle, values, KEY, notes)[0]
    if found is None and not is_vertical:
        raise InputError(f"{path}: it holds no pattern in azimuth. Check `{KEY}.file`.")
    return None if found is None else _in_order(path, *found, notes)
