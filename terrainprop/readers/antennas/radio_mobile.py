"""Radio Mobile's .ant, one gain to a line: 360 in azimuth, then from the zenith down the front
(version 2), and on up the back (version 3)."""

from decimal import Decimal

from terrainprop.errors import InputError
from terrainprop.readers.antennas.cuts import Cut, Format, Options
from terrainprop.readers.tables.numerals import is_number, to_floats
from terrainprop.readers.tables.rows import Grid, Row
from terrainprop.readers.tables.table import numbers_in

_LENGTHS = (360, 540, 541, 720)


def _values(grid: Grid) -> list[Row]:
    """Each line as one number, with a point for its decimal comma. Empty if it is no such file."""
    rows = grid.uncommented
    rows = rows[next((at for at, row in enumerate(rows) if is_number(row.cells[0])), len(rows)) :]
    # Decimal commas may have been taken to separate columns. A column of angles has few repeats.
    has_angles = grid.separator != "," or 2 * len({row.cells[0] for row in rows}) > len(rows)
    if has_angles and any(len(row.cells) > 1 for row in rows):
        return []
    joined = [row._replace(cells=[".".join(row.cells).replace(",", ".")]) for row in rows]
    is_whole = len(rows) > 2 and 2 * sum(is_number(row.cells[0]) for row in joined) > len(rows)
    return joined if is_whole else []


def _cut(grid: Grid, part: slice, first_deg: int, step_deg: int, notes: list[str]) -> Cut | None:
    rows = _values(grid)
    if len(rows) not in _LENGTHS:
        raise InputError(
            f"{grid.path}: it has one column of {len(rows)} values. A Radio Mobile .ant file has "
            "360, 540, 541 or 720, and any other table needs a column of angles."
        )
    if not (rows := rows[part]):
        return None
    angles = [Decimal(first_deg + step_deg * at) for at in range(len(rows))]
    gain_db = to_floats(numbers_in(grid, rows, 0, [], notes))
    return Cut(angles, gain_db, None, lambda at: grid.where(rows[at]))


def _vertical(grid: Grid, _: Options, notes: list[str]) -> Cut | None:
    notes.append("Read the vertical cut of a Radio Mobile .ant file.")
    return _cut(grid, slice(360, None), 90, -1, notes)


def _horizontal(grid: Grid, _: Options, notes: list[str]) -> Cut | None:
    return _cut(grid, slice(360), 0, 1, notes)


RADIO_MOBILE = Format("radio_mobile", lambda grid: bool(_values(grid)), _vertical, _horizontal)
