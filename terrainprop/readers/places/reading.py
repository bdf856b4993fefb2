"""From a file to its places. Every row that cannot be read is named, not only the first."""

import itertools
import re
from collections.abc import Callable, Container, Sequence
from pathlib import Path
from typing import NamedTuple

from terrainprop.errors import InputError
from terrainprop.readers.files import decode_lines, read_bytes
from terrainprop.readers.markup import kml_in, track_format
from terrainprop.readers.places import headings
from terrainprop.readers.places.cells import angle_in, cell_at, number_in, position_in, value_in
from terrainprop.readers.places.headings import Angle, KeyColumn
from terrainprop.readers.places.sheets import Table, read_table
from terrainprop.readers.places.waypoints import read_waypoints
from terrainprop.readers.tables.columns import Columns, look_up
from terrainprop.readers.tables.numerals import decimal_mark, is_missing, is_number
from terrainprop.readers.tables.rows import BLANKS
from terrainprop.readers.tables.workbook import is_workbook

Position = tuple[float, float]  # latitude and longitude

_SAME_DEG = 1e-3  # two columns that agree this well give one position in two ways
_FOOTER = re.compile(r"(?i)(?:(?:grand )?totals?|sum(?:me)?|count|average|notes?|source)\b.*")
_TOTAL = re.compile(r"(?i)(?:(?:grand )?totals?|sum(?:me)?|gesamt|average|mean):?")
_MEANT = re.compile(
    r"(?i)freq|tilt|e[i]?rp|beamwidth|polari|_(?:db[im]?|hz)$|^(?:pattern|ant)\w*\."
)


class Place(NamedTuple):
    name: str  # empty if it has none
    position: Position
    keys: dict[str, object]  # dotted, within its section of the scenario
    where: str


class Places(NamedTuple):
    rows: list[Place]
    faults: list[str]
    notes: list[str]
    warnings: list[str]


class _Locator(NamedTuple):
    columns: tuple[int, ...]
    read: Callable[[Sequence[str]], Position]

    def tried(self, cells: Sequence[str]) -> Position | None:
        try:
            return self.read(cells)
        except ValueError:
            return None


def _by_angles(latitude: Angle, longitude: Angle) -> _Locator:
    def read(cells: Sequence[str]) -> Position:
        return angle_in(cells, latitude, "latitude"), angle_in(cells, longitude, "longitude")

    letters = (each.hemisphere for each in (latitude, longitude) if each.hemisphere is not None)
    return _Locator((*latitude.parts, *longitude.parts, *letters), read)


def _by_position(at: int, is_longitude_first: bool) -> _Locator:
    return _Locator((at,), lambda cells: position_in(cell_at(cells, at), is_longitude_first))


def _locator(table: Table, key: str, columns: Columns | None) -> _Locator:
    names, rows = table.headings, [cells for _, cells in table.rows]
    cure = (
        f"Set `{key}.columns` to the names or numbers (from 1) of the latitude and the longitude."
    )
    if columns:
        try:
            filled = list(range(max(map(len, rows))))
            return _by_angles(*(Angle((look_up(each, names, filled),)) for each in columns))
        except LookupError as doubt:
            raise InputError(f"{table.where}: {doubt}. {cure}") from None
    angles = headings.angles(names, "latitude"), headings.angles(names, "longitude")
    found = [_by_angles(*pair) for pair in itertools.product(*angles)]
    found = found or [_by_position(*each) for each in headings.positions(names)]
    places = [[each.tried(cells) for cells in rows] for each in found]
    best = max(range(len(found)), key=lambda at: sum(map(bool, places[at])))
    for other, theirs in zip(found, places, strict=True):
        pairs = ((a, b) for a, b in zip(places[best], theirs, strict=True) if a and b)
        if any(abs(a[0] - b[0]) + abs(a[1] - b[1]) > _SAME_DEG for a, b in pairs):
            rivals = " or ".join(repr(names[each.columns[0]]) for each in (found[best], other))
            raise InputError(f"{table.where}: the position could be that of {rivals}. {cure}")
    return found[best]


def _key_columns(
    table: Table, key: str, keys: Container[str], taken: Container[int]
) -> dict[int, KeyColumn]:
    """A column that is only named like a key is not one if it has no number, as `Power: solar`."""
    found: dict[int, KeyColumn] = {}
    for at, heading in enumerate(table.headings):
        column = None if at in taken else headings.key_column(heading, key, keys)
        if column and (column.is_exact or any(number_in(cell_at(c, at)) for _, c in table.rows)):
            found[at] = column
    exact = {column.key for column in found.values() if column.is_exact}
    found = {at: own for at, own in found.items() if own.is_exact or own.key not in exact}
    first: dict[str, int] = {}
    for at, column in found.items():
        if (rival := first.setdefault(column.key, at)) != at:
            raise InputError(
                f"{table.where}: both {table.headings[rival]!r} and {table.headings[at]!r} may be "
                f"`{column.key}`. Give that name to the one that is, and only to it."
            )
    return found


def _name_column(table: Table, taken: Container[int]) -> int | None:
    """By its heading, or else the first of text, or else the first of all."""
    rows = [cells for _, cells in table.rows]
    free = [at for at in range(max(map(len, rows))) if at not in taken]
    named = headings.name_column(table.headings, [at for at in free if at < len(table.headings)])
    full = [at for at in free if 2 * len({cell_at(cells, at) for cells in rows} - {""}) > len(rows)]
    texts = [at for at in full if not all(is_number(cell_at(cells, at) or "0") for cells in rows)]
    return next(
        (at for at in (named, *texts, *full[:1] * (full[:1] == [0])) if at is not None), None
    )


class _Reader:
    def __init__(
        self, table: Table, key: str, keys: Container[str], columns: Columns | None
    ) -> None:
        self.table, self.locator = table, _locator(table, key, columns)
        self.columns = _key_columns(table, key, keys, self.locator.columns)
        self.numeric = sorted({*self.locator.columns, *self.columns})
        self.name = _name_column(table, self.numeric)
        self.mark = decimal_mark(cell_at(c, at) for _, c in table.rows for at in self.numeric)
        self.mark = self.mark or (None if table.separator == ";" else ".")
        located = (cells for _, cells in table.rows if self.locator.tried(cells))
        self._stems = {re.sub(r"\d+", "0", cell_at(cells, self.name)) for cells in located}

    def is_a_remark(self, cells: Sequence[str]) -> bool:
        """A title or a footer, as against a place whose position is missing."""
        filled, name = [cell for cell in cells if cell], cell_at(cells, self.name)
        if _TOTAL.fullmatch(filled[0]) and cells is self.table.rows[-1][1]:
            return True
        if self.locator.tried(cells) or (name and re.sub(r"\d+", "0", name) in self._stems):
            return False
        has_digits = any(re.search(r"\d", cell_at(cells, at)) for at in self.locator.columns)
        is_unplaced = not any(cell_at(cells, at) for at in self.numeric)
        is_prose = not has_digits and len(filled[0].split()) > 3
        return (
            len(filled) == 1
            or bool(_FOOTER.fullmatch(filled[0]))
            or is_prose
            or (is_unplaced and not name)
        )

    def _require_aligned(self, cells: Sequence[str]) -> None:
        separator, width = self.table.separator, len(self.table.headings)
        if separator == BLANKS and len(cells) < self.numeric[-1] + 1:
            raise ValueError("a value is missing. Fill it in, or separate the columns with commas")
        pairs = (f"{cell_at(cells, at)},{cell_at(cells, at + 1)}" for at in self.numeric)
        if (
            separator == ","
            and len(cells) > width
            and any(re.fullmatch(r"-?\d+,\d+", p) for p in pairs)
            and any(map(is_number, cells[width:]))
        ):
            raise ValueError(
                f"it has {len(cells)} cells under {width} headings, so a decimal comma may have "
                "cut a number in two. Write decimal points, or separate the columns with semicolons"
            )

    def place(self, where: str, cells: Sequence[str]) -> Place:
        self._require_aligned(cells)
        given = ((cell_at(cells, at), column) for at, column in self.columns.items())
        own = {
            c.key: value_in(cell, c, self.mark)
            for cell, c in given
            if cell == "none" or not is_missing(cell)
        }
        return Place(cell_at(cells, self.name), self.locator.read(cells), own, where)

    def tell(self, path: Path, places: Places) -> None:
        names = self.table.headings
        if read := [
            f"{names[at]!r} as `{c.key}`" + f" in {c.unit}" * bool(c.unit)
            for at, c in self.columns.items()
            if not c.is_exact
        ]:
            places.notes.append(f"Read {', '.join(read)}.")
        ignored = [
            name for at, name in enumerate(names) if name and at not in (*self.numeric, self.name)
        ]
        if plain := [repr(name) for name in ignored if not _MEANT.search(name)]:
            places.notes.append(f"Ignored the column(s) {', '.join(plain)}.")
        if meant := [repr(name) for name in ignored if _MEANT.search(name)]:
            places.warnings.append(
                f"{path.name}: ignored the column(s) {', '.join(meant)}. A column sets a key of an "
                "end only, such as `power_dbm`, `mechanical_tilt_deg` or `pattern.beamwidth_deg`."
            )


def _table(
    path: Path, key: str, sheet: str | None, columns: Columns | None, notes: list[str]
) -> tuple[Table, Columns | None]:
    content = read_bytes(path, key)
    if is_workbook(content) and (kml := kml_in(path, content)):
        content = kml
    if is_workbook(content):
        return read_table(path, content, key, sheet, bool(columns), notes), columns
    if sheet:
        raise InputError(f"{key}.sheet: {path.name} is not a workbook. Remove it.")
    lines = decode_lines(path, content, notes)
    is_json = re.match(r"\s*(?:\[\s*)?\{", "\n".join(lines[:20]))
    if not (format := "geojson" if is_json else track_format(lines)):
        return read_table(path, lines, key, None, bool(columns), notes), columns
    if columns or format == "ozi":
        raise InputError(
            f"{key}: {path.name} is not a table. "
            + ("Remove `columns`." if columns else "Export its waypoints as GPX.")
        )
    return read_waypoints(path, lines, format, notes), (1, 2)


def read_places(
    path: Path,
    key: str,
    keys: Container[str],
    sheet: str | None = None,
    columns: Columns | None = None,
) -> Places:
    """`key` is the section of the scenario that names the file, and `keys` those of its keys that a
    column may set."""
    places = Places([], [], [], [])
    table, columns = _table(path, key, sheet, columns, places.notes)
    if not table.rows:
        raise InputError(f"{table.where}: no place follows the header. Add a row.")
    reader, remarks = _Reader(table, key, keys, columns), []
    for where, cells in table.rows:
        if reader.is_a_remark(cells):
            remarks.append(f"{where.rpartition(', ')[2]} ({next(filter(None, cells))[:30]!r})")
            continue
        where += f" ({name[:40]})" if (name := cell_at(cells, reader.name)) else ""
        try:
            places.rows.append(reader.place(where, cells))
        except ValueError as error:
            places.faults.append(f"{where}: {str(error).rstrip('.')}.")
    if not (places.rows or places.faults):
        raise InputError(f"{table.where}: no row has a position. Check `{key}.file`.")
    if remarks:
        places.warnings.append(f"{path.name}: skipped what is not a place: {', '.join(remarks)}.")
    reader.tell(path, places)
    return places
