"""The profile.txt that Radio Mobile exports for a link."""

import re
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.numerals import is_number
from terrainprop.readers.tables.rows import Row, split_lines
from terrainprop.readers.tables.table import Column, parse_columns

_SECTION = re.compile(r"(?i)\W*\*\*\W*path\W+profile\W*\*\*\W*")


def _section(lines: list[str]) -> int | None:
    return next((i for i, line in enumerate(lines[:200]) if _SECTION.fullmatch(line[:200])), None)


def is_radio_mobile(lines: list[str]) -> bool:
    return _section(lines) is not None


def read_radio_mobile(path: Path, lines: list[str], notes: list[str]) -> tuple[Column, Column]:
    """Under `Start` come the distance, the elevation, and columns of land cover and loss."""
    start = _section(lines)
    # Above the table stand lone numbers, whose decimal commas would pass for separators.
    skipped = len(lines) if start is None else start + 1
    grid = split_lines(path, [""] * skipped + lines[skipped:])
    rows = grid.uncommented
    data = [row for row in rows[1:] if row.folded not in ("start", "end", "stop")]
    if not data or any(map(is_number, rows[0].cells)):
        raise InputError(
            f"{path}: a Radio Mobile profile needs the line `** Path Profile **`, a header "
            "and the points. Check that the file is whole, and `terrain.format`."
        )
    notes.append("Read Radio Mobile's ground elevations, without its sites or land cover.")
    header = Row(rows[0].number, ["Distance (km)", "Elevation (m)"])
    own = rows[0] if all("(" in cell for cell in rows[0].cells[:2]) else header
    return parse_columns(grid, Layout([], own, data), (0, 1), notes)
