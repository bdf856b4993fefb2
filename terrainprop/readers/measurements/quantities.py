"""What a column of a log holds, by its header: a loss, a gain, a level, or none of them."""

import re
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.readers.tables.layout import Role
from terrainprop.readers.tables.table import Column
from terrainprop.readers.tables.titles import without_quantities
from terrainprop.readers.tables.units import words

LOSS, GAIN = "path_loss_db", "path_gain_db"
POWER, FIELD = "received_power_dbm", "field_strength_dbuv_per_m"
OPTION = "`measurements.quantity`"
SET_QUANTITY = f"Set {OPTION} to one of {GAIN}, {LOSS}, {POWER}, {FIELD}."

_QUALITY = re.compile(
    r"(?i)(?<![a-z])(?:s/n|c/[ni]|e[bcs]\W?[/_]?[in][o0]|signal.to.noise)(?![a-z])"
    r"|snr|sinr|cinr|cnr|rsrq|rxqual|quality|(?<![a-z])(?:[mb]er|lqi|cqi|margin)(?![a-z])"
)
_OF_EQUIPMENT = (
    "packets?|pkts?|frames?|ping|data|rate|count|cable|feed(?:er|line)?|coax|line|connector|return"
    "|insertion|mismatch|body|antenna|ant|lna|agc|amp|amplifier|preamp|sdr|tuner|system|battery"
)
_OF_A_MODEL = (
    r"free|fspl?|fsl|excess|extra|additional|diffraction|clutter|foliage|rain|penetration"
    r"|predict\w*|model\w*|simulated|calculated|expected|theor\w*"
)
_NOT_THE_PATH = f"{_OF_EQUIPMENT}|{_OF_A_MODEL}"
_RATIOS = {
    GAIN: Role("path gain", "(?:path)?gain", "pg"),
    LOSS: Role("path loss", "(?:path)?loss|attenuation", "pl|lb?"),
}
_LEVEL = Role(
    "received level",
    "dbm|dbw|dbu|dbuv|rssi|rsrp|rscp|rxlev|rsl|received|level|field|strength|power|signal",
    "p?rx|pr|e",
    unless=r"tx|transmit\w*|e?i?rp|sea|ground|noise|battery|sensitivity|threshold|packets?"
    r"|lat\w*|lon\w*|lng|elevation|altitude|height|time|gain",
)
_OF_THE_PATH = re.compile(
    r"(?:(?:measured|meas|mean|median|total) )?(?:loss|pl|pg|lb?)(?: db)?"
    r"|.*\b(?:path|transmission|propagation) ?(?:loss|gain|attenuation)\b.*"
)
_PER_METRE = re.compile(r"(?i)db\W*[uµμ]v(?:\W*|\W*per\W*|_per_|_)m(?![a-z])|dbu(?![a-z])")
_MICROVOLTS = re.compile(r"(?i)db\W*[uµμ]v")
_OTHER_UNIT = re.compile(
    r"(?i)db\W*[uµμm]?v|dbf|%|[(\[]\s*[wv]\s*[)\]]"
    r"|(?<![a-z])(?:[munpµμ][wv]|v/m|watts?|volts?|asu|raw|percent|pct|bars|adc|counts)(?![a-z])"
)
_IN_DBM = {"rssi", "rsrp", "rscp", "rsl"}
_DBUV_TO_DBM = -106.99  # 1 µV across 50 Ω


def _level_unit(text: str) -> tuple[str, float] | None:
    """The kind of level that a text's unit stands for, and what to add to reach our unit."""
    if _PER_METRE.search(text):
        return FIELD, 0.0
    if re.search(r"(?i)dbw(?!\W*m|[a-z])", text):
        return POWER, 30.0
    return (POWER, 0.0) if re.search(r"(?i)dbm(?![a-z])", text) else None


class _Measured(Role):
    """`symbols` holds the quantity that the scenario asks for, if any."""

    def match(self, heading: str) -> int:
        """Each score is over twice the next, so that a column's place does not weigh against it."""
        found, wanted = words(heading), self.symbols
        if _QUALITY.search(heading):
            return 0
        ratios = (role for name, role in _RATIOS.items() if wanted in (name, ""))
        if any(role.match(heading) for role in ratios) and not _level_unit(heading):
            if "%" in heading or any(re.fullmatch(_NOT_THE_PATH, word) for word in found):
                return 0
            return 40 if _OF_THE_PATH.fullmatch(" ".join(found)) else 6
        score = 0 if wanted in _RATIOS else _LEVEL.match(heading)
        unit = _level_unit(heading) or (_IN_DBM & {*found} and not _OTHER_UNIT.search(heading))
        return 16 if score and unit else score


def role_of(quantity: str | None, path: Path) -> Role:
    if quantity not in (None, LOSS, GAIN, POWER, FIELD):
        raise InputError(f"{path}: {quantity!r} is unknown. {SET_QUANTITY}")
    return _Measured(name_of(quantity) if quantity else "path loss or level", "", quantity or "")


def name_of(quantity: str) -> str:
    return _RATIOS.get(quantity, _LEVEL).name


def refuse_quality(headings: list[str], where: str) -> None:
    for heading in filter(_QUALITY.search, headings):
        raise InputError(
            f"{where}: {heading!r} is a ratio to the noise, such as the SNR, and does not give the "
            "path loss. Log the received level in dBm, or add a column of the SNR plus the noise "
            "floor in dBm."
        )


def _titles(column: Column) -> list[str]:
    """Without those that give the transmitter's power."""
    texts = (without_quantities(" ".join(row.cells)) for row in column.layout.titles)
    is_setting = re.compile(r"(?i)(?=.*\d).*\b(tx|transmit\w*|e?i?rp)\b").match
    return [text for text in texts if not is_setting(text[:500])]


def _stated(column: Column, given: str | None, notes: list[str]) -> tuple[list[str], float]:
    """The quantities that the file names, and what to add to its values."""
    heading, found = column.heading, words(column.heading)
    ratios = [name for name, role in _RATIOS.items() if role.match(heading)]
    if ratios and not _level_unit(heading):
        if "%" in heading or any(re.fullmatch(_OF_EQUIPMENT, word) for word in found):
            raise InputError(
                f"{column.where_heading}: {heading!r} is not the loss of the path. Set "
                "`measurements.columns` to a column of path loss or of received levels."
            )
        return ratios, 0.0
    for text in (heading, *_titles(column)):
        if unit := _level_unit(text):
            return [unit[0]], unit[1]
        other = _OTHER_UNIT.search(text) if text == heading or _LEVEL.match(text) == 2 else None
        if other and _MICROVOLTS.search(text) and given in (POWER, FIELD):
            notes.append("Took dBµV as across 50 Ω." if given == POWER else "Took dBµV as dBµV/m.")
            return [given], _DBUV_TO_DBM if given == POWER else 0.0
        if other:
            cure = (
                f"Set {OPTION} to {POWER} for a voltage across 50 Ω, or to {FIELD}."
                if _MICROVOLTS.search(text)
                else f"Convert the column, or log it in dBm: {OPTION} takes no other unit."
            )
            raise InputError(
                f"{column.where_heading}: the unit of {text[:60]!r} is not in dBm or dBµV/m. {cure}"
            )
    return [POWER] if _IN_DBM & {*found} else [], 0.0


def names_its_quantity(column: Column) -> bool:
    return bool(_stated(column, None, [])[0])


def quantity_of(column: Column, given: str | None, notes: list[str]) -> tuple[str | None, float]:
    """What the file and the scenario agree on, or None if neither says; and what to add to the
    values to reach that quantity's unit."""
    refuse_quality([column.heading], column.where_heading)
    named, offset_db = _stated(column, given, notes)
    if given and named and given not in named:
        raise InputError(
            f"{column.where_heading}: the header {column.heading!r} contradicts {OPTION}. "
            "Remove or correct one."
        )
    if not (given or named) and _LEVEL.match(column.heading):
        raise InputError(
            f"{column.where_heading}: the header {column.heading!r} may be a received level, but "
            f"not in dBm or dBµV/m. {SET_QUANTITY}"
        )
    if "rsrp" in words(column.heading):
        notes.append("RSRP is of one subcarrier, so `transmitter.power_dbm` must be too.")
    return given or (named[0] if len(named) == 1 else None), offset_db
