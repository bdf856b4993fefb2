"""A study's CSV tables, written a case at a time."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_json

from terrainprop.arrays import Floats
from terrainprop.runtime.files import written_aside
from terrainprop.store.packs import SUFFIX, RecordStore
from terrainprop.sweeps.planning.axes import Axis
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.values import columns_of, text_of
from terrainprop.variables import GRID, summary_columns

TIMINGS = ("segments", "currents_seconds", "solve_seconds", "threads", "hardware")
_ROWS_AT_ONCE = 4096


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if math.isnan(value) else text_of(value)
    # A spreadsheet would run this as a formula.
    return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _cells(values: Iterable[Any]) -> bytes:
    """Each value as CSV, with a comma after it."""
    stream = io.StringIO()
    csv.writer(stream).writerow([*map(_cell, values), "end"])
    return stream.getvalue().removesuffix("end\r\n").encode("utf-8", "backslashreplace")


def line_of(values: Iterable[Any]) -> bytes:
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


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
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
            (variables, about), start = cases.read(name), labels.at(position)
            distance, height = (variables[axis].values for axis in GRID)
            table = np.empty((len(distance), len(height), 2 + len(names)))
            table[..., 0], table[..., 1] = distance[:, None], height
            for column, key in enumerate(names, start=2):
                table[..., column] = variables[key].values if key in variables else np.nan
            summary.writelines(lines_of(start, table.reshape(-1, table.shape[2])))
            timings.write(start + line_of(about[key] for key in TIMINGS))
            texts = [about[key].replace("\n", " ") for key in ("notes", "warnings")]
            listing.write(start + line_of([f"{cases.folder / name}{SUFFIX}", *texts]))
            warned += bool(about["warnings"])
    return warned
