"""From an xlsx workbook to rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_many_rows
from terrainprop.readers.tables.numerals import is_number
from terrainprop.readers.tables.rows import COMMENT, Grid, Row, make_row

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

MAX_UNPACKED_BYTES = 100_000_000
_WITH_A_SHEET = ("terrain", "transmitter", "receivers")
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def _holds_numbers(grid: Grid) -> bool:
    return sum(sum(map(is_number, row.cells)) >= 2 for row in grid.rows[:1000]) >= 2


def read_sheet(
    path: Path,
    content: bytes,
    sheet: str | None,
    key: str,
    notes: list[str],
    holds_table: Callable[[Grid], bool] = _holds_numbers,
) -> Grid:
    """The named sheet, or else the only visible one that holds a table."""
    if content.startswith(_OLD_OFFICE):
        raise InputError(
            f"{path}: this is an old (xls) or password-protected workbook. Save it as plain xlsx."
        )
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never inflates a member past its declared size, so the sum can be trusted.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: the workbook unpacks to more than the limit of "
                    f"{MAX_UNPACKED_BYTES // 10**6} MB. Save the one sheet as CSV."
                )
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError(
                    f"{path}: this is a zip archive, not an xlsx workbook. Unpack it, or save it "
                    "as xlsx or CSV."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl reports styles that it does not support
            return _choose_sheet(path, content, sheet, key, notes, holds_table)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise almost anything in openpyxl
        raise InputError(
            f"{path}: this is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from error


def _choose_sheet(
    path: Path,
    content: bytes,
    sheet: str | None,
    key: str,
    notes: list[str],
    holds_table: Callable[[Grid], bool],
) -> Grid:
    from openpyxl import load_workbook

    book, results = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
        for data_only in (False, True)
    )
    if sheet is None:
        names = [each.title for each in book.worksheets if each.sheet_state == "visible"]
    elif sheet in book.sheetnames:
        names = [sheet]
    else:
        raise InputError(
            f"{path}: there is no sheet {sheet!r}. Set `{key}.sheet` to one of {book.sheetnames}."
        )
    grids = [Grid(path, _rows(path, book[name], results[name]), sheet=name) for name in names]
    tables = [grid for grid in grids if holds_table(grid)] or grids[:1]
    if len(tables) > 1:
        cure = f"Set `{key}.sheet`." if key in _WITH_A_SHEET else "Save the one you want as CSV."
        raise InputError(f"{path}: the sheets {[t.sheet for t in tables]} all hold numbers. {cure}")
    if sheet is None and len(book.sheetnames) > 1:
        notes.append(f"Read the sheet {tables[0].sheet!r} and ignored the others.")
    return tables[0]


def _rows(path: Path, written: "ReadOnlyWorksheet", computed: "ReadOnlyWorksheet") -> list[Row]:
    values = _values(path, written)
    if any(isinstance(value, str) and value.startswith("=") for row in values for value in row):
        # A formula without a stored result stays as text, so that it cannot pass for a blank.
        values = [
            tuple(raw if result is None else result for raw, result in zip(*pair, strict=True))
            for pair in zip(values, _values(path, computed), strict=True)
        ]
    rows = []
    for number, row in enumerate(values, 1):
        cells = [_text(value) for value in row]
        comment = COMMENT.match(cells[0]) if cells else None
        if comment:
            cells[0] = cells[0][comment.end() :]
        rows.append(make_row(number, cells, comment[0] if comment else ""))
    return [row for row in rows if row.cells]


def _values(path: Path, worksheet: "ReadOnlyWorksheet") -> list[tuple[object, ...]]:
    worksheet.reset_dimensions()  # some writers declare a wrong size, which would cut the table
    rows, cells = [], 0
    for row in worksheet.iter_rows(values_only=True):
        rows.append(tuple(row))
        cells += len(row)
        if len(rows) > MAX_ROWS:
            raise too_many_rows(path)
        if cells > MAX_CELLS or any(value is not None for value in row[MAX_COLUMNS:]):
            raise InputError(
                f"{path}: the sheet {worksheet.title!r} is past the limit of {MAX_CELLS:,} cells "
                f"or {MAX_COLUMNS} columns. Copy the columns that you need to a new workbook."
            )
    return rows


def _text(value: object) -> str:
    text = "" if value is None else str(value).replace("−", "-")
    # A fourth decimal keeps a true number such as 1.234 from looking like grouped thousands.
    return text + "0" if isinstance(value, float) and re.search(r"\.\d{3}$", text) else text
