"""From a measured column to path loss: it may be a loss, a gain, a level or a field strength."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.errors import InputError
from terrainprop.readers.tables.layout import Role
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.table import Column
from terrainprop.readers.tables.titles import without_quantities
from terrainprop.readers.tables.units import words

_POWER, _FIELD = "received_power_dbm", "field_strength_dbuv_per_m"
_RATIOS = {
    "path_gain_db": Role("path gain", "(?:path)?gain", "pg"),
    "path_loss_db": Role("path loss", "(?:path)?loss|attenuation", "pl|lb?"),
}
_LEVEL_WORDS = (
    "dbm|dbw|dbu|dbuv|rssi|rsrp|rscp|rxlev|rsl|received|level|field|strength|power|signal"
)
_LEVEL = Role(
    "received level", _LEVEL_WORDS, "p?rx|pr|e", unless="tx|transmit\\w*|sea|ground|noise"
)
_ROLES = _RATIOS | {_POWER: _LEVEL, _FIELD: _LEVEL}
_PER_METRE = re.compile(r"(?i)db\W*[uµμ]v(?:\W*|\W*per\W*|_per_|_)m(?![a-z])|dbu(?![a-z])")
_OTHER_UNIT = re.compile(r"(?i)db\W*[uµμm]v|dbf|dbfs|(?<![a-z])[munpµμ]?[wv](?![a-z])")
_IMPEDANCE_OHM = 376.730313
_MAX_LOSS_DB = 500
_OPTION = "`measurements.quantity`"


class Link(NamedTuple):
    """What turns a level into a loss."""

    frequency_hz: float
    eirp_dbm: float
    receiver_gain_dbi: float


class _Any(Role):
    def match(self, heading: str) -> int:
        """A column of loss or gain is preferred to one of levels."""
        ratio = max(role.match(heading) for role in _RATIOS.values())
        return ratio + 4 if ratio else _LEVEL.match(heading)


def role_of(quantity: str | None, path: Path) -> Role:
    if quantity is not None and quantity not in _ROLES:
        raise InputError(f"{path}: set {_OPTION} to one of {list(_ROLES)}.")
    return _ROLES[quantity] if quantity else _Any("path loss", "", "")


def _level_in(text: str) -> tuple[str, float] | None:
    """The kind of level that a text's unit stands for, and what to add to reach our unit."""
    found = set(words(text))
    if _PER_METRE.search(text):
        return _FIELD, 0.0
    if re.search(r"(?i)dbw(?!\W*m|[a-z])", text):
        return _POWER, 30.0
    in_dbm = re.search(r"(?i)dbm(?![a-z])", text) or found & {"rssi", "rsrp", "rscp", "rsl"}
    return (_POWER, 0.0) if in_dbm else None


def _stated(level: Column) -> tuple[list[str], float]:
    """The quantities that the file names, and what to add to its values."""
    if own := _level_in(level.heading):
        return [own[0]], own[1]
    if named := [name for name, role in _RATIOS.items() if role.match(level.heading)]:
        return named, 0.0
    for row in level.layout.titles:
        text = without_quantities(" ".join(row.cells))
        is_setting = re.search(r"(?i)\b(tx|transmit\w*|e?i?rp)\b", text) and re.search(r"\d", text)
        if not is_setting and (own := _level_in(text)):
            return [own[0]], own[1]
    return [], 0.0


def _by_sign(level: Column, distance_m: Floats, values: Floats, notes: list[str]) -> str:
    if _LEVEL.match(level.heading) or _OTHER_UNIT.search(level.heading):
        raise InputError(
            f"{level.where_heading}: the header {level.heading!r} may be a received level, but not "
            f"in dBm or dBµV/m. Set {_OPTION} to one of {', '.join(_ROLES)}."
        )
    near, far = np.array_split(values[np.argsort(distance_m)], 2) if len(values) > 5 else ([0], [0])
    titles = " ".join(cell for row in level.layout.titles for cell in row.cells)
    if values[0] > 0 and (np.mean(near) > np.mean(far) + 3 or "field strength" in titles.lower()):
        raise InputError(
            f"{level.where(0)}: these values may be a field strength or a received level, which "
            f"falls with distance, and not a loss. Set {_OPTION} to one of {', '.join(_ROLES)}."
        )
    odd = np.flatnonzero(values * values[0] <= 0)
    if odd.size:
        raise InputError(
            f"{level.where(int(odd[0]))}: the values are neither all negative (gain) nor all "
            f"positive (loss). Set {_OPTION} to one of {', '.join(_ROLES)}."
        )
    quantity = "path_gain_db" if values[0] < 0 else "path_loss_db"
    notes.append(
        f"Took the values as {_RATIOS[quantity].name} in dB, from their sign. If they are levels "
        f"in dBm or dBµV/m, set {_OPTION}."
    )
    return quantity


def _from_level(
    level: Column, values: Floats, quantity: str, link: Link | None, notes: list[str]
) -> Floats:
    what = "received level in dBm" if quantity == _POWER else "field strength in dBµV/m"
    if link is None:
        raise InputError(
            f"{level.where_heading}: this is a {what}, not a loss. Give `transmitter.power_dbm`, "
            "and the antennas' `gain_dbi`, so that it can be turned into one."
        )
    if quantity == _POWER:
        budget_db = link.eirp_dbm + link.receiver_gain_dbi
    else:  # an isotropic antenna takes E²λ²/4πη from a field E
        aperture_m2 = (LIGHT_SPEED / link.frequency_hz) ** 2 / (4 * np.pi)
        budget_db = link.eirp_dbm + 90 - 10 * np.log10(aperture_m2 / _IMPEDANCE_OHM)
    notes.append(
        f"Turned the {what} into path loss, for an EIRP of {link.eirp_dbm:g} dBm"
        + (
            f" and a receiving gain of {link.receiver_gain_dbi:g} dBi."
            if quantity == _POWER
            else "."
        )
    )
    return budget_db - values


def path_loss_db(
    level: Column, distance_m: Floats, quantity: str | None, link: Link | None, notes: list[str]
) -> Floats:
    named, offset_db = _stated(level)
    values = to_floats(level.values) + offset_db
    if (quantity and named and quantity not in named) or (
        quantity and not named and _OTHER_UNIT.search(level.heading)
    ):
        raise InputError(
            f"{level.where_heading}: the header {level.heading!r} contradicts {_OPTION}. "
            "Remove or correct one."
        )
    quantity = quantity or (
        named[0] if len(named) == 1 else _by_sign(level, distance_m, values, notes)
    )
    if quantity in _RATIOS:
        loss_db = 0.0 - values if quantity == "path_gain_db" else values
    else:
        loss_db = _from_level(level, values, quantity, link, notes)
    if loss_db.max() < 0:
        raise InputError(
            f"{level.where(0)}: as {_ROLES[quantity].name}, every value has the wrong sign. "
            f"Loss is positive and gain negative: correct the header or {_OPTION}."
        )
    if np.abs(loss_db).max() > _MAX_LOSS_DB:
        at = int(np.abs(loss_db).argmax())
        raise InputError(
            f"{level.where(at)}: {level.values[at]} dB cannot be a measurement. "
            "Delete the row, or check `measurements.columns`."
        )
    return loss_db
