"""Profiles as the Irregular Terrain Model takes them: intervals, step, then heights, in metres."""

import re
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_ROWS, chosen_index, too_many_rows
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.numerals import decimal_mark, is_number, parse_numbers
from terrainprop.readers.tables.rows import COMMENT, Grid, Row, make_row
from terrainprop.readers.tables.table import Column

_WIDER_THAN_A_TABLE = 30


def is_itm(lines: list[str]) -> bool:
    records = _records(lines[:20])
    if not records or not all(map(is_number, records[0].cells[:_WIDER_THAN_A_TABLE])):
        return False
    return len(records[0].cells) > _WIDER_THAN_A_TABLE or all(map(_is_whole, records))


def read_itm(
    path: Path, lines: list[str], row: int | None, notes: list[str]
) -> tuple[Column, Column]:
    records = _records(lines)
    if not records:
        raise InputError(f"{path}: no line starts with a number. Check `terrain.format`.")
    if skipped := sum(bool(line.strip()) for line in lines) - len(records):
        notes.append(f"Skipped {skipped} line(s) of text.")
    if not _is_whole(records[0]) and _is_whole(_joined(records)):
        records = [_joined(records)]
    record = records[chosen_index(path, len(records), row, "ITM profile(s), one a line", "terrain")]
    grid = Grid(path, [record])
    if len(record.cells) > MAX_ROWS:
        raise too_many_rows(path)
    if not _is_whole(record):
        raise InputError(
            f"{grid.where(record)}: an ITM profile is the number of points minus 1, the step and "
            f"the heights, but this starts with {record.cells[0]} and has "
            f"{max(len(record.cells) - 2, 0)} heights. Correct it, or check `terrain.format`."
        )
    cells = record.cells[1:]
    step, *heights = parse_numbers(
        cells, decimal_mark(cells) or ".", lambda at: f"{grid.where(record)}, value {at + 2}", notes
    )
    if step <= 0:
        raise InputError(f"{grid.where(record)}: the step is {step} m. Make it positive.")
    notes.append(f"Read line {record.number} as an ITM profile with a step of {step} m.")
    layout = Layout(
        [], Row(record.number, ["ITM step (m)", "ITM height (m)"]), [record] * len(heights)
    )
    distances = [step * i for i in range(len(heights))]
    return Column(grid, layout, 0, distances), Column(grid, layout, 1, heights)


def _records(lines: list[str]) -> list[Row]:
    """Commas separate the values, unless the count comes right only if they mark decimals."""
    records = _split(lines, ";\t,")
    if records and not (_is_whole(records[0]) or _is_whole(_joined(records))):
        others = _split(lines, ";\t")
        return others if _is_whole(others[0]) or _is_whole(_joined(others)) else records
    return records


def _joined(records: list[Row]) -> Row:
    return Row(records[0].number, [cell for each in records for cell in each.cells])


def _split(lines: list[str], separators: str) -> list[Row]:
    records = []
    for number, line in enumerate(lines, 1):
        line = line.replace('"', "").strip()
        separator = next((mark for mark in separators if mark in line), None)
        record = make_row(number, line.split(separator, MAX_ROWS))
        if record.cells and not COMMENT.match(line) and re.match(r"[-+.\d]", line):
            records.append(record)
    return records


def _is_whole(record: Row) -> bool:
    intervals = len(record.cells) - 3
    return intervals > 0 and bool(re.fullmatch(rf"{intervals}([.,]0*)?", record.cells[0]))
