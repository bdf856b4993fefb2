"""A study's CSV tables, written a case at a time."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from pydantic_core import to_json

from terrainprop.arrays import Floats
from terrainprop.runtime.files import written_aside
from terrainprop.store.packs import SUFFIX, RecordStore
from terrainprop.store.records import Record
from terrainprop.sweeps.planning.axes import Axis
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.values import columns_of, text_of
from terrainprop.variables import GRID, summary_columns

TIMINGS = ("segments", "currents_seconds", "solve_seconds", "threads", "hardware")
_ROWS_AT_ONCE = 4096

Cell = str | float


def _cell(value: Cell) -> str:
    if not isinstance(value, str):
        return "" if math.isnan(value) else text_of(value)
    # A spreadsheet would run this as a formula.
    return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _cells(values: Iterable[Cell]) -> bytes:
    """Each value as CSV, with a comma after it."""
    stream = io.StringIO()
    csv.writer(stream).writerow([*map(_cell, values), "end"])
    return stream.getvalue().removesuffix("end\r\n").encode("utf-8", "backslashreplace")


def line_of(values: Iterable[Cell]) -> bytes:
    return _cells(values)[:-1] + b"\n"


def lines_of(start: bytes, numbers: Floats) -> Iterator[bytes]:
    """A line for each row of `numbers`, after `start`. A JSON encoder gives the same shortest exact
    digits as `repr`, several times as fast, and a large summary is little else."""
    for first in range(0, len(numbers), _ROWS_AT_ONCE):
        some = numbers[first : first + _ROWS_AT_ONCE]
        text = to_json(some.tolist())[2:-2].replace(b"],[", b"\n") + b"\n"
        text = text.replace(b".0,", b",").replace(b".0\n", b"\n")
        if not np.isfinite(some).all():
            text = text.replace(b"NaN", b"").replace(b"Infinity", b"inf")
        yield start + text[:-1].replace(b"\n", b"\n" + start) + b"\n"


def write_lines(path: Path, header: Sequence[str], lines: Iterable[bytes]) -> None:
    with written_aside(path) as aside, aside.open("wb", buffering=2**20) as stream:
        stream.write(line_of(header))
        stream.writelines(lines)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    write_lines(path, header, map(line_of, rows))


class Labels:
    """The columns that say which case a row belongs to."""

    def __init__(self, axes: list[Axis]) -> None:
        self.header: list[str] = []
        self._cells: list[list[bytes]] = []
        for axis in axes:
            columns = {axis.name: axis.labels} | columns_of(axis.name, axis.settings)
            self.header += columns
            self._cells.append(list(map(_cells, zip(*columns.values(), strict=True))))

    def at(self, position: Iterable[int]) -> bytes:
        return b"".join(cells[at] for cells, at in zip(self._cells, position, strict=True))


def _summary_table(case: Record, names: list[str]) -> Floats:
    """A row for each receiver: its distance and height, then the named values."""
    variables = case.variables
    sizes = [len(variables[axis].values) for axis in GRID]
    table = np.full((*sizes, len(GRID) + len(names)), np.nan)
    for column, name in enumerate([*GRID, *names]):
        if name in variables:
            dims, values, _ = variables[name]
            shape = [size if axis in dims else 1 for axis, size in zip(GRID, sizes, strict=True)]
            table[..., column] = values.reshape(shape)
        elif name in case.attrs:
            table[..., column] = case.attrs[name]
    return table.reshape(-1, table.shape[2])


def write_tables(plan: Plan, cases: RecordStore, held: Iterable[str], folder: Path) -> int:
    """`held` names the variables that any case has. Return how many cases have warnings."""
    labels, names = Labels(plan.axes), summary_columns(held)
    headers = {
        "summary.csv": ["distance_m", "height_m", *names],
        "timings.csv": [*TIMINGS],
        "cases.csv": ["result", "notes", "warnings"],
    }
    warned = 0
    with ExitStack() as stack:
        summary, timings, listing = streams = [
            stack.enter_context(stack.enter_context(written_aside(folder / name)).open("wb", 2**20))
            for name in headers
        ]
        for stream, header in zip(streams, headers.values(), strict=True):
            stream.write(line_of([*labels.header, *header]))
        for position, name in zip(plan.positions, plan.cases, strict=True):
            case, start = cases.read(name), labels.at(position)
            summary.writelines(lines_of(start, _summary_table(case, names)))
            timings.write(start + line_of(case.attrs[key] for key in TIMINGS))
            texts = [case.attrs[key].replace("\n", " ") for key in ("notes", "warnings")]
            listing.write(start + line_of([f"{cases.folder / name}{SUFFIX}", *texts]))
            warned += bool(case.attrs["warnings"])
    return warned
