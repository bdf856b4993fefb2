"""A table of angles and gains: what its angles count from, and what its values are."""

import re

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.antennas.cuts import (
    DIPOLE_GAIN_DBI,
    Cut,
    Format,
    Options,
    from_attenuation,
    from_ratio,
)
from terrainprop.readers.tables.columns import Columns
from terrainprop.readers.tables.layout import Role, find_layout
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import Column, read_columns
from terrainprop.readers.tables.titles import without_quantities
from terrainprop.readers.tables.units import words

_ELEVATION = Role("elevation", r"elev\w*|el|theta|θ|zenith|depression", "angle|deg|degrees")
_AZIMUTH = Role("azimuth", r"azim\w*|az|bearing|phi|φ", "angle|deg|degrees")
_GAIN = Role(
    "gain",
    "gain|directivity|attenuation|loss",
    "g|db[id]?|pattern|relative|rel|field|power|e|amplitude|voltage|magnitude|co|copol\\w*",
    unless=r"cross\w*|xpol\w*|xpd",
)
_VERTICAL = Role("vertical cut", r"vert\w*|elev\w*|vrp", "v|el", r"pol\w*|angle|deg\w*")
_HORIZONTAL = Role("horizontal cut", r"hor\w*|azim\w*|hrp", "h|az", r"pol\w*|angle|deg\w*")
_FIELD_PLANE = re.compile(r"(?i)(?<![a-z])([eh])[\W_]*(?:plane|ebene)|plano?\W*([eh])(?![a-z])")
_INITIAL = re.compile(r"(?i)([eh])(?:[\W_]+(?:db[id]?\W*)?)?")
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
    named, values = set(words(_FIELD_PLANE.sub("", gain.heading))), to_floats(gain.values)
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


def _kind_of_angles(angle: Column, gain_db: Floats, options: Options, notes: list[str]) -> str:
    """elevation, zenith or depression."""
    named, degrees, given, key = (
        words(angle.heading),
        to_floats(angle.values),
        options.angles,
        options.key,
    )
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
            f"up or down. Set `{key}.angles` to zenith if it does, or else to elevation."
        )
    is_plain = any(word.startswith("el") for word in named) and -90 <= degrees.min() < 0
    if stated is None and peak.min() > _SKYWARD_DEG and not (is_plain and reach <= 90):
        raise InputError(
            f"{angle.where_heading}: the gain peaks at {degrees[gain_db.argmax()]:g}°, so the "
            f"angles may count from the zenith and not from the horizon. Set `{key}.angles` to "
            "zenith, or to elevation if the antenna does point that way."
        )
    if stated is None and not any(word.startswith("el") for word in named):
        notes.append(f"Took the angles as elevations, positive up (`{key}.angles`).")
    return stated or "elevation"


def _gains(
    gain: Column, angle: Column, options: Options, notes: list[str]
) -> tuple[Floats, float | None]:
    """In dB, and the dBi that 0 dB stands for, if the table says."""
    kind, reference_dbi = _kind_of_values(gain, angle, options.values, options.key, notes), None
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
        gain_db = from_ratio(gain, 20 if kind == "field" else 10, options.key)
    return gain_db, reference_dbi


def _planes(names: list[str], vertical: bool) -> list[Role | None]:
    """The cut that each column's name stands for. The E-plane is that of the polarisation."""
    planes: list[Role | None] = []
    has_v_plane = any(_VERTICAL.match(name) and "plane" in name.lower() for name in names)
    for name in names:
        named = [role for role in (_VERTICAL, _HORIZONTAL) if role.match(name)]
        if (field := _FIELD_PLANE.search(name)) and not has_v_plane:
            is_electric = (field[1] or field[2]).lower() == "e"
            named = [_VERTICAL if is_electric == vertical else _HORIZONTAL]
        planes.append(named[0] if len(named) == 1 else None)
    return planes


def _of_the_plane(grid: Grid, plane: Role, options: Options, notes: list[str]) -> Columns | None:
    """The columns of one cut, if the table has one column of angles and one for each cut."""
    header = find_layout(grid, (_ELEVATION, _GAIN), options.key, []).header
    names = header.cells if header else []
    if {initial[1].lower() for initial in map(_INITIAL.fullmatch, names) if initial} == {"e", "h"}:
        names = [f"{name[0]}-plane" if _INITIAL.fullmatch(name) else name for name in names]
    angle = next((at for at, name in enumerate(names) if _ELEVATION.match(name) == 1), 0)
    planes = _planes(names, options.vertical)
    # Beside named angles or a total, `vertical` and `horizontal` are polarisations.
    is_named = any(role.match(name) == 2 for role in (_ELEVATION, _AZIMUTH) for name in names[:1])
    if "total" in words(" ".join(names)) or (is_named and not any(map(_FIELD_PLANE.search, names))):
        return None
    own = [at for at, each in enumerate(planes) if each is plane and at != angle]
    others = [at for at, each in enumerate(planes) if each not in (plane, None) and at != angle]
    is_field_plane = any(_FIELD_PLANE.search(names[at]) for at in own + others)
    polarisation = f"{'vertical' if options.vertical else 'horizontal'} polarisation"
    if len(own) == 1 and others:
        notes.append(f"Took {names[own[0]]!r} as the {plane.name}, in {polarisation}.")
        return angle + 1, own[0] + 1
    if header and others and (is_field_plane or len(names) == 2):
        raise InputError(
            f"{grid.where(header)}: in {polarisation}, no single column is in the plane of the "
            f"{plane.name}. Check `polarization`, or set `{options.key}.columns` to the angle and "
            "the gain."
        )
    return None


def _is_in_azimuth(angle: Column) -> bool:
    about = _titles(angle)
    return bool({"phi", "az", "azimuth", "bearing"} & {*words(angle.heading)}) or bool(
        re.search(r"(azimuth\w*|horizontal|h-plane) (pattern|cut|plane)", about)
        and not re.search("elevation|vertical|e-plane", f"{about} {angle.heading.lower()}")
    )


def _vertical(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    columns = options.columns or _of_the_plane(grid, _VERTICAL, options, notes)
    angle, gain = read_columns(grid, (_ELEVATION, _GAIN), columns, options.key, notes)
    gain_db, reference_dbi = _gains(gain, angle, options, notes)
    if _is_in_azimuth(angle):
        return None
    elevation, counted = angle.values, _kind_of_angles(angle, gain_db, options, notes)
    for at, degrees in enumerate(elevation):
        if abs(degrees) > 360:
            raise InputError(f"{angle.where(at)}: the angle is beyond 360°. Correct it.")
    if counted == "zenith":
        notes.append("Read the angles as counted from the zenith, so that 90° is the horizon.")
        elevation = [90 - degrees for degrees in elevation]
    elif counted == "depression":
        notes.append("Read the angles as counted down from the horizon.")
        elevation = [-degrees for degrees in elevation]
    elif max(map(abs, elevation)) > 180:
        notes.append("Wrapped the angles into ±180°, so that 350° is 10° below the horizon.")
    return Cut(elevation, gain_db, reference_dbi, angle.where)


def _horizontal(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    columns = options.columns or _of_the_plane(grid, _HORIZONTAL, options, notes)
    angle, gain = read_columns(grid, (_AZIMUTH, _GAIN), columns, options.key, notes)
    if {"elevation", "el", "theta", "zenith"} & {*words(angle.heading)} and not columns:
        return None
    return Cut(angle.values, *_gains(gain, angle, options, notes), angle.where)


TABLE = Format("table", lambda _: True, _vertical, _horizontal, ("columns", "angles", "values"))
