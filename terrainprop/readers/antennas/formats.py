"""The cuts in the files of antenna makers and of planning programs."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.tables.layout import Layout, note_skipped
from terrainprop.readers.tables.numerals import is_number, rough_value, to_floats
from terrainprop.readers.tables.rows import Grid, Row
from terrainprop.readers.tables.table import Column, numbers_in, parse_columns

DIPOLE_GAIN_DBI = 2.15
KEY = "transmitter.pattern"

_NULL = 1e-20  # stands for a ratio of 0, which has no decibels
_MSI_GAIN = re.compile(r"gain\s*(?:\((db[id])\))?\s*([-+]?\d{1,3}(?:[.,]\d*)?)\s*(db[id]?)?")
_NEC_HEADER = re.compile(r"theta phi (vert|major)\S* (hor|minor)\S* total\b.*")
_NEC_NULL_DB = -999


class Cut(NamedTuple):
    """Gains as a file gives them, at elevations that are positive up, in any order."""

    elevation_deg: list[Decimal]
    gain_db: Floats
    reference_dbi: float | None  # what 0 dB stands for, if the file says
    where: Callable[[int], str]
    leaning_deg: tuple[float, float] = (0.0, 0.0)  # a mechanical tilt in it, and its azimuth


def from_ratio(column: Column, decibels_per_decade: int) -> Floats:
    values = to_floats(column.values)
    if values.min() < 0 or not values.any():
        raise InputError(
            f"{column.where(int(values.argmin()))}: a ratio cannot be negative, nor 0 everywhere. "
            f"If these are decibels, set `{KEY}.values` to db."
        )
    return decibels_per_decade * np.log10(np.maximum(values, _NULL))


def from_attenuation(column: Column, notes: list[str]) -> Floats:
    values = to_floats(column.values)
    if values.max() <= 0 and values.any():
        notes.append("No attenuation is positive, so the values were read as gains.")
        return values
    return 0.0 - values


def azimuth_only(where: object) -> InputError:
    return InputError(
        f"{where}: this is a pattern in azimuth, such as SPLAT!'s .az, and the path needs the "
        f"vertical cut. Give `{KEY}.file` the pattern in elevation, such as the .el file. "
        "An area takes this one as `transmitter.azimuth_pattern.file`."
    )


def format_of(grid: Grid, in_azimuth: bool = False) -> str:
    """msi, nec, radio_mobile, splat or table; or splat_azimuth, if that is of use."""
    format = _format_of(grid)
    if format == "splat_azimuth" and not in_azimuth:
        raise azimuth_only(grid.path)
    return format


def _format_of(grid: Grid) -> str:
    rows, suffix = grid.uncommented, grid.path.suffix.lower()
    texts = [row.folded for row in rows]
    if suffix in (".msi", ".pln") or any(
        re.fullmatch(r"(horizontal|vertical) \d+", text) for text in texts
    ):
        return "msi"
    if any(map(_NEC_HEADER.fullmatch, texts)):
        return "nec"
    if suffix == ".az":
        return "splat_azimuth"
    if len(rows) < 3 or not all(is_number(cell) for row in rows for cell in row.cells):
        return "table"
    if all(len(row.cells) == 1 for row in rows):
        return "radio_mobile"
    if any(len(row.cells) != 2 for row in rows[1:]):
        return "table"
    angle, value = np.array([list(map(rough_value, row.cells)) for row in rows[1:]]).T
    are_ratios = value.min() >= 0 and value.max() <= 1
    if len(rows[0].cells) == 1 and are_ratios and angle.min() >= 0 and angle.max() > 180:
        return "splat_azimuth"
    in_range = angle.min() >= -10 and angle.max() <= 90
    has_tilt = angle[0] == -10 and rough_value(rows[0].cells[0]) >= -10
    return "splat" if are_ratios and in_range and (has_tilt or suffix == ".el") else "table"


def msi_block(grid: Grid, plane: str, notes: list[str]) -> tuple[Column, Column]:
    """The angles and the attenuations of the `horizontal` or the `vertical` cut."""
    rows = grid.uncommented
    starts = [i for i, row in enumerate(rows) if re.fullmatch(rf"{plane} \d+", row.folded)]
    if len(starts) != 1:
        raise InputError(
            f"{grid.path}: an MSI file needs one line such as `{plane.upper()} 360`, and this "
            f"has {len(starts)}. Check that `{KEY}.file` is one whole pattern."
        )
    title, *data = rows[starts[0] :]
    data = data[: next((i for i, row in enumerate(data) if row.folded[:1].isalpha()), None)]
    if not data or title.folded != f"{plane} {len(data)}":
        raise InputError(
            f"{grid.where(title)}: {len(data)} values follow, not as many as announced. "
            "Restore the missing lines or correct the number."
        )
    angle, attenuation = parse_columns(grid, Layout([], None, data), (0, 1), notes)
    return angle, attenuation


def read_msi(grid: Grid, notes: list[str]) -> Cut:
    rows, (angle, attenuation) = grid.uncommented, msi_block(grid, "vertical", notes)
    notes.append("Read the vertical cut of an MSI file, whose angles run down from the horizon.")
    gain_db, reference = from_attenuation(attenuation, notes), _msi_gain_dbi(grid, rows, notes)
    return Cut([-value for value in angle.values], gain_db, reference, angle.where)


def _msi_gain_dbi(grid: Grid, rows: list[Row], notes: list[str]) -> float | None:
    row = next((row for row in rows if re.match(r"gain\b.*\d", row.folded)), None)
    if row is None:
        notes.append("The file gives no GAIN.")
        return None
    match = _MSI_GAIN.fullmatch(row.folded)
    if match is None:
        raise InputError(f"{grid.where(row)}: the gain is unclear. Write it as `GAIN 17.5 dBi`.")
    gain = float(match[2].replace(",", "."))
    if "dbi" in (match[1], match[3]):
        return gain
    notes.append(f"GAIN is in dBd unless it says dBi: added {DIPOLE_GAIN_DBI} dB.")
    return gain + DIPOLE_GAIN_DBI


def read_splat(grid: Grid, notes: list[str]) -> Cut:
    """A line of mechanical tilt and its azimuth, then fields at angles below the horizon."""
    rows, tilt, toward = grid.uncommented, Decimal(0), 0.0
    notes.append("Read a SPLAT! elevation pattern: fields from 0 to 1, at angles that run down.")
    first, second = (rough_value(row.cells[0]) for row in rows[:2])
    if not (first == -10 < second and len(rows[0].cells) == 2):
        top = rows.pop(0)
        tilt = numbers_in(grid, [top], 0, rows[0].cells, notes)[0]
        if tilt:
            toward = (
                float(numbers_in(grid, [top], 1, rows[0].cells, notes)[0]) if top.cells[1:] else 0
            )
            notes.append(
                f"Applied its mechanical tilt of {tilt}° down; a route is taken to run toward the "
                f"tilt's azimuth ({toward:g}°). `{KEY}.tilt_deg` adds to it."
            )
    angle, field = parse_columns(grid, Layout([], None, rows), (0, 1), notes)
    elevation = [-value - tilt for value in angle.values]
    return Cut(elevation, from_ratio(field, 20), None, angle.where, (-float(tilt), toward))


def read_radio_mobile(grid: Grid, notes: list[str]) -> Cut:
    """360 gains in azimuth, then 360 that go from the zenith down the front and up the back."""
    rows = grid.uncommented
    if len(rows) != 720:
        raise InputError(
            f"{grid.path}: it has one column of {len(rows)} values. A Radio Mobile .ant file with "
            "a vertical cut has 720; one of 360 is in azimuth only. Any other table needs a column "
            "of angles."
        )
    rows = rows[360:]
    gain_db = to_floats(numbers_in(grid, rows, 0, [], notes))
    notes.append("Read the vertical cut of a Radio Mobile .ant file.")
    return Cut([Decimal(90 - i) for i in range(360)], gain_db, None, lambda i: grid.where(rows[i]))


def nec_rows(grid: Grid, notes: list[str]) -> list[Row]:
    rows = grid.uncommented
    starts = [i for i, row in enumerate(rows) if _NEC_HEADER.fullmatch(row.folded)]
    if len(starts) > 1:
        raise InputError(
            f"{grid.where(rows[starts[1]])}: this NEC output holds {len(starts)} patterns. "
            "Run it for one frequency, with one RP card."
        )
    below = [row._replace(cells=row.folded.split()) for row in rows[starts[0] + 2 :]]
    count = next((i for i, row in enumerate(below) if not is_number(row.cells[0])), len(below))
    if not count:
        raise InputError(f"{grid.where(rows[starts[0]])}: no gains follow NEC's header.")
    for row in below[count:]:
        if len(row.cells) >= 11 and all(map(is_number, row.cells[:7])):
            raise InputError(f"{grid.where(below[count])}: this line breaks NEC's pattern in two.")
    note_skipped("text", rows[: starts[0]] + below[count:], notes)
    return below[:count]


def read_nec(grid: Grid, phi_deg: float | None, notes: list[str]) -> Cut:
    """The total gain in dBi, at angles theta from the zenith and phi round it."""
    rows = nec_rows(grid, notes)
    theta, phi, total = (numbers_in(grid, rows, index, [], notes) for index in (0, 1, 4))
    planes = sorted({float(each % 180) % 180 for each in phi})
    if phi_deg is None and len(planes) > 1:
        by_theta = {(t, g) for t, g in zip(theta, total, strict=True)}
        if len(set(theta)) == 1:
            raise azimuth_only(grid.path)
        if len(by_theta) > len(set(theta)):
            raise InputError(
                f"{grid.path}: NEC's pattern has cuts at {len(set(phi))} values of phi, and they "
                f"differ. Set `{KEY}.phi_deg` to the one that the path follows."
            )
    front = float(phi[0]) if phi_deg is None else phi_deg
    turn = (to_floats(phi) - front) % 360
    chosen = np.flatnonzero(np.isclose(turn, 0) | np.isclose(turn, 180))
    if not np.isclose(turn, 0).any():
        raise InputError(
            f"{grid.path}: there is no cut at phi = {front:g}°. Check `{KEY}.phi_deg`."
        )
    elevation = [90 - (-theta[at] if turn[at] > 90 else theta[at]) for at in chosen]
    gain_db = to_floats(total)[chosen]
    at_horizon = gain_db[[angle == 0 for angle in elevation]]
    if min(elevation) >= 0 and at_horizon.size and at_horizon.max() < _NEC_NULL_DB:
        raise InputError(
            f"{grid.path}: NEC computed this pattern over a ground, whose reflection would then "
            "count twice. Run the model in free space."
        )
    notes.append(f"Read NEC's total gain at phi = {front:g}°, with theta from the zenith.")
    return Cut(elevation, gain_db, 0.0, lambda at: grid.where(rows[chosen[at]]))
