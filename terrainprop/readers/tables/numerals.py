"""Numbers as people write them: decimal points or commas, and grouped thousands.

Values stay decimal until their unit is converted, so 0.047 km becomes exactly 47 m.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError

_SPACERS = " '’\u00a0\u2009\u202f"
_NO_VALUE = re.compile(r"(?i)[-—/?*]*|-?nan|#?n/?a|null|none|-?inf|no (?:signal|data|fix)")
_LARGEST = Decimal("1e100")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACERS}]\d{{3}}){{1,5}}|\d{{1,40}}"
    digits = rf"(?:{whole})(?:[{mark}]\d{{0,80}})?|[{mark}]\d{{1,80}}"
    return re.compile(rf"[+-]?(?:{digits})(?:[eEdD][+-]?\d{{1,3}})?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("dD", "ee", "," + _SPACERS),
    ",": str.maketrans("dD,", "ee.", "." + _SPACERS),
}


def is_number(cell: str) -> bool:
    return bool(_PATTERNS["."].fullmatch(cell) or _PATTERNS[","].fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds what instruments and spreadsheets write for no value."""
    return bool(_NO_VALUE.fullmatch(cell))


def rough_value(cell: str) -> float:
    """For telling one kind of column from another, never for results. NaN if it is no number."""
    mark = "." if _PATTERNS["."].fullmatch(cell) and not re.fullmatch(r"[^,.]*,\d+", cell) else ","
    return float(cell.translate(_TO_PLAIN[mark])) if is_number(cell) else np.nan


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark in the first cell that can be read in only one way, as 1,5 can and 1,500 cannot."""
    for cell in cells:
        marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
        if len(marks) == 1:
            return marks[0]
    return None


def parse_numbers(
    cells: Sequence[str], mark: str | None, where: Callable[[int], str], notes: list[str]
) -> list[Decimal]:
    """The values of `cells`. `where` turns an index into the start of a message."""
    pattern, to_plain = _PATTERNS[mark or "."], _TO_PLAIN[mark or "."]
    values = []
    for index, cell in enumerate(cells):
        if not pattern.fullmatch(cell):
            raise InputError(f"{where(index)}: {_complaint(cell)}")
        if mark is None and ("," in cell or "." in cell):
            raise InputError(
                f"{where(index)}: {cell!r} may have decimals or grouped thousands. "
                "Save the file without thousands separators, or with one more decimal place."
            )
        values.append(Decimal(cell.translate(to_plain)))
        if abs(values[-1]) > _LARGEST:
            raise InputError(f"{where(index)}: {cell!r} is too large. Correct it.")
    group = "." if mark == "," else ","
    if mark == "," and any("," in cell for cell in cells):
        notes.append("Commas were read as decimal marks.")
    if example := next((cell for cell in cells if group in cell), None):
        notes.append(f"{group!r} was read as a thousands separator, as in {example}.")
    return values


def to_floats(values: Sequence[Decimal]) -> Floats:
    return np.array([float(value) for value in values]) + 0.0  # adding 0 clears the sign of -0


def _complaint(cell: str) -> str:
    if not cell:
        return "a value is missing. Fill it in or delete the row."
    if is_number(cell):
        return f"{cell!r} has another decimal mark than the rest. Use one mark throughout."
    return f"{cell[:40]!r} is not a number. Correct it, or start the row with # to skip it."
