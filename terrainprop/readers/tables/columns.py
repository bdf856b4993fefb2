"""Decide which two columns of a table are meant."""

from terrainprop.errors import InputError
from terrainprop.readers.tables.layout import Layout, Role
from terrainprop.readers.tables.numerals import is_number
from terrainprop.readers.tables.rows import BLANKS, Grid
from terrainprop.readers.tables.units import words

Columns = tuple[str | int, ...]

_NEVER_WANTED = Role(
    "position or count",
    "lat|latitude|lon|lng|longitude|easting|northing|index|idx|id|azimuth|freq|frequency",
    "n|no|nr|i|point|sample",
)


def choose_columns(
    grid: Grid,
    layout: Layout,
    roles: tuple[Role, Role],
    columns: Columns | None,
    key: str,
    notes: list[str],
) -> tuple[int, int]:
    """Indices, from 0, of the columns for `roles`. Numbers in `columns` count from 1."""
    names = layout.header.cells if layout.header else []
    filled = sorted({i for row in layout.data for i, cell in enumerate(row.cells) if cell})
    require_aligned(grid, layout)
    try:
        if columns is not None:
            chosen = [look_up(column, names, filled) for column in columns]
        else:
            chosen = _by_name(names, filled, roles) or _by_position(grid, layout, names, filled)
        if len(chosen) != 2 or chosen[0] == chosen[1]:
            raise LookupError("two different columns are needed")
    except LookupError as doubt:
        raise InputError(
            f"{grid.where(layout.header or layout.data[0])}: {doubt}. Set `{key}.columns` to the "
            f"names or numbers (from 1) of the {roles[0].name} and {roles[1].name} columns."
        ) from None

    if len(filled) > 2 or chosen[0] > chosen[1]:
        first, second = (repr(names[i]) if any(names[i : i + 1]) else i + 1 for i in chosen)
        rest = f", and ignored {len(filled) - 2} more" if len(filled) > 2 else ""
        notes.append(
            f"Read column {first} as {roles[0].name} and column {second} as {roles[1].name}{rest}."
        )
    return chosen[0], chosen[1]


def look_up(column: str | int, names: list[str], filled: list[int]) -> int:
    if isinstance(column, int):
        if column - 1 not in filled:
            raise LookupError(f"there is no column {column}")
        return column - 1
    wanted = column.strip().casefold()
    found = [i for i, name in enumerate(names) if name.casefold() == wanted]
    found = found or [i for i, name in enumerate(names) if name.casefold().startswith(wanted + " ")]
    if len(found) != 1:
        among = f"among {names}" if names else "because there is no header"
        raise LookupError(f"no single column is called {column!r} {among}")
    return found[0]


def best_named(role: Role, names: list[str]) -> int:
    scores = [role.match(name) for name in names]
    found = [at for at, score in enumerate(scores) if score == max(scores) > 0]
    if not found:
        raise LookupError(f"none of {names} clearly names the {role.name}")
    if len(found) > 1:
        raise LookupError(f"the {role.name} could be any of {[names[at] for at in found]}")
    return found[0]


def _by_name(names: list[str], filled: list[int], roles: tuple[Role, Role]) -> list[int] | None:
    scores = [[role.match(name) for name in names] for role in roles]
    best = []
    for own, other in (scores, scores[::-1]):
        top = max(own, default=0)
        found = [i for i, score in enumerate(own) if score == top > 0]
        # `Distance along terrain` names both roles, and yields to a column that names one.
        best.append([i for i in found if other[i] < top] or found)
    if not any(best):
        return None
    for role, found in zip(roles, best, strict=True):
        if len(found) > 1:
            raise LookupError(f"the {role.name} could be any of {[names[i] for i in found]}")
    if all(best):
        # Beside y and z, an x is more likely a map coordinate than a distance.
        initials = ["".join(words(name)[:1]) for name in names]
        if initials[best[0][0]] == "x" and "y" in initials and best[1][0] != initials.index("y"):
            raise LookupError(f"{names} look like map coordinates")
        chosen = [best[0][0], best[1][0]]
        # In `d, h, effective height` the usual place speaks for one column, the name for another.
        rival = filled[min(1, len(filled) - 1)]
        is_close = 2 * sum(scores[1][rival : rival + 1]) >= max(scores[1])
        if chosen[0] == filled[0] and chosen[1] != rival and is_close:
            raise LookupError(
                f"the {roles[1].name} could be {names[rival]!r} or {names[chosen[1]]!r}"
            )
        return chosen
    known = 0 if best[0] else 1
    if len(filled) == 2 and best[known] == [filled[known]]:
        return None
    raise LookupError(f"none of {names} clearly names the {roles[1 - known].name}")


def _by_position(grid: Grid, layout: Layout, names: list[str], filled: list[int]) -> list[int]:
    numeric = {i for row in layout.data[:100] for i, c in enumerate(row.cells) if is_number(c)}
    chosen = [i for i in filled if i >= min(numeric)][:2]
    for name in (names[i] for i in chosen if i < len(names)):
        if _NEVER_WANTED.match(name):
            raise LookupError(f"the column {name!r} is not one of those needed")
    if len(numeric) > 2:
        lead = ["".join(row.cells[chosen[0] : chosen[0] + 1]) for row in layout.data]
        if any(lead == [str(i + first) for i in range(len(lead))] for first in (0, 1)):
            raise LookupError("the first column may only count the rows")
        cells = (cell for row in layout.data for cell in row.cells)
        if grid.separator == "," and not names and not any("." in cell for cell in cells):
            raise LookupError("these commas may separate columns or mark decimals")
    return chosen


def require_aligned(grid: Grid, layout: Layout) -> None:
    """Refuse rows where a comma or a blank inside a number may have moved the columns."""
    if grid.separator not in (",", BLANKS):
        return
    model = layout.header or layout.data[0]
    if len(model.cells) < 2:
        return  # reported as a missing value
    for row in layout.data:
        surplus = any(map(is_number, row.cells[len(model.cells) :]))
        # Between blanks, a missing value leaves no trace but a shorter row.
        lacking = (grid.separator == BLANKS or not layout.header) and any(
            map(is_number, layout.data[0].cells[max(len(row.cells), 2) :])
        )
        if surplus or (lacking and len(row.cells) > 1):
            raise InputError(
                f"{grid.where(row)}: there are {len(row.cells)} columns here and "
                f"{len(model.cells)} on line {model.number}. Give every row the same columns, "
                "and separate them with semicolons if numbers contain commas or blanks."
            )
