"""Tell a table's titles, header and footer from its data."""

import re
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from terrainprop.errors import InputError
from terrainprop.readers.tables.first_rows import lift_units, numbers_the_columns
from terrainprop.readers.tables.numerals import is_number, rough_value
from terrainprop.readers.tables.rows import BLANKS, Grid, Row
from terrainprop.readers.tables.units import UNIT_WORD, words

_MAX_PREAMBLE_ROWS = 1000
_MOST_SITE_ROWS = 10
_RULE = re.compile(r"[-=_+:|\s]{2,}")


@dataclass(frozen=True)
class Role:
    """What a column is for, and regular expressions for the words that name it."""

    name: str
    keywords: str
    symbols: str  # weaker evidence: these count only as the first word of a name
    unless: str = ""  # words that make it a name for something else

    def match(self, heading: str) -> int:
        found = words(heading)
        if any(re.fullmatch(self.unless, word) for word in found):
            return 0
        if any(re.fullmatch(self.keywords, word) for word in found):
            return 2
        return int(bool(found and re.fullmatch(self.symbols, found[0])))


@dataclass(frozen=True)
class Layout:
    titles: list[Row]
    header: Row | None
    data: list[Row]
    units: dict[int, str] = field(default_factory=dict)  # by column, if its cells carried one


def is_rule(row: Row) -> bool:
    return bool(_RULE.fullmatch("".join(row.cells)))


def find_layout(grid: Grid, roles: tuple[Role, Role], key: str, notes: list[str]) -> Layout:
    rows: list[Row] = []
    rules: list[Row] = []
    for row in grid.rows:
        (rules if is_rule(row) else rows).append(row)
    site = _site_data(rows, roles)
    note_skipped("site data above the header", [row for row in site if not row.is_comment], notes)
    rows, lifted = lift_units(rows[len(site) :])
    start = _first_data_row(rows)
    if start is None:
        place = grid.where(rows[min(1, len(rows) - 1)]) if rows else grid.path
        raise InputError(
            f"{place}: found no row with two numbers. `{key}.file` needs a column of "
            f"{roles[0].name} and one of {roles[1].name}, with any units in the header."
        )
    width = len(rows[start].cells)
    above = [rejoin_names(row, width) for row in rows[:start]]
    at = _header_index(above, roles, rows[start])
    header, titles = None, above
    if at is not None:
        header, titles, start = above[at], above[:at], at + 1
        if start < len(above) and _is_unit_row(above[start]):
            pairs = zip_longest(header.cells, above[start].cells, fillvalue="")
            header = header._replace(cells=[" ".join(pair).strip() for pair in pairs])
            start += 1
        titles += [row for row in above[start:] if row.is_comment]

    data = [row for row in rows[start:] if not row.is_comment]
    footer: list[Row] = []
    while not any(map(is_number, data[-1].cells)):
        footer.append(data.pop())
    if units := lifted.get(data[0].number, {}):
        notes.append(f"Took the units on line {data[0].number} for their whole columns.")
    if header is None and numbers_the_columns(grid, data):
        notes.append(f"Skipped the header on line {data[0].number}, which numbers the columns.")
        is_indexed = not data[0].cells[0]
        data = [row._replace(cells=["", *row.cells[1:]]) if is_indexed else row for row in data[1:]]
    comments = [row for row in rows if row.is_comment and row.number != (header and header.number)]
    note_skipped("title", [row for row in titles if not row.is_comment], notes)
    note_skipped("comment", comments, notes)
    note_skipped("dashes", rules, notes)
    note_skipped("footer", footer[::-1], notes)
    return Layout(site + titles + footer, header, data, units)


def _site_data(rows: list[Row], roles: tuple[Role, Role]) -> list[Row]:
    """All that stands above a clear header, if a few rows of it hold numbers."""
    numeric: list[Row] = []
    for at, row in enumerate(rows[:_MAX_PREAMBLE_ROWS]):
        if row.is_comment:
            continue
        if any(map(is_number, row.cells)):
            numeric.append(row)
            if len(numeric) > _MOST_SITE_ROWS:
                break
            continue
        named = sum(any(map(role.match, row.cells)) for role in roles)
        below = [each for each in rows[at + 1 : at + 30] if any(map(is_number, each.cells))]
        if numeric and named >= (1 if len(row.cells) > 2 else 2) and len(below) > len(numeric):
            repeated = any(each.cells == row.cells for each in rows[:at])
            if not (repeated or _runs_on([*numeric, *below[:2]])):
                return rows[:at] if _first_data_row(numeric) is not None else []
    return []


def _runs_on(rows: list[Row]) -> bool:
    """Whether the rows may be one table, with a header that was sorted or pasted into it."""
    if len({tuple(map(is_number, row.cells)) for row in rows}) > 1:
        return False
    firsts = [rough_value(row.cells[0]) for row in rows]
    return all(a < b for a, b in pairwise(firsts))


def _first_data_row(rows: list[Row]) -> int | None:
    live = [(i, row) for i, row in enumerate(rows[:_MAX_PREAMBLE_ROWS]) if not row.is_comment]
    numeric = [(i, row) for i, row in live if sum(map(is_number, row.cells)) >= 2]
    if not numeric:
        return None
    # Rows such as `Tx, 47.5, 8.7` may come first, so look for where the last shape begins.
    shape = list(map(is_number, numeric[len(numeric) // 2][1].cells))
    start, first = next(
        (i, row)
        for i, row in numeric
        if is_number(row.cells[0]) or list(map(is_number, row.cells)) == shape
    )
    for i, row in reversed(live):
        if i < start:
            if not _is_damaged_data(row, first):
                break
            start = i
    return start


def _is_damaged_data(row: Row, data: Row) -> bool:
    """Whether a row just above the data belongs to it, and so must not pass for a title."""
    numbers = sum(map(is_number, row.cells))
    if len(row.cells) > len(data.cells):
        return False
    if is_number(row.cells[0]) or (numbers >= 2 and len(row.cells) == len(data.cells)):
        return True
    return bool(numbers or re.fullmatch(r"[-+\d.,;\s]+", " ".join(row.cells))) and not re.search(
        r"[^\W\d_]{4}", row.cells[0]
    )


def _header_index(above: list[Row], roles: tuple[Role, Role], first: Row) -> int | None:
    """The row that names the most roles; failing that, the last one as wide as the data."""
    ranked = []
    for index, row in enumerate(above):
        names = [cell for cell in row.cells if cell]
        if len(names) < 2 or any(map(is_number, names)):
            continue
        named = sum(any(role.match(name) for name in names) for role in roles)
        fits = len(row.cells) == len(first.cells)
        if row.text and len(row.cells) > len(first.cells) and (row.is_comment or named < 2):
            continue  # a sentence that the blanks have cut into words
        if row.text and named == 1 and re.fullmatch(rf"(?i)\W*(?:{UNIT_WORD})\W*", names[1]):
            continue  # one name and its unit, as in `Distance (km)`
        if named or (fits and not row.is_comment and index == len(above) - 1):
            ranked.append((named, not row.is_comment, index))
    if not ranked:
        return None
    named, _, index = max(ranked)
    if not named and index and _is_unit_row(above[index]):
        index -= len(above[index - 1].cells) == len(first.cells)
    return index


def _is_unit_row(row: Row) -> bool:
    found = [words(cell) for cell in row.cells if words(cell)]
    return bool(found) and any(re.fullmatch(UNIT_WORD, each[0]) for each in found)


def rejoin_names(row: Row, width: int) -> Row:
    """Undo the splitting of names such as `Ground height (m)` at their blanks."""
    text = row.text.strip()
    if not text or len(row.cells) <= width:
        return row
    for boundary in (
        r"\s{2,}|\s*[\t,;]\s*",
        r'(?<=")\s+(?=")',
        r"(?<=[)\]])\s+",
        rf"(?i)\s+(?![(\[/\s]|(?:in|{UNIT_WORD})\b)",
    ):
        cells = re.split(boundary, text[:1000])
        if len(cells) == width:
            return row._replace(cells=[cell.strip('"') for cell in cells])
    return row


def note_skipped(kind: str, rows: list[Row], notes: list[str], row_name: str = "line") -> None:
    if rows:
        more = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
        text = BLANKS.join(rows[0].cells).strip()[:40]
        notes.append(f"Skipped the {kind} on {row_name} {rows[0].number} ({text!r}){more}.")
