"""A study's CSV tables, written a case at a time."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from terrainprop.answers.variables import GRID, SUMMARY
from terrainprop.files import written_aside
from terrainprop.results import open_raw
from terrainprop.sweeps.layout import Manifest
from terrainprop.sweeps.values import text_of

_TIMINGS = ("segments", "currents_seconds", "solve_seconds", "threads", "hardware")


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if math.isnan(value) else text_of(value)
    # A spreadsheet would run this as a formula.
    return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with written_aside(path) as aside, aside.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(map(_cell, row) for row in rows)


def write_summary(manifest: Manifest, sweep: Path, path: Path) -> None:
    """One row for each receiver of each case."""
    with open_raw(sweep) as gathered:
        names = [name for name in SUMMARY if name in gathered.variables]

    def rows() -> Iterator[list[Any]]:
        for entry in manifest.entries:
            with open_raw(entry.result) as case:
                distance, height = (case[axis][:] for axis in GRID)
                values = [case[name][...] if name in case.variables else np.nan for name in names]
            for row in np.broadcast(distance[:, None], height, *values):
                yield [*entry.labels.values(), *map(float, row)]

    write_csv(path, [*manifest.axes, "distance_m", "height_m", *names], rows())


def _attributes(manifest: Manifest, names: Sequence[str]) -> Iterator[list[Any]]:
    for entry in manifest.entries:
        with open_raw(entry.result) as case:
            values = [np.asarray(case.getncattr(name)).item() for name in names]
        yield [*entry.labels.values(), *values]


def write_timings(manifest: Manifest, path: Path) -> None:
    write_csv(path, [*manifest.axes, *_TIMINGS], _attributes(manifest, _TIMINGS))


def write_cases(manifest: Manifest, path: Path) -> int:
    """Each case's result file, notes and warnings. Return how many have warnings."""
    warned = 0

    def rows() -> Iterator[list[Any]]:
        nonlocal warned
        texts = _attributes(manifest, ("notes", "warnings"))
        for entry, (*labels, notes, warnings) in zip(manifest.entries, texts, strict=True):
            warned += bool(warnings)
            yield [*labels, str(entry.result), *(t.replace("\n", " ") for t in (notes, warnings))]

    write_csv(path, [*manifest.axes, "result", "notes", "warnings"], rows())
    return warned
