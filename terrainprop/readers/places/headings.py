"""What the columns of a table of places are, from their headings."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from terrainprop.readers.tables.layout import Role
from terrainprop.readers.tables.units import LENGTH, unknown_unit, words

_LATITUDE = Role(
    "latitude",
    r"lat|latitud(?:e|ine)?|lattitude|(?:geo|gps|dd)lat|latd[d]?|breite\w*|breedte\w*|bredde\w*"
    "|szerokość|широта|緯度|纬度",
    "y|northing|north|nord",
)
_LONGITUDE = Role(
    "longitude",
    r"lon|lng|long|longitud(?:e|ine)?|(?:geo|gps|dd)long?|long?d[d]?|l(?:ä|ae)nge(?:ngrad)?"
    r"|lengte\w*|l[eæ]ngde\w*|długość|долгота|経度|经度",
    "x|easting|east|ost",
    "name|description|text|term",
)
_POSITION = Role(
    "position",
    r"position|coord\w*|koord\w*|gps|latlo?ng?|lonlat|wkt|geometry|location|posición|posição",
    "",
)
_NAMES = (  # the best first
    "name|nom|nombre|nome|naam|navn|namn|nazwa|название|имя|名前|名称|bezeichnung",
    "site|sensor|station|gateway|node|device|label|title|point|waypoint|call|callsign|tower|mast"
    "|standort|sitio|location|place|customer",
    "id|no|nr|number|code|ref",
)
_PARTS = ("d|deg|degrees?|grad", "m|min|minutes?|minuten", "s|sec|seconds?|sekunden")
_HEMISPHERE = re.compile("hemi(?:sphere)?|ref|dir|direction|ns|ew")
_LETTERS = {"latitude": (["n", "s"], ["ns"]), "longitude": (["e", "w"], ["ew"], ["w", "e"])}
_NEGATIVE = {"latitude": {"s", "south"}, "longitude": {"w", "west"}}

_NOT_A_HEMISPHERE = {"d", "m", "n", "e", "north", "east", "negative", "minus"}

_NOT_A_MAST = (
    "asl|amsl|masl|msl|sea|nn|nhn|elev|elevation|altitude|alt|terrain|dem|gps|site|tree|trees"
    "|building|roof|canopy|clutter|water|max|maximum|gelände|meer"
)
_USUAL = {
    "height_m": Role(
        "",
        r"height|hgt|ht|agl|(?:antennen|mast)?h(?:ö|oe)he|hauteur|altura|altezza|hoogte",
        "",
        _NOT_A_MAST,
    ),
    "power_dbm": Role(
        "",
        r"power|pwr|txpower|(?:sende)?leistung|puissance|pot[eê]n[cz]i?a",
        "",
        "e[i]?rp|rx|received|supply|solar|consumption",
    ),
    "gain_dbi": Role("", r"gain|(?:antennen)?gewinn|ganancia|ganho|guadagno", "", "path|lna"),
    "losses_db": Role(
        "", r"loss|losses|\w*verluste?|\w*dämpfung|pertes|pérdidas", "", "path|packet|return|free"
    ),
    "sensitivity_dbm": Role("", r"sensitivity|sens|empfindlichkeit|sensibili\w+", ""),
    "bearing_deg": Role("", "bearing|azimuth|azimut", "", "pattern|beamwidth|magnetic|mag"),
}
_UNITS = {
    "power_dbm": {
        "dbm": "dBm",
        "dbw": "dBW",
        "w": "W",
        "watt": "W",
        "watts": "W",
        "mw": "mW",
        "kw": "kW",
    },
    "gain_dbi": {"dbi": "dBi", "dbd": "dBd", "db": "dBi"},
    "losses_db": {"db": "dB"},
    "sensitivity_dbm": {"dbm": "dBm", "dbw": "dBW"},
    "bearing_deg": {"deg": "deg", "degrees": "deg", "true": "deg"},
}
_ASSUMED = {
    "height_m": "m",
    "gain_dbi": "dBi",
    "losses_db": "dB",
    "sensitivity_dbm": "dBm",
    "bearing_deg": "deg",
}


class Angle(NamedTuple):
    """The columns of a latitude or a longitude: one, or degrees, minutes and seconds."""

    parts: tuple[int, ...]
    hemisphere: int | None = None
    is_negative: bool = False  # as under `Longitude (W)`


class KeyColumn(NamedTuple):
    key: str
    unit: str | None  # of its bare numbers; None if that is not known
    is_exact: bool  # whether the heading is the key itself


def _is_negative(said: list[str], axis: str) -> bool:
    """Not under `D M S` or `N/S`, nor under `West is negative`, whose values have their signs."""
    return bool(_NEGATIVE[axis] & {*said}) and not _NOT_A_HEMISPHERE & {*said}


def angles(headings: Sequence[str], axis: str) -> list[Angle]:
    """Every way in which the headings give the `latitude`, or the `longitude`."""
    role, other = (_LATITUDE, _LONGITUDE) if axis == "latitude" else (_LONGITUDE, _LATITUDE)
    scores = [role.match(name) * (other.match(name) < 2) for name in headings]
    found = [at for at, score in enumerate(scores) if score == max(scores) > 0]
    said = [words(name) for name in headings]
    letters = [at for at in found if any(map(_HEMISPHERE.fullmatch, said[at]))]
    letters += [
        at
        for at, own in enumerate(said)
        if any(own[-len(w) :] == w for w in _LETTERS[axis]) and found != [at]
    ]
    found = [at for at in found if at not in letters]
    hemisphere = letters[0] if letters else None
    parts = [[at for at in found if any(re.fullmatch(p, w) for w in said[at])] for p in _PARTS]
    split = tuple(own[0] for own in parts if len(own) == 1)
    if len(split) > 1 and len({*split}) == len(split) == len(found):
        return [Angle(split, hemisphere)]
    return [Angle((at,), hemisphere, _is_negative(said[at], axis)) for at in found]


def positions(headings: Sequence[str]) -> list[tuple[int, bool]]:
    """The columns that may hold both angles, and whether the longitude comes first in each."""
    found = []
    for at, name in enumerate(headings):
        if _POSITION.match(name) or _LATITUDE.match(name) == _LONGITUDE.match(name) == 2:
            order = [
                w for w in words(name) if _LATITUDE.match(w) or _LONGITUDE.match(w) or w == "lonlat"
            ]
            found.append((at, bool(order) and not _LATITUDE.match(order[0])))
    return found


def name_column(headings: Sequence[str], free: Sequence[int]) -> int | None:
    for pattern in _NAMES:
        found = [at for at in free if any(re.fullmatch(pattern, w) for w in words(headings[at]))]
        if found:
            return min(found, key=lambda at: len(words(headings[at])))
    return None


def _unit(key: str, heading: str) -> str | None:
    if key == "height_m":
        named = LENGTH.named_in(heading)
        if unknown_unit(re.sub("(?i)agl", "", heading), LENGTH) or len(named) > 1:
            return None
        return named[0] if named else "m"
    if named := [
        unit for word, unit in _UNITS[key].items() if word in re.findall(r"[a-z]+", heading.lower())
    ]:
        return named[0]
    return None if re.search(r"[(\[]\s*[^\W\d]", heading) else _ASSUMED.get(key)


def key_column(heading: str, section: str, keys: Container[str]) -> KeyColumn | None:
    """`keys` are those of the scenario's `section` that a column may set."""
    key = "_".join(re.sub(r"\s*\.\s*", ".", heading).lower().split()).removeprefix(f"{section}.")
    if key in keys:
        return KeyColumn(key, "", True)
    said = words(heading)
    if "." in key and key.partition(".")[0] in ("transmitter", "receivers"):
        return None  # it is of the other end
    if "ground" in said and "above" not in said:
        return None
    if "agl" in said and not {"max", "maximum", "tree", "building"} & {*said}:
        return KeyColumn("height_m", _unit("height_m", heading), False)
    if {"mast", "antenna", "pole"} & {*said} and len(said) == 2 and LENGTH.named_in(heading):
        return KeyColumn("height_m", _unit("height_m", heading), False)
    found = [key for key, role in _USUAL.items() if role.match(heading)]
    return KeyColumn(found[0], _unit(found[0], heading), False) if len(found) == 1 else None
