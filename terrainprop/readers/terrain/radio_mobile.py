"""The profile.txt that Radio Mobile exports for a link."""

from terrainprop.errors import InputError
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.numerals import is_number
from terrainprop.readers.tables.rows import Grid, Row
from terrainprop.readers.tables.table import Column, parse_columns


def _section(grid: Grid) -> int | None:
    return next(
        (i for i, r in enumerate(grid.rows[:100]) if r.folded == "** path profile **"), None
    )


def is_radio_mobile(grid: Grid) -> bool:
    return _section(grid) is not None


def read_radio_mobile(grid: Grid, notes: list[str]) -> tuple[Column, Column]:
    """Under `Start` come the distance, the elevation, and columns of land cover and loss."""
    start = _section(grid)
    rows = [] if start is None else grid.rows[start + 1 :]
    data = [row for row in rows[1:] if row.folded not in ("start", "end", "stop")]
    if not data or any(map(is_number, rows[0].cells)):
        raise InputError(
            f"{grid.path}: a Radio Mobile profile needs the line `** Path Profile **`, a header "
            "and the points. Check that the file is whole, and `terrain.format`."
        )
    notes.append("Read Radio Mobile's ground elevations, without its sites or land cover.")
    header = Row(rows[0].number, ["Distance (km)", "Elevation (m)"])
    own = rows[0] if all("(" in cell for cell in rows[0].cells[:2]) else header
    return parse_columns(grid, Layout([], own, data), (0, 1), notes)
