"""Two columns of numbers from a text file or a workbook."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.readers.files import decode_lines, read_bytes
from terrainprop.readers.tables.columns import Columns, choose_columns
from terrainprop.readers.tables.layout import Layout, Role, find_layout
from terrainprop.readers.tables.numerals import decimal_mark, parse_numbers, to_floats
from terrainprop.readers.tables.rows import Grid, Row, split_lines
from terrainprop.readers.tables.titles import units_in_titles, without_quantities
from terrainprop.readers.tables.units import Units, unknown_unit
from terrainprop.readers.tables.workbook import is_workbook, read_sheet


@dataclass(frozen=True)
class Column:
    """Values as written, and where each came from."""

    grid: Grid
    layout: Layout
    index: int
    values: list[Decimal]
    roles: tuple[Role, ...] = ()  # its own, then the other column's

    @property
    def heading(self) -> str:
        name = cell_of(self.layout.header, self.index) if self.layout.header else ""
        return f"{name} {self.layout.units.get(self.index, '')}".strip()

    @property
    def where_heading(self) -> str:
        return self.grid.where(self.layout.header or self.layout.data[0], self.index)

    def where(self, position: int) -> str:
        return self.grid.where(self.layout.data[position], self.index)

    def row(self, position: int) -> str:
        """For the middle of a sentence: `line 12`."""
        return f"{self.grid.row_name} {self.layout.data[position].number}"

    def at(self, positions: Integers) -> "Column":
        layout = replace(self.layout, data=[self.layout.data[at] for at in positions])
        return replace(self, layout=layout, values=[self.values[at] for at in positions])

    def unit(self, units: Units, given: str | None, option: str, notes: list[str]) -> str | None:
        """The unit on which the file and the scenario key `option` agree, if either has one."""
        choices = ", ".join(units.factors)
        if given is not None and given not in units.factors:
            raise InputError(
                f"{self.grid.path}: {given!r} is not a known unit. Set `{option}` to one of "
                f"{choices}."
            )
        start = f"{self.where_heading}: the header {self.heading!r}"
        named = units.named_in(self.heading)
        if (unknown := unknown_unit(self.heading, units)) and (named or not given):
            cure = "Remove the factor, and scale the values." if named else f"Set `{option}`."
            raise InputError(f"{start} may be in the unit {unknown!r}, which is unknown. {cure}")
        if not named and self.roles:
            stated = units_in_titles(self.layout.titles, self.roles, units)[0]
            if named := list(stated):
                start = f"{self.grid.where(stated[named[0]])}: this title"
                notes.append(f"Took the {self.roles[0].name} in {named[0]}, as the title says.")
        if given in named or not named:
            return given
        if unsupported := [unit for unit in named if unit not in units.factors]:
            raise InputError(f"{start} is in {unsupported[0]}. Convert it to one of {choices}.")
        if given:
            raise InputError(
                f"{start} says {named[0]}, but `{option}` is {given}. Remove or correct one."
            )
        if len(named) > 1:
            raise InputError(f"{start} names {' and '.join(named)}. Set `{option}`.")
        return named[0]

    def assume_base_unit(self, units: Units, option: str, notes: list[str]) -> str:
        """Metres or seconds, unless the text around the numbers hints at something else."""
        others = units_in_titles(self.layout.titles, self.roles, units)[1:]
        # Where heights are in feet, distances are as likely to be in miles as in metres.
        explained = {unit for stated in others for unit in stated} - {"ft"}
        for row in [*self.layout.titles, self.layout.data[0]]:
            text = " ".join(row.cells)
            if row is not self.layout.data[0]:
                text = without_quantities(text)
            hints = [u for u in units.named_in(text) if u in units.factors.keys() - explained]
            if hints and hints != [units.base]:
                raise InputError(
                    f"{self.grid.where(row)}: this mentions {' and '.join(hints)}, but column "
                    f"{self.index + 1} has no unit in a header. Set `{option}`."
                )
        notes.append(f"Column {self.index + 1} has no unit: assumed {units.base} (`{option}`).")
        return units.base

    def in_base_unit(
        self, units: Units, given: str | None, option: str, notes: list[str]
    ) -> tuple[Floats, bool]:
        """The values in metres or seconds, and whether that unit had to be assumed."""
        stated = self.unit(units, given, option, notes)
        unit = stated or self.assume_base_unit(units, option, notes)
        if unit != units.base:
            notes.append(f"Converted column {self.index + 1} from {unit} to {units.base}.")
        return to_floats([value * units.factors[unit] for value in self.values]), stated is None

    def require_increasing(self, converted: Floats, what: str) -> None:
        if len(converted) < 2:
            raise InputError(f"{self.where(0)}: this is the only point. Give at least two.")
        faults = np.flatnonzero(np.diff(converted) <= 0)
        if faults.size:
            at = int(faults[0]) + 1
            raise InputError(
                f"{self.where(at)}: the {what} {self.values[at]} follows {self.values[at - 1]}, "
                f"but each {what} must be greater than the one before. "
                "Sort the rows and remove repeats."
            )


def read_grid(
    path: Path, key: str, notes: list[str], tidy: Callable[[list[str]], list[str]] = list
) -> Grid:
    """`tidy` may rewrite the lines of a text file before they are split."""
    content = read_bytes(path, key)
    if is_workbook(content):
        return read_sheet(path, content, None, key, notes)
    return split_lines(path, tidy(decode_lines(path, content, notes)))


def read_columns(
    grid: Grid, roles: tuple[Role, Role], columns: Columns | None, key: str, notes: list[str]
) -> tuple[Column, Column]:
    """The columns for two roles. `key` is the scenario section that messages name."""
    layout = find_layout(grid, roles, key, notes)
    indices = choose_columns(grid, layout, roles, columns, key, notes)
    return in_roles(parse_columns(grid, layout, indices, notes), roles)


def in_roles(pair: tuple[Column, Column], roles: tuple[Role, Role]) -> tuple[Column, Column]:
    return replace(pair[0], roles=roles), replace(pair[1], roles=roles[::-1])


def parse_columns(
    grid: Grid, layout: Layout, indices: tuple[int, int], notes: list[str]
) -> tuple[Column, Column]:
    first, second = (parse_column(grid, layout, index, notes) for index in indices)
    return first, second


def parse_column(grid: Grid, layout: Layout, index: int, notes: list[str]) -> Column:
    every = (cell for row in layout.data for cell in row.cells)
    return Column(grid, layout, index, numbers_in(grid, layout.data, index, every, notes))


def numbers_in(
    grid: Grid, rows: list[Row], index: int, every: Iterable[str], notes: list[str]
) -> list[Decimal]:
    """A column's values. Where it does not show its decimal mark, `every` other cell may."""
    cells = [cell_of(row, index) for row in rows]
    mark = decimal_mark(dict.fromkeys(cells)) or decimal_mark(every)
    # Semicolons go with decimal commas, so there 1.234 may well be a whole number.
    if mark is None and grid.separator != ";" and not any("," in cell for cell in cells):
        mark = "."
    return parse_numbers(cells, mark, lambda at: grid.where(rows[at], index), notes)


def cell_of(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""
