"""A text file or a workbook of places, as headings and rows of cells."""

import re
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import NamedTuple

from terrainprop.errors import InputError
from terrainprop.readers.places.headings import angles, positions
from terrainprop.readers.tables.layout import is_rule, note_skipped
from terrainprop.readers.tables.numerals import is_number, rough_value
from terrainprop.readers.tables.rows import BLANKS, SEPARATORS, Grid, Row, split_lines
from terrainprop.readers.tables.units import UNIT_WORD, words
from terrainprop.readers.tables.workbook import read_sheet
from terrainprop.terrain.degrees import is_degrees

_MOST_TITLES = 100
_UNIT = re.compile(f"{UNIT_WORD}|db[w]|[mk]?w|dd|dms|decimal|wgs|agl|[nsew]")


class Table(NamedTuple):
    headings: list[str]
    rows: list[tuple[str, list[str]]]  # where each stands in the file, and its cells
    where: str  # of the headings
    separator: str | None = None


def _is_angle(cell: str) -> bool:
    if is_number(cell) and re.search(r"\d[eE][-+]?\d", cell):
        return abs(rough_value(cell)) <= 360
    return is_degrees(cell) and bool(re.search(r"[.,]\d|[°º'′]|\d\s+\d", cell))


def _angle_columns(row: Row) -> int | None:
    """The first of two neighbours that look like a position."""
    pairs = enumerate(pairwise(row.cells))
    return next((at for at, pair in pairs if all(map(_is_angle, pair))), None)


def _merit(row: Row) -> int:
    """As a header: 2 with a latitude and a longitude, 1 with a position, and else 0."""
    if sum(map(is_number, row.cells)) > 1 or any(map(_is_angle, row.cells)):
        return 0
    if angles(row.cells, "latitude") and angles(row.cells, "longitude"):
        return 2
    return int(bool(positions(row.cells)) and (len(row.cells) > 1 or len(words(row.cells[0])) < 3))


def _header(grid: Grid) -> tuple[int, int]:
    """The best merit, and the index of the last row that has it above the first number."""
    rows = grid.rows[:_MOST_TITLES]
    merits = [_merit(row) for row in rows]
    if not (best := max(merits, default=0)):
        return 0, -1
    at = merits.index(best)
    for later in range(at + 1, len(rows)):
        if re.search(r"\d[.,°]\s?\d", " ".join(rows[later].cells)) and merits[later] < best:
            break
        at = later if merits[later] == best and not rows[later].is_comment else at
    return best, at


def _split(path: Path, lines: list[str]) -> Grid:
    def merit(separator: str) -> tuple[bool, int, int]:
        grid = split_lines(path, lines[: 2 * _MOST_TITLES], separator)
        score, at = _header(grid)
        located = sum(_angle_columns(row) is not None for row in grid.rows)
        is_cut = score > 0 and separator != BLANKS and len(grid.rows[at].cells) > 1
        return is_cut, score, located

    return split_lines(path, lines, max(SEPARATORS, key=merit))


def _is_a_place(row: Row) -> bool:
    """A whole row whose name starts as a comment does, such as `#2 Ridge`."""
    is_tight = row.mark == row.mark.rstrip() and row.cells[0][:1].isdecimal()
    return is_tight and row.mark.strip(' \t"') == "#" and (_angle_columns(row) or 0) > 0


def _without_a_header(
    grid: Grid, rows: list[Row], key: str, notes: list[str]
) -> tuple[list[str], list[Row]]:
    first = next((at for at, row in enumerate(rows) if _angle_columns(row) is not None), None)
    if first is None:
        raise InputError(
            f"{grid.where(rows[0]) if rows else grid.path}: found no latitude and longitude. Name "
            f"two columns `latitude` and `longitude`, in degrees, or set `{key}.columns`."
        )
    at = _angle_columns(rows[first]) or 0
    is_named = (
        first
        and len(rows[first - 1].cells) > at + 1
        and not any(map(is_number, rows[first - 1].cells))
    )
    headings = [*(rows[first - 1].cells if is_named else ()), *[""] * (at + 2)]
    headings[at : at + 2] = "latitude", "longitude"
    notes.append(
        f"No heading says so, but took columns {at + 1} and {at + 2} as latitude and longitude."
    )
    titles = [row for row in rows[:first] if len(row.cells) <= at + 1]
    note_skipped("titles", titles, notes)
    return headings, [
        row for n, row in enumerate(rows) if row not in titles and not (is_named and n == first - 1)
    ]


def read_table(
    path: Path,
    source: bytes | list[str],
    key: str,
    sheet: str | None,
    has_columns: bool,
    notes: list[str],
) -> Table:
    """`source` is a workbook, or lines of text. `has_columns`: the scenario has them."""
    if isinstance(source, bytes):
        grid = read_sheet(
            path,
            source,
            sheet,
            key,
            notes,
            lambda own: _header(own)[0] == 2 or any(map(_angle_columns, own.rows[:_MOST_TITLES])),
        )
    else:
        grid = _split(path, source)
    merit, at = _header(grid)
    rows = [
        row._replace(cells=["#" + row.cells[0].removesuffix('"'), *row.cells[1:]], is_comment=False)
        if row.is_comment and _is_a_place(row)
        else row
        for row in grid.rows[at + 1 :]
        if not is_rule(row)
    ]
    note_skipped("comments", [row for row in rows if row.is_comment], notes)
    rows = [row for row in rows if not row.is_comment]
    if merit:
        headings = grid.rows[at].cells
        rows = [row for row in rows if row.cells != headings]
        if (
            rows
            and not any(c.isdecimal() for c in "".join(rows[0].cells).replace("84", ""))
            and all(map(_UNIT.fullmatch, words(" ".join(rows[0].cells))))
        ):
            headings = [
                " ".join(pair).strip()
                for pair in zip_longest(headings, rows.pop(0).cells, fillvalue="")
            ]
    elif has_columns:
        headings = rows.pop(0).cells if rows and not any(map(is_degrees, rows[0].cells)) else []
    else:
        headings, rows = _without_a_header(grid, rows, key, notes)
    if grid.separator == BLANKS and merit:  # the last column may be text, of several words
        last = len(headings) - 1
        rows = [r._replace(cells=[*r.cells[:last], " ".join(r.cells[last:])]) for r in rows]
    where = grid.where(grid.rows[max(at, 0)]) if grid.rows else str(path)
    return Table(headings, [(grid.where(row), row.cells) for row in rows], where, grid.separator)
