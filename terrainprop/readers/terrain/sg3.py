"""Profiles in the CSV format of the ITU-R Study Group 3 databank."""

import re

from terrainprop.errors import InputError
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.rows import Grid, Row, make_row
from terrainprop.readers.tables.table import Column, parse_columns

_ZONES = "zone: 1=sea 3=coast 4=inland"  # the fifth column, Radio Met Code


def is_sg3(grid: Grid) -> bool:
    return _find(grid.rows, "{begin of profile}") is not None


def read_sg3(grid: Grid, notes: list[str]) -> tuple[Column, Column]:
    begin, end = (_find(grid.rows, f"{{{word} of profile}}") for word in ("begin", "end"))
    if begin is None or end is None:
        raise InputError(
            f"{grid.path}: an SG3 file needs the lines {{Begin of Profile}} and "
            "{End of Profile}. Check that the file is whole, and `terrain.format`."
        )
    data = [row for row in grid.rows[begin + 1 : end] if not row.is_comment]
    # Blanks may have been taken for the separator, and they would close up the empty cells.
    data = [make_row(r.number, r.text.split("\t")) if "\t" in r.text else r for r in data]
    if _find(data[:1], "number of points") is not None:
        count = data.pop(0)
        if str(len(data)) not in re.split(r"[\s:]+", _text(count)):
            raise InputError(
                f"{grid.where(count)}: {_value(count)!r} points are announced, but {len(data)} "
                "follow. Restore the missing rows or correct the number."
            )
    if not data:
        raise InputError(f"{grid.where(grid.rows[begin])}: the profile is empty. Add its points.")
    units = grid.rows[max(begin - 1, 0)]
    if not units.cells[0].startswith("["):
        units = Row(units.number, ["[km]", "[m]"])
    units = Row(units.number, [*[*units.cells, ""][:2], "", "", _ZONES])
    notes.append("Read the SG3 ground heights, without ground cover or measurements.")
    return parse_columns(grid, Layout([], units, data), (0, 1), notes)


def starts_at_receiver(grid: Grid, notes: list[str]) -> bool:
    at = _find(grid.rows, "first point tx or rx")
    end = "" if at is None else _value(grid.rows[at]).upper()
    if at is None or not end:
        notes.append("The file does not say which end is first: assumed the transmitter.")
    elif end not in ("T", "TX", "R", "RX"):
        raise InputError(
            f"{grid.where(grid.rows[at])}: the first point is {end!r}, not T or R. "
            "Correct it, or set `terrain.reverse`."
        )
    return end.startswith("R")


def _find(rows: list[Row], label: str) -> int | None:
    return next((i for i, row in enumerate(rows) if _text(row).lower().startswith(label)), None)


def _value(row: Row) -> str:
    return _text(row).partition(":")[2].strip() if ":" in _text(row) else row.cells[-1]


def _text(row: Row) -> str:
    return " ".join(row.cells).strip()
