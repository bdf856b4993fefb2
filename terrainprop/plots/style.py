"""Colours, labels and files."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from terrainprop.errors import InputError
from terrainprop.files import written_aside
from terrainprop.sweeps.values import Label, text_of, units_of

# Okabe and Ito's palette: cool for the MFIE, warm for the EFIE.
METHOD_COLOURS = {
    **dict.fromkeys(("mfie", "mfie_ift"), "#0072B2"),
    "td_mfie": "#56B4E9",
    "td_mfie_fft": "#009E73",
    **dict.fromkeys(("efie", "efie_ift"), "#D55E00"),
    "td_efie": "#E69F00",
    "td_efie_fft": "#CC79A7",
    **dict.fromkeys(("utd", "td_utd"), "#666666"),
}
# Paul Tol's muted palette, for curves that differ by something other than the method.
COLOURS = ("#332288", "#CC6677", "#117733", "#999933", "#88CCEE", "#882255", "#44AA99", "#AA4499")
DASHES = ("-", "--", "-.", ":")
REFERENCE = "black"
GROUND = "#B8A98F"

_FORMATS = ("png", "pdf", "svg")
_LONGEST_LABEL = 44


def new_figure(width: float = 9.0, height: float = 5.5, title: str = "") -> Figure:
    figure = Figure((width, height), layout="constrained")
    if title:
        figure.suptitle(title)
    return figure


def panels(
    rows: int, columns: int, title: str = "", size: tuple[float, float] = (5.0, 3.0), **sharing: Any
) -> tuple[Figure, Any]:
    """A figure and its [row, column] axes, each about `size` inches."""
    figure = new_figure(max(size[0] * columns, 8.0), size[1] * rows + 1.0, title)
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        axes.grid(alpha=0.25)
    return figure, grid


def shared_legend(figure: Figure, columns: int = 4) -> None:
    """One legend below all the panels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= {k: v for k, v in zip(labels, handles, strict=True) if k not in entries}
    if entries:
        longest = max(map(len, entries))
        columns = int(np.clip(figure.get_figwidth() / (0.085 * longest + 0.7), 1, columns))
        handles = list(entries.values())
        figure.legend(
            handles, list(entries), loc="outside lower center", ncols=columns, frameon=False
        )


def plain(text: str) -> str:
    """A user's text, shortened, and kept from matplotlib's mathematics."""
    half = _LONGEST_LABEL // 2
    short = text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"
    return short.replace("$", r"\$")


def value_label(key: str, value: Label) -> str:
    units = units_of(key)
    if isinstance(value, float) and units in ("Hz", "s"):
        return EngFormatter(units)(value)
    if isinstance(value, float):
        return f"{value:.6g}" + (f" {units}" if units != "1" else "")
    return plain(text_of(value))


def case_label(labels: dict[str, Label]) -> str:
    return ", ".join(
        str(value) if key == "method" else f"{key} = {value_label(key, value)}"
        for key, value in labels.items()
    )


def scenario_of(result: xr.Dataset) -> dict[str, Any]:
    return json.loads(result.attrs["scenario"])


def save(figure: Figure, path: Path) -> None:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: the name must end in .png, .pdf or .svg.")
    with written_aside(path) as aside:
        figure.savefig(aside, format=kind, dpi=130)
