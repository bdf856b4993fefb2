"""The position and the keys in one row of a table of places. A fault raises `ValueError`."""

import re
from collections.abc import Sequence

import yaml

from terrainprop.readers.places.headings import Angle, KeyColumn
from terrainprop.readers.tables.numerals import decimal_mark, is_number, parse_numbers
from terrainprop.terrain.degrees import Axis, parse_degrees, parse_position

_QUANTITY = re.compile(
    r"([-+]?[\d.,'’ \u00a0\u202f]*\d(?:[eE][-+]?\d+)?)\s*([^\W\d][A-Za-z/]*|°|['′])?"
)
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－", "0123456789.-")
_WKT = re.compile(r"(?i)point\s*z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)")
_WORDS = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}
_UNITS = {"'": "ft", "′": "ft", "feet": "ft", "watt": "W", "watts": "W", "°": "deg"}


def cell_at(cells: Sequence[str], index: int | None) -> str:
    return cells[index] if index is not None and index < len(cells) else ""


def _degrees(text: str, axis: Axis) -> float:
    if not text:
        raise ValueError(f"the {axis} is missing. Fill it in, or start the row with # to skip it")
    text = text.translate(_FULL_WIDTH)
    if re.fullmatch(r"[-+]?\d[.,]\d*[eE][-+]?\d{1,2}", text):  # as numpy.savetxt writes
        text = f"{float(text.replace(',', '.')):.12f}"
    if is_number(text) and len(re.sub(r"^\D*|[.,]\d*$", "", text)) > 3:
        raise ValueError(
            f"{text!r} is not a {axis} in degrees. Check its decimal mark, and convert map "
            "coordinates to degrees on WGS 84"
        )
    return parse_degrees(text, axis)


def angle_in(cells: Sequence[str], angle: Angle, axis: Axis) -> float:
    text = " ".join(filter(None, (cell_at(cells, at) for at in angle.parts)))
    if len(angle.parts) > 1 and not all(cell_at(cells, at) for at in angle.parts[:2]):
        text = ""
    letter = cell_at(cells, angle.hemisphere)
    degrees = _degrees(f"{text} {letter}".strip() if text else "", axis)
    return -abs(degrees) if angle.is_negative and not re.search("[NE]", text) else degrees


def position_in(cell: str, is_longitude_first: bool) -> tuple[float, float]:
    if point := _WKT.fullmatch(cell):
        return _degrees(point[2], "latitude"), _degrees(point[1], "longitude")
    if not cell:
        raise ValueError("the position is missing. Fill it in, or start the row with # to skip it")
    first, second = parse_position(cell)
    is_exchanged = is_longitude_first and not re.search("[NSEW]", cell.upper())
    return (second, first) if is_exchanged else (first, second)


def number_in(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as `0,5 W`."""
    match = _QUANTITY.fullmatch(cell[:100])
    if is_number(cell) or not (match and is_number(match[1])):
        return (cell, "") if is_number(cell) else None
    return match[1], _UNITS.get(match[2].lower(), match[2])


def value_in(cell: str, column: KeyColumn, mark: str | None) -> object:
    """As a scenario would give it. `mark` is the table's decimal mark, for a cell that needs it."""
    if cell.startswith(("[", "{")):
        try:
            return yaml.load(cell, yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError):
            raise ValueError(f"{cell[:40]!r} is not a whole list or mapping") from None
    if column.key.endswith("file") or not (parts := number_in(cell)):
        return _WORDS.get(cell.lower(), cell)
    (number,) = parse_numbers(
        [parts[0]], decimal_mark([parts[0]]) or mark, lambda _: column.key, []
    )
    if (unit := parts[1] or column.unit) is None:
        raise ValueError(
            f"{cell!r} has no unit that is known. Name its column `{column.key}`, or put the unit "
            "in the heading"
        )
    return f"{number} {unit}" if unit else float(number)
