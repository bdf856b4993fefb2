"""A table of cases: one case a row, under a header of dotted scenario keys."""

import re
import unicodedata
from collections.abc import Callable, Container
from pathlib import Path

import yaml

from terrainprop.errors import InputError
from terrainprop.readers.files import decode_lines, read_bytes
from terrainprop.readers.tables.layout import is_rule, note_skipped
from terrainprop.readers.tables.numerals import is_number
from terrainprop.readers.tables.rows import BLANKS, SEPARATORS, Grid, Row, split_lines
from terrainprop.readers.tables.table import cell_of, numbers_in
from terrainprop.readers.tables.workbook import is_workbook, read_sheet

Fault = Callable[[str], str]

_MOST_TITLES = 100
_QUANTITY = re.compile(
    r"([-+]?[\d.,'’ \u00a0\u202f]*\d(?:[eE][-+]?\d+)?)(\s*[^\W\d][A-Za-z/]*|\s*°)"
)
_REMARKS = re.compile("notes?|remarks?|comments?|description")
_NAMES = ("case", "transmitter.name")
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "null": None}


def _key(cell: str) -> str:
    return "_".join(re.sub(r"\s*\.\s*", ".", cell).lower().split())


def _header(grid: Grid, fault: Fault) -> tuple[tuple[int, bool], int]:
    """How well the best row does as a header, and its index."""
    ranked = [
        ((sum(not fault(_key(cell)) for cell in row.cells if cell), not row.is_comment), -index)
        for index, row in enumerate(grid.rows[:_MOST_TITLES])
        if not any(map(is_number, row.cells))
    ]
    score, index = max(ranked, default=((0, False), 0))
    if not score[0]:  # the widest row of names is then the one to complain of
        widths = [len(grid.rows[-at].cells) for _, at in ranked]
        index = ranked[widths.index(max(widths))][1] if ranked else 0
    return score, -index


def _grid(path: Path, fault: Fault, notes: list[str]) -> Grid:
    content = read_bytes(path, "cases")
    if is_workbook(content):
        return read_sheet(
            path, content, None, "cases", notes, lambda g: _header(g, fault)[0][0] > 0
        )
    lines = decode_lines(path, content, notes)

    def merit(separator: str) -> tuple[int, bool, int]:
        """Under a header of one name, only a separator that cuts no cell does no harm."""
        grid = split_lines(path, lines[: 2 * _MOST_TITLES], separator)
        score, at = _header(grid, fault)
        return score[0], separator != BLANKS, len(grid.rows[at].cells) if grid.rows else 0

    return split_lines(path, lines, max(SEPARATORS, key=merit))


def _value(cell: str, where: str) -> object:
    if cell.startswith(("[", "{")):
        try:
            return yaml.load(cell, yaml.BaseLoader)  # as text, so that 030 stays 30
        except (yaml.YAMLError, RecursionError):
            raise InputError(f"{where}: {cell[:40]!r} is not a whole list or mapping.") from None
    return _WORDS.get(cell.lower(), cell)


def _columns(
    grid: Grid, header: Row, data: list[Row], fault: Fault, notes: list[str]
) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, key in enumerate(map(_key, header.cells)):
        if key in columns:
            raise InputError(f"{grid.where(header, index)}: {key} is set twice. Remove a column.")
        if key and not _REMARKS.fullmatch(key) and (problem := fault(key)):
            raise InputError(f"{grid.where(header, index)}: {problem}")
        columns |= {key: index} if key else {}
    counts = [cell_of(row, 0) for row in data] == [str(n) for n in range(len(data))]
    for row in data:
        for index, cell in enumerate(row.cells):
            if cell and index not in columns.values() and not (counts and index == 0):
                raise InputError(
                    f"{grid.where(row, index)}: {cell[:40]!r} is in a column with no name. Name "
                    "the column, or quote a value that holds the separator."
                )
        if grid.separator == BLANKS and len(row.cells) < len(header.cells):
            raise InputError(f"{grid.where(row)}: a value is missing. Fill it in, or use commas.")
    remarks = [key for key in columns if _REMARKS.fullmatch(key)]
    notes += [f"Ignored the column {key!r}." for key in remarks]
    return {key: index for key, index in columns.items() if key not in remarks}


def _as_a_name(grid: Grid, row: Row, header: Row, notes: list[str]) -> Row:
    """A whole case whose name starts as a comment does, such as `#2 Ridge` or `!north`."""
    mark = row.mark.lstrip(' \t"')
    is_case = 1 < len(row.cells) <= len(header.cells) and any(map(_number_in, row.cells[1:]))
    if not (is_case and mark and mark == mark.rstrip() and row.cells[0]):
        return row
    if mark == "#" and '"' not in row.mark and not row.cells[0][0].isdecimal():
        return row
    name = mark + row.cells[0].removesuffix('"')
    if mark.startswith("/"):
        raise InputError(
            f"{grid.where(row)}: {name!r} may be a name or a comment. Put a blank after {mark} to "
            "skip the row, or rename it."
        )
    notes.append(
        f"Read {name!r} on line {row.number} as a name. A comment has a blank after {mark}."
    )
    return Row(row.number, [name, *row.cells[1:]])


def _number_in(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as `0,5 W`."""
    if is_number(cell):
        return cell, ""
    match = _QUANTITY.fullmatch(cell[:100])
    return (match[1], match[2]) if match and is_number(match[1]) else None


def _values(
    grid: Grid, rows: list[Row], index: int, every: list[str], notes: list[str]
) -> list[object]:
    """Of a column that is not of text. A number keeps its unit, and gets a decimal point."""
    values = [_value(row.cells[index], grid.where(row, index)) for row in rows]
    found = {at: parts for at, row in enumerate(rows) if (parts := _number_in(row.cells[index]))}
    bare = [rows[at]._replace(cells=[""] * index + [parts[0]]) for at, parts in found.items()]
    numbers = numbers_in(grid, bare, index, every, notes)
    for (at, (_, unit)), number in zip(found.items(), numbers, strict=True):
        values[at] = f"{number}{unit}" if unit else float(number)
    return values


def read_cases(
    path: Path, fault: Fault, text_keys: Container[str], notes: list[str]
) -> tuple[list[dict[str, object]], list[str]]:
    """Each row's values, without its empty cells, and where it stands in the file.

    `fault` says what is wrong with a column's name, if anything. A key whose last part is in
    `text_keys` is never read as a number.
    """
    grid = _grid(path, fault, notes)
    if not grid.rows:
        raise InputError(f"{path}: the table is empty. Check `cases`.")
    at = _header(grid, fault)[1]
    header, above, below = grid.rows[at], grid.rows[:at], grid.rows[at + 1 :]
    if _key(header.cells[0]).rpartition(".")[2] in text_keys:
        below = [_as_a_name(grid, row, header, notes) for row in below]
    data = [row for row in below if not (row.is_comment or is_rule(row))]
    columns = _columns(grid, header, data, fault, notes)
    if not data:
        raise InputError(f"{grid.where(header)}: no case follows the header. Add a row.")
    note_skipped("title", [row for row in above if not row.is_comment], notes)
    note_skipped("comment", [row for row in above + below if row.is_comment], notes)

    cases: dict[int, dict[str, object]] = {row.number: {} for row in data}
    numeric = {key: i for key, i in columns.items() if key.rpartition(".")[2] not in text_keys}
    cells = (cell_of(row, index) for row in data for index in numeric.values())
    every = [parts[0] for parts in map(_number_in, cells) if parts]
    for key, index in columns.items():
        filled = [row for row in data if cell_of(row, index)]
        texts = [row.cells[index] for row in filled]
        if key in _NAMES:  # as they look, so that two spellings of one name are one
            texts = [unicodedata.normalize("NFC", text).replace("\u00a0", " ") for text in texts]
        values = _values(grid, filled, index, every, notes) if key in numeric else texts
        for row, value in zip(filled, values, strict=True):
            cases[row.number][key] = value
    for row in data:
        if len(columns) > 1 and cases[row.number].keys() <= {"case"}:
            raise InputError(
                f"{grid.where(row)}: this row sets no key. Fill it in, or start it with #."
            )
    labels = (str(cases[data[-1].number].get(key)) for key in _NAMES)
    if any(re.fullmatch(r"(?i)(grand )?(total|sum)s?:?", label) for label in labels):
        raise InputError(
            f"{grid.where(data[-1])}: this row adds up the others. Remove or rename it."
        )
    return list(cases.values()), [grid.where(row) for row in data]
