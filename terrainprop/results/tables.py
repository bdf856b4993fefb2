"""A result as a flat table."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop.errors import InputError
from terrainprop.runtime.files import written_aside
from terrainprop.runtime.memory import require_memory
from terrainprop.variables import GRID, LINKS, PIXELS, summary_columns

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_WITH_UNITS = {"distance": "m", "height": "m", "time": "s", "delay": "s", "frequency": "hz"}
_SERIES = (
    *("time", "delay", "frequency", "measurement", "terrain_point", "stand", "air_level"),
    "group",
    *("slope", "surroundings_x", "surroundings_y"),
)
_CELL_BYTES = 24


def to_table(result: "xr.Dataset", along: str | None = None) -> "pd.DataFrame":
    """A `pandas.DataFrame` with a row for each receiver, link or pixel, and each case of a sweep.

    `along` gives a row for each sample of a series instead: `time`, `delay` or `frequency` for a
    pulse, `measurement` or `terrain_point`.
    A drive test has a row for each measurement, or for each `group`.

    >>> import terrainprop
    >>> result = terrainprop.simulate({
    ...     "terrain": {"points": [[0, 0], [90, 0]]}, "transmitter": {"height_m": 9},
    ...     "receivers": {"distance_m": [50, 90], "height_m": 2}, "method": "td_utd",
    ...     "pulse": {"peak_frequency_hz": "850 MHz", "sampling_rate_hz": "20 GHz"},
    ... })
    >>> terrainprop.to_table(result).distance_m.tolist()
    [50.0, 90.0]
    >>> list(terrainprop.to_table(result, along="time"))
    ['distance_m', 'height_m', 'time_s', 'field', 'transmitted']
    """
    held = [name for name in _SERIES if name in result.dims]
    if along is not None and along not in held:
        raise InputError(f"along: this result has no series {along!r}. Choose from {held}.")
    if "crs" in result:  # a row for each pixel of the area
        table = (
            result.drop_dims("site").drop_vars("crs").to_dataframe(dim_order=PIXELS).reset_index()
        )
        table = table.dropna(subset=list({"path_loss_db", "difference_db"} & {*table}))
        return table.rename(columns={"x": "x_m", "y": "y_m"}).reset_index(drop=True)
    if along is None and result.attrs.get("kind") == "drive_test":
        along = "measurement"
    wanted = {along} if along else set()
    names = [name for name, each in result.data_vars.items() if {*each.dims} & {*_SERIES} == wanted]
    chosen = result[names]
    last = [dim for dim in (*GRID, *LINKS, *wanted) if dim in chosen.dims]
    order = [dim for dim in chosen.dims if dim not in last] + last
    rows = math.prod(chosen.sizes.values())
    cells = rows * (len(chosen.variables) + len(order))
    require_memory(cells * _CELL_BYTES, f"{rows:,} rows", "Select a part of the result first.")
    if not order:
        chosen, order = chosen.expand_dims("row"), ["row"]
    table = chosen.to_dataframe(dim_order=order).reset_index()
    table = table.drop(columns=[dim for dim in order if dim not in result.coords])
    if "point_name" in table:
        first = ["site_name", "point_name", *summary_columns(table)]
        table = table[first + [name for name in table if name not in first]]
    return table.rename(columns={name: f"{name}_{unit}" for name, unit in _WITH_UNITS.items()})


def as_text(cell: str) -> str:
    """So that no spreadsheet runs it as a formula."""
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def write_table(result: "xr.Dataset", path: Path) -> None:
    """One result as CSV."""
    table = to_table(result)
    for name in {"site_name", "point_name"} & {*table}:
        table[name] = table[name].map(as_text)
    with written_aside(path) as aside:
        table.to_csv(aside, index=False, lineterminator="\n", errors="backslashreplace")
