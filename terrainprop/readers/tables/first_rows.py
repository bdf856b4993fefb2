"""First rows that are not what they seem: a point with its units, or the columns' numbers."""

import re

import numpy as np

from terrainprop.errors import InputError
from terrainprop.readers.tables.numerals import is_number, rough_value
from terrainprop.readers.tables.rows import Grid, Row
from terrainprop.readers.tables.units import QUANTITY, UNIT_WORD, is_quantity

_LOOK_AT_ROWS = 1000
_OUTLIER = 5  # times the largest step between the other rows


def _cells(row: Row) -> list[str]:
    """Where blanks separate the cells, `200 m` has been cut in two."""
    if not row.text:
        return row.cells
    cells: list[str] = []
    for cell in row.cells:
        if cells and not is_number(cell) and is_quantity(f"{cells[-1]} {cell}"):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells


def _shape(row: Row) -> list[bool]:
    return [is_number(cell) or is_quantity(cell) for cell in _cells(row)]


def _is_a_point(row: Row, following: Row) -> bool:
    """A title may hold quantities too, but it stands above a header, or starts with words."""
    shape, below = _shape(row), _shape(following)
    has_units_only = all(re.fullmatch(rf"(?i)\W*({UNIT_WORD})?\W*", c) for c in following.cells)
    return sum(shape) >= 2 and (shape == below or (shape[0] and (any(below) or has_units_only)))


def lift_units(rows: list[Row]) -> tuple[list[Row], dict[int, dict[int, str]]]:
    """The rows without the units that the first point carries, and those units by its line.

    A cell with any other unit keeps it, and so is refused as not being a number.
    """
    live = [(at, row) for at, row in enumerate(rows[:_LOOK_AT_ROWS]) if not row.is_comment]
    points = (
        own
        for own, (_, row) in zip(live, live[1:] + live[-1:], strict=True)
        if _is_a_point(own[1], row)
    )
    start, first = next(points, (0, Row(0, [])))
    cells = enumerate(_cells(first))
    units = {at: match[2] for at, cell in cells if (match := QUANTITY.fullmatch(cell))}
    if not units:
        return rows, {}

    def bare(at: int, cell: str) -> str:
        match = QUANTITY.fullmatch(cell)
        return match[1] if match and match[2] == units.get(at) else cell

    data = [row._replace(cells=[bare(*each) for each in enumerate(_cells(row))]) for row in rows]
    return rows[:start] + data[start:], {first.number: units}


def numbers_the_columns(grid: Grid, data: list[Row]) -> bool:
    """Whether the first row is a header such as `0,1`, which pandas writes for unnamed columns."""
    first, rest = data[0].cells, data[1:_LOOK_AT_ROWS]
    names = first[1:] if not first[0] else first
    counts = [[str(n + start) for n in range(len(names))] for start in (0, 1)]
    if len(names) < 2 or names not in counts or len(rest) < 2:
        return False
    if any(len(row.cells) != len(first) for row in rest):
        return False
    if not first[0]:
        return [row.cells[0] for row in rest] == [str(n) for n in range(len(rest))]

    values = np.array([list(map(rough_value, row.cells)) for row in [data[0], *rest]])
    with np.errstate(invalid="ignore"):
        steps = np.diff(values, axis=0)
    if steps[0, 0] <= 0 and (steps[1:, 0] > 0).all():
        return True
    jumps = (np.abs(steps[0, 1:]) > _OUTLIER * np.abs(steps[1:, 1:]).max(axis=0) + 1).any()
    has_decimals = all(re.search(r"[.,eE]", cell) for row in rest for cell in row.cells)
    if jumps != has_decimals:
        raise InputError(
            f"{grid.where(data[0])}: this may be a header that numbers the columns, or a point "
            f"unlike the others. Start it with # if it is a header, or write {first[0]}.0 if not."
        )
    return bool(jumps)
