"""A table of angles and gains: what its angles count from, and what its values are."""

import re
from decimal import Decimal

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.antennas.formats import (
    DIPOLE_GAIN_DBI,
    KEY,
    Cut,
    azimuth_only,
    from_attenuation,
    from_ratio,
)
from terrainprop.readers.tables.columns import Columns
from terrainprop.readers.tables.layout import Role
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import Column, read_columns
from terrainprop.readers.tables.titles import without_quantities
from terrainprop.readers.tables.units import words

_ANGLE = Role("elevation", r"elev\w*|el|theta|θ|zenith|depression", "angle|deg|degrees")
GAIN = Role(
    "gain",
    "gain|directivity|attenuation|loss",
    "g|db[id]?|pattern|relative|rel|field|power|e|amplitude|voltage|magnitude",
)
_ANGLES_BY_WORD = {"theta": "zenith", "θ": "zenith", "zenith": "zenith", "depression": "depression"}
_DECIBELS = {"db", "dbi", "dbd"}
_FIELD = {"field", "voltage", "volts", "amplitude", "e", "emax"}
_RATIO = {"linear", "lin", "ratio", "percent", "magnitude"}
_SKYWARD_DEG = 45


def _titles(column: Column) -> str:
    return " ".join(" ".join(row.cells) for row in column.layout.titles).lower()


def _kind_of_values(
    gain: Column, angle: Column, given: str | None, key: str, notes: list[str]
) -> str:
    """db, attenuation, field or power."""
    named, values = set(words(gain.heading)), to_floats(gain.values)
    if not named & (_DECIBELS | _FIELD | _RATIO | {"power"}):
        titles = without_quantities(_titles(gain))
        named |= set(words(titles)) & _DECIBELS
        named |= (
            {"field"} if re.search(r"(relative|normali[sz]ed) (field|voltage)", titles) else set()
        )
    stated = None
    if named & {"attenuation", "loss"}:
        stated = "attenuation"
    elif named & _DECIBELS:
        stated = "db"
    elif named & (_FIELD | {"power"}) and values.min() >= 0:
        stated = "field" if named & _FIELD else "power"
    if given and stated and given != stated and (given, stated) != ("attenuation", "db"):
        raise InputError(
            f"{gain.where_heading}: the header {gain.heading!r} contradicts `{key}.values`. "
            "Remove or correct one."
        )
    peaks_at_1 = values.min() >= 0 and values.max() == 1 and values.min() < 0.5
    if given or (stated and not (stated == "db" and peaks_at_1)):
        return given or stated or ""
    degrees = to_floats(angle.values)
    nearest = int(np.abs(degrees).argmin())
    like_ratios = values.max() <= 1.001 or values.max() == 100 or values.min() < values.max() / 5
    like_ratios |= np.ptp(degrees) >= 120 and np.ptp(values) > 0  # decibels would go below 0
    doubtful = values.min() >= 0 and values.any() and (like_ratios or values[nearest] == 0)
    if doubtful or named & _RATIO or "%" in gain.heading:
        raise InputError(
            f"{gain.where_heading}: the values, {values.min():g} to {values.max():g}, may be a "
            f"linear ratio and not a gain in dB. Set `{key}.values` to field, power, db or "
            "attenuation."
        )
    notes.append(f"The values have no unit: assumed dB (`{key}.values`).")
    return "db"


def _kind_of_angles(angle: Column, gain_db: Floats, given: str | None, notes: list[str]) -> str:
    """elevation, zenith or depression."""
    named, degrees = words(angle.heading), to_floats(angle.values)
    about = _titles(angle)
    if {"phi", "az", "azimuth", "bearing"} & {*named} or (
        re.search(r"(azimuth\w*|horizontal|h-plane) (pattern|cut|plane)", about)
        and not re.search("elevation|vertical|e-plane", f"{about} {angle.heading.lower()}")
    ):
        raise azimuth_only(angle.where_heading)
    reach = np.abs(degrees).max()
    if {"rad", "radians"} & {*named} or np.isclose(reach, np.pi * np.r_[0.5, 1, 2], 5e-3).any():
        raise InputError(f"{angle.where_heading}: the angles are in radians. Give them in degrees.")
    if given:
        return given
    stated = next((_ANGLES_BY_WORD[word] for word in named if word in _ANGLES_BY_WORD), None)
    above_horizon = 90 - np.abs(np.abs((degrees + 180) % 360 - 180) - 90)
    peak = above_horizon[gain_db == gain_db.max()]
    if stated == "zenith" and peak.max() < _SKYWARD_DEG and "zenith" not in named:
        raise InputError(
            f"{angle.where_heading}: with theta from the zenith, this antenna would point straight "
            f"up or down. Set `{KEY}.angles` to zenith if it does, or else to elevation."
        )
    is_plain = any(word.startswith("el") for word in named) and -90 <= degrees.min() < 0
    if stated is None and peak.min() > _SKYWARD_DEG and not (is_plain and reach <= 90):
        raise InputError(
            f"{angle.where_heading}: the gain peaks at {degrees[gain_db.argmax()]:g}°, so the "
            f"angles may count from the zenith and not from the horizon. Set `{KEY}.angles` to "
            "zenith, or to elevation if the antenna does point that way."
        )
    if stated is None and not any(word.startswith("el") for word in named):
        notes.append(f"Took the angles as elevations, positive up (`{KEY}.angles`).")
    return stated or "elevation"


def gains_of(
    gain: Column, angle: Column, values: str | None, key: str, notes: list[str]
) -> tuple[Floats, float | None]:
    """In dB, and the dBi that 0 dB stands for, if the table says."""
    kind, reference_dbi = _kind_of_values(gain, angle, values, key, notes), None
    named = words(gain.heading)
    if kind == "attenuation":
        notes.append("Read the values as attenuation below the peak.")
        gain_db = from_attenuation(gain, notes)
    elif kind == "db":
        gain_db = to_floats(gain.values)
        reference_dbi = 0.0 if "dbi" in named else DIPOLE_GAIN_DBI if "dbd" in named else None
        if reference_dbi is None:
            notes.append(
                "The header names neither dBi nor dBd, so the gains are taken as relative."
            )
    else:
        notes.append(f"Read the values as ratios of the {kind}.")
        gain_db = from_ratio(gain, 20 if kind == "field" else 10)
    return gain_db, reference_dbi


def read_table(
    grid: Grid, columns: Columns | None, angles: str | None, values: str | None, notes: list[str]
) -> Cut:
    angle, gain = read_columns(grid, (_ANGLE, GAIN), columns, KEY, notes)
    gain_db, reference_dbi = gains_of(gain, angle, values, KEY, notes)
    elevation, counted = angle.values, _kind_of_angles(angle, gain_db, angles, notes)
    for at, degrees in enumerate(elevation):
        if abs(degrees) > 360:
            raise InputError(f"{angle.where(at)}: the angle is beyond 360°. Correct it.")
    if counted == "zenith":
        notes.append("Read the angles as counted from the zenith, so that 90° is the horizon.")
        elevation = [Decimal(90) - degrees for degrees in elevation]
    elif counted == "depression":
        notes.append("Read the angles as counted down from the horizon.")
        elevation = [-degrees for degrees in elevation]
    elif max(map(abs, elevation)) > 180:
        notes.append("Wrapped the angles into ±180°, so that 350° is 10° below the horizon.")
    return Cut(elevation, gain_db, reference_dbi, angle.where)
