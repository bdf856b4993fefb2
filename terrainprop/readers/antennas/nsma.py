"""NSMA WG16.99.050 and TIA-804 (.adf): lines of `KEY:,value`, and a list of angles and gains
under each PATCUT. Elevations are positive up."""

import re
from dataclasses import replace
from typing import NamedTuple

from terrainprop.errors import InputError
from terrainprop.readers.antennas.cuts import DIPOLE_GAIN_DBI, Cut, Format, Options, from_ratio
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.rows import Grid, Row, make_row
from terrainprop.readers.tables.table import parse_columns

_RECORD = re.compile(r'"?([A-Z][A-Z0-9]{5}):"?[,;\s]*(.*)')
_NUMBER = re.compile(r'"?([-+]?(?:\d{1,9}(?:[.,]\d{0,20})?|\.\d{1,20}))')
_REFERENCES_DBI = {"DBI": 0.0, "DBD": DIPOLE_GAIN_DBI}
_PLANES = {"vertical": ("V", "EL"), "horizontal": ("H", "AZ")}
_LEVEL_DEG = 1.0


class _Section(NamedTuple):
    """One PATCUT, with the last value of each key up to its points."""

    keys: dict[str, str]
    points: list[Row]

    def number(self, key: str) -> float | None:
        match = _NUMBER.match(self.keys.get(key, ""))
        return float(match[1].replace(",", ".")) if match else None


def _sections(grid: Grid) -> list[_Section]:
    keys, sections = dict[str, str](), list[_Section]()
    for row in grid.uncommented:
        text = ",".join(row.cells).upper()
        if record := _RECORD.fullmatch(text.partition("!")[0].strip(" ,;")):
            keys = keys | {record[1]: re.split(r",(?!\d)", record[2])[0]}
        elif "PATCUT" in keys and "ENDFIL" not in keys:
            if not sections or sections[-1].keys is not keys:
                sections.append(_Section(keys, []))
            cells = "\n".join(row.cells).partition("!")[0].split("\n")
            sections[-1].points.append(make_row(row.number, cells))
    return sections


def _chosen(grid: Grid, plane: str, options: Options, notes: list[str]) -> _Section | None:
    """The co-polar cut in this plane, at the frequency that is asked for."""
    sections = [each for each in _sections(grid) if each.keys["PATCUT"] in _PLANES[plane]]
    sections = [each for each in sections if len({*each.keys.get("POLARI", "").split("/")}) == 1]
    if not sections:
        return None
    megahertz = sorted({each.number("PATFRE") or 0.0 for each in sections})
    if len(megahertz) > 1:
        if options.frequency_hz is None:
            raise InputError(
                f"{grid.path}: this NSMA file has patterns at {', '.join(map(str, megahertz))} "
                f"MHz. Set `{options.key}.frequency_hz`, and the nearest is read."
            )
        nearest = min(megahertz, key=lambda value: abs(1e6 * value - (options.frequency_hz or 0)))
        sections = [each for each in sections if (each.number("PATFRE") or 0.0) == nearest]
    own = "V/V" if options.vertical else "H/H"
    section = next((each for each in sections if each.keys.get("POLARI") == own), sections[0])
    about = [
        section.keys.get("POLARI"),
        section.number("PATFRE") and f"{section.keys['PATFRE']} MHz",
    ]
    notes.append(
        f"Read the {plane} cut of an NSMA file ({', '.join(map(str, filter(None, about)))})."
    )
    return section


def _with_whole_numbers(grid: Grid, points: list[Row], notes: list[str]) -> list[Row]:
    """A third value is a phase, unless it is the decimals of a gain that has a decimal comma."""
    rest = [",".join(row.cells[2:]) for row in points if row.cells[2:]]
    if grid.separator != "," or not rest or any("." in row.folded for row in points):
        return points
    widths = set(map(len, rest))
    if not (all(map(str.isdecimal, rest)) and (len(widths) == 1 or max(widths) <= 2)):
        raise InputError(
            f"{grid.where(points[0])}: these commas may separate values or mark decimals. Save "
            "the NSMA file with decimal points."
        )
    notes.append("Each line's second comma was read as a decimal mark.")
    return [row._replace(cells=[row.cells[0], ".".join(row.cells[1:])]) for row in points]


def _cut(grid: Grid, section: _Section, key: str, notes: list[str]) -> Cut:
    points, announced = section.points, section.number("NUPOIN")
    if announced and len(points) < announced - 1:  # many files count both −180° and 180°
        raise InputError(
            f"{grid.where(points[-1])}: this NSMA cut ends after {len(points)} of its "
            f"{announced:g} points. Restore the missing lines or correct NUPOIN."
        )
    points = _with_whole_numbers(grid, points, notes)
    angle, value = parse_columns(
        replace(grid, separator=None), Layout([], None, points), (0, 1), notes
    )
    of_peak, _, of_points = section.keys.get("GUNITS", "").partition("/")
    if of_points not in ("DBR", "LIN", *_REFERENCES_DBI):
        raise InputError(
            f"{grid.path}: an NSMA file needs the units of its gain and of its points, as in "
            "`GUNITS:,DBI/DBR`. Add or correct that line."
        )
    gain_db = from_ratio(value, 20, key) if of_points == "LIN" else to_floats(value.values)
    reference_dbi, peak = _REFERENCES_DBI.get(of_points), section.number("MDGAIN")
    if reference_dbi is None and peak is not None and of_peak in _REFERENCES_DBI:
        reference_dbi = peak + _REFERENCES_DBI[of_peak] - max(gain_db.max(), 0.0)
    return Cut(angle.values, gain_db, reference_dbi, angle.where)


def _vertical(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    if (section := _chosen(grid, "vertical", options, notes)) is None:
        return None
    cut = _cut(grid, section, options.key, notes)
    peak_deg, tilt_deg = cut.angle_deg[cut.gain_db.argmax()], abs(section.number("ELTILT") or 0)
    is_mirrored = tilt_deg > _LEVEL_DEG and abs(float(peak_deg) - tilt_deg) <= _LEVEL_DEG
    if is_mirrored and not options.angles:
        raise InputError(
            f"{grid.path}: this NSMA file states a downtilt of {tilt_deg:g}°, but its beam points "
            f"up by {peak_deg}°. Set `{options.key}.angles` to depression if its angles count "
            "down, or to elevation."
        )
    return cut


def _horizontal(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    section = _chosen(grid, "horizontal", options, notes)
    return None if section is None else _cut(grid, section, options.key, notes)


def _recognises(grid: Grid) -> bool:
    return any(row.folded.startswith(("patcut:", "revnum:")) for row in grid.uncommented)


NSMA = Format("nsma", _recognises, _vertical, _horizontal, ("frequency_hz", "angles"))
