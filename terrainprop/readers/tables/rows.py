"""From lines of text to rows of cells."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_CELLS, MAX_COLUMNS, too_many_cells
from terrainprop.readers.tables.numerals import is_number
from terrainprop.readers.tables.units import is_quantity
from terrainprop.terrain.degrees import has_degree_marks

BLANKS = " "
SEPARATORS = ("\t", ";", "|", BLANKS, ",")  # in order of preference: a comma may be a decimal mark
# A spreadsheet's error values start with # too, and a Meshtastic node's name with !: both are data.
COMMENT = re.compile(r"""\s*"?(?:#(?!N/?[AV]\b|[A-Z/0]+[!?])|%|!(?![\da-f]{8}\b)|//)+\s*""")
_TRAILING_COMMENT = re.compile(r"(?<=\d)\s+(?:#|//)\s.*")
_DECLARATION = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_LINES_IN_A_CELL = 10
_SAMPLE_LINES = 200


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_comment: bool = False
    text: str = ""  # the line before splitting, where blanks separate the cells
    mark: str = ""  # what made it a comment

    @property
    def folded(self) -> str:
        """The whole row in lower case, with single blanks: for knowing a format by its lines."""
        return " ".join(" ".join(self.cells).lower().split())


@dataclass(frozen=True)
class Grid:
    """The rows of a text file or of a worksheet, without the blank ones."""

    path: Path
    rows: list[Row]
    separator: str | None = None
    sheet: str | None = None
    row_name: str = "line"

    @property
    def uncommented(self) -> list[Row]:
        return [row for row in self.rows if not row.is_comment]

    def where(self, row: Row, column: int | None = None) -> str:
        if self.sheet is None:
            return f"{self.path}, {self.row_name} {row.number}"
        from openpyxl.utils import get_column_letter

        place = "row " if column is None else f"cell {get_column_letter(column + 1)}"
        return f"{self.path}, sheet {self.sheet!r}, {place}{row.number}"


def make_row(number: int, cells: list[str], mark: str = "", text: str = "") -> Row:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells, bool(mark), text, mark)


def split_lines(path: Path, lines: list[str], separator: str | None = None) -> Grid:
    lines = _join_quoted(lines)
    declared = _DECLARATION.fullmatch(lines[0].strip(" "))
    is_found = separator is None
    separator = declared[1] if declared else separator or _find_separator(lines)
    if separator == BLANKS and sum(len(s.split(None, MAX_COLUMNS)) for s in lines) > MAX_CELLS:
        raise too_many_cells(path)
    rows = []
    for number, line in enumerate(lines, 1):
        if declared and number == 1:
            continue
        comment = COMMENT.match(line)
        line = line[comment.end() :] if comment else _TRAILING_COMMENT.sub("", line)
        cells = _split(line, separator)
        if len(cells) > MAX_COLUMNS:
            raise InputError(
                f"{path}, line {number}: more than the limit of {MAX_COLUMNS} columns. "
                "Put one point on each line."
            )
        row = make_row(
            number, cells, comment[0] if comment else "", line if separator == BLANKS else ""
        )
        if row.cells:
            rows.append(row)
    if is_found and separator == "\t" and all(sum(map(bool, row.cells)) <= 2 for row in rows):
        # With only two columns, runs of tabs are there to align them.
        rows = [row._replace(cells=[cell for cell in row.cells if cell]) for row in rows]
    return Grid(path, rows, separator)


def _join_quoted(lines: list[str]) -> list[str]:
    """Undo line breaks inside quoted cells, leaving blank lines so that numbering holds."""
    lines = lines.copy()
    for start, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not COMMENT.match(line):
            for end in range(start + 1, min(start + _LINES_IN_A_CELL, len(lines))):
                if lines[end].count('"') % 2:
                    joined = " ".join(lines[start : end + 1])
                    lines[start : end + 1] = [joined] + [""] * (end - start)
                    break
    return lines


def _split(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        return [cell.strip('"') for cell in line.split(maxsplit=MAX_COLUMNS)]
    if '"' in line and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator, MAX_COLUMNS)


def _find_separator(lines: list[str]) -> str:
    """The separator that finds two numbers on the most lines."""
    candidates = [line for line in lines if line.strip() and not COMMENT.match(line)]
    sample = candidates[:: len(candidates) // _SAMPLE_LINES + 1]

    def splits(line: str, separator: str) -> bool:
        cells = [cell.strip() for cell in _split(line, separator)]
        if separator == BLANKS and any(set(c) & set(",;|") and not is_number(c) for c in cells):
            return False
        return sum(is_number(c) or is_quantity(c) or has_degree_marks(c) for c in cells) >= 2

    return max(SEPARATORS, key=lambda separator: sum(splits(s, separator) for s in sample))
