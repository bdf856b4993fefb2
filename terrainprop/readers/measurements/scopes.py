"""Oscilloscopes' exports, rewritten as plain tables of time and amplitude."""

import re
from dataclasses import replace
from decimal import Decimal

from terrainprop.errors import InputError
from terrainprop.readers.tables.layout import note_skipped
from terrainprop.readers.tables.numerals import is_number
from terrainprop.readers.tables.rows import Grid, Row
from terrainprop.readers.tables.table import cell_of, numbers_in

_TIME = "Time (s)"
_MOST_HEADER_ROWS = 100
_MOST_TITLES = 10
_SETTING = re.compile(r"(?i)\b(t0|tinc|xorg|xinc)\s*[=:][\s,;]*([-+.\d]+(?:e[-+]?\d{1,3})?)")


def _lower(row: Row) -> list[str]:
    return [cell.lower() for cell in row.cells]


def _timed(grid: Grid, header: Row, data: list[Row], start: Decimal, step: Decimal) -> Grid:
    """The first cell of each row counts the samples."""
    counts = numbers_in(grid, data, 0, [], [])
    mark = "," if any("," in cell for row in data for cell in row.cells) else "."
    times = (f"{start + step * count:.15e}".replace(".", mark) for count in counts)
    rows = [row._replace(cells=[t, *row.cells[1:]]) for row, t in zip(data, times, strict=True)]
    return replace(grid, rows=[header, *rows])


def _rigol(grid: Grid) -> Grid | None:
    """`X,CH1,Start,Increment` over `Sequence,Volt,-1e-8,2e-10`, then numbered samples."""
    if len(grid.rows) < 3 or _lower(grid.rows[0])[-2:] != ["start", "increment"]:
        return None
    names, settings, *data = grid.rows
    width = len(names.cells)
    start, step = (
        numbers_in(grid, [settings], index, settings.cells, [])[0]
        for index in (width - 2, width - 1)
    )
    return _timed(grid, names._replace(cells=[_TIME, *names.cells[1:-2]]), data, start, step)


def _trimmed(row: Row) -> Row:
    return row._replace(cells=[cell.rstrip(",;") for cell in row.cells])


def _amplitudes_only(grid: Grid) -> Grid | None:
    """Rigol's `t0 =` and `tInc =`, or Keysight's `XOrg:` and `XInc:`, over one column."""
    top = [_trimmed(row) for row in grid.rows[:_MOST_HEADER_ROWS]]
    at = next((i for i, r in enumerate(top) if len(r.cells) == 1 and is_number(r.cells[0])), 0)
    text = " ".join(" ".join(row.cells) for row in top[:at])
    settings = {name.lower(): value for name, value in _SETTING.findall(text) if is_number(value)}
    step = settings.get("tinc", settings.get("xinc"))
    if step is None or any(len(row.cells) != 1 for row in grid.rows[at:]):
        return None
    start = Decimal(settings.get("t0", settings.get("xorg", 0)))
    data = [
        row._replace(cells=[str(n), *_trimmed(row).cells]) for n, row in enumerate(grid.rows[at:])
    ]
    return _timed(grid, Row(top[at - 1].number, [_TIME, "Amplitude"]), data, start, Decimal(step))


def _side_header(grid: Grid) -> Grid | None:
    """Tektronix puts its settings in the first three columns, beside the samples."""
    if _lower(grid.rows[0])[0] != "record length" or not is_number(cell_of(grid.rows[0], 4)):
        return None
    width = len(grid.rows[0].cells)
    # Each further channel repeats the six columns.
    names = [
        {3: _TIME if index == 3 else "", 4: f"Amplitude {index // 6 + 1}"}.get(index % 6, "")
        for index in range(width)
    ]
    rows = [
        Row(
            row.number, [cell if name else "" for cell, name in zip(row.cells, names, strict=False)]
        )
        for row in grid.rows
    ]
    return replace(grid, rows=[Row(1, names), *(row for row in rows if any(row.cells))])


def _keysight(grid: Grid) -> Grid | None:
    """`x-axis,1,2` names the channels by their numbers, over `second,Volt,Volt`."""
    names = grid.rows[0]
    if len(grid.rows) < 3 or _lower(names)[0] != "x-axis" or _lower(grid.rows[1])[0] != "second":
        return None
    data = [row for row in grid.rows[2:] if len(row.cells) > 1]  # off the screen, a time alone
    if data and len(data) != data[-1].number - data[0].number + 1:
        data = grid.rows[2:]
    channels = [f"CH{name}" if name.isdecimal() else name for name in names.cells[1:]]
    return replace(grid, rows=[names._replace(cells=[_TIME, *channels]), *data])


def _infiniium(grid: Grid) -> Grid | None:
    """Keysight's settings, each with a colon, end in `Data:`."""
    labels = [_lower(row)[0].rstrip(",; ") for row in grid.rows[:_MOST_HEADER_ROWS]]
    if not {"xinc:", "data:"} <= {*labels}:
        return None
    header, *data = grid.rows[labels.index("data:") :]
    count = max((len(row.cells) for row in data), default=1)
    names = [_TIME, *(f"Amplitude {number}" for number in range(1, count))]
    return replace(grid, rows=[Row(header.number, names), *data])


def _lecroy(grid: Grid) -> Grid | None:
    top = list(map(_lower, grid.rows[:_MOST_HEADER_ROWS]))
    segments = next((cells for cells in top if cells[:3:2] == ["segments", "segmentsize"]), None)
    if segments and segments[1] != "1":
        raise InputError(
            f"{grid.path}: this LeCroy sequence holds {segments[1]} segments. Save one of them."
        )
    at = next((i for i, cells in enumerate(top) if cells == ["time", "ampl"]), None)
    if not segments or at is None:
        return None
    return replace(grid, rows=[grid.rows[at]._replace(cells=[_TIME, "Ampl"]), *grid.rows[at + 1 :]])


_MAKERS = {
    _rigol: "Rigol",
    _side_header: "Tektronix",
    _keysight: "Keysight",
    _lecroy: "LeCroy",
    _amplitudes_only: "Rigol or Keysight",
    _infiniium: "Keysight",
}


def as_table(grid: Grid, notes: list[str]) -> Grid:
    """The grid itself, unless it is a known export."""
    for titles in range(min(len(grid.rows), _MOST_TITLES)):
        for rewrite, maker in _MAKERS.items():
            if table := rewrite(replace(grid, rows=grid.rows[titles:])):
                note_skipped("title", grid.rows[:titles], notes)
                notes.append(f"Read the samples of a {maker} export, and skipped its settings.")
                return table
        if sum(map(is_number, grid.rows[titles].cells)) >= 2:
            break
    return grid
