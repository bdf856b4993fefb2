"""Colours, labels and files."""

import functools
import json
import math
import re
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps, font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from terrainprop.errors import InputError
from terrainprop.methods.table import is_method
from terrainprop.methods.traits import traits_of
from terrainprop.runtime.files import written_aside
from terrainprop.sweeps.planning.values import Label, text_of, units_of

# Paul Tol's muted palette, for curves that differ by something other than the method.
COLOURS = ("#332288", "#CC6677", "#117733", "#999933", "#88CCEE", "#882255", "#44AA99", "#AA4499")
DASHES = ("-", "--", "-.", ":")
MARKERS = "s^Dv<>p"  # circles and crosses are for flags
REFERENCE = "black"
GROUND = "#B8A98F"

_FORMATS = ("png", "pdf", "svg")
_DPI = 130
_LONGEST_LABEL = 44
_FEW_POINTS = 16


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


def grid(
    count: int, title: str, size: tuple[float, float] = (5.0, 3.4)
) -> tuple[Figure, list[Any]]:
    """A figure with `count` panels, in rows of up to three."""
    columns = 2 if count == 4 else min(count, 3)
    figure, axes = panels(math.ceil(count / columns), columns, title, size)
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])


def titled(title: str, *remarks: str, width: int = 80) -> str:
    return "\n".join([title, *textwrap.wrap("; ".join(filter(None, remarks)), width)])


def apart(number: int, count: int, points: float = math.inf) -> dict[str, Any]:
    """How to draw one of `count` curves so that each shows even where they coincide: hollow marks,
    which take turns along a long curve, and lie inside one another on a short one."""
    look = {"marker": MARKERS[number % len(MARKERS)], "mfc": "none", "lw": 1.0, "mew": 1.1}
    if points <= _FEW_POINTS:
        return look | {"ms": 4 + min(3, 12 / count) * (count - 1 - number)}
    return look | {"ms": 5.5, "markevery": (0.2 * (number + 0.5) / count, 0.2)}


def method_colour(name: str) -> str:
    """Black for the result of a method that is not installed here."""
    return traits_of(name).colour if is_method(name) else REFERENCE


def colour_of(key: str, labels: list[Any], index: int) -> Any:
    """A method has its own colour, numbers run from dark to light, and names take turns."""
    if key == "method":
        return method_colour(labels[index])
    if isinstance(labels[index], float):
        return colormaps["viridis"](0.82 * index / max(len(labels) - 1, 1))
    return COLOURS[index % len(COLOURS)]


def is_logarithmic(values: list[float]) -> bool:
    """Whether the values spread more evenly along a logarithmic axis."""
    ranked = np.sort(values)
    if len(ranked) < 3 or ranked[0] <= 0 or ranked[-1] < 5 * ranked[0]:
        return False
    even = np.linspace(0, 1, len(ranked))
    linear, log = (np.abs((v - v[0]) / np.ptp(v) - even).mean() for v in (ranked, np.log(ranked)))
    return bool(log < linear)


def axis_unit(key: str, values: list[float]) -> tuple[float, str]:
    """What to divide a key's values by, and the label of their axis."""
    units, power = units_of(key), 0
    if units in ("Hz", "s") and (middle := np.median(np.abs(values))) > 0:
        power = int(np.clip(np.log10(middle) // 3, -4, 4))
    prefix = ("p", "n", "µ", "m", "", "k", "M", "G", "T")[power + 4]
    return 1000.0**power, plain(key) + f" ({prefix}{units})" * (units != "1")


def number(value: float) -> str:
    """A tenth of a decibel, or three digits of what is small."""
    return (
        f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.{'1f' if abs(value) >= 10 else '3g'}}"
    )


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


@functools.cache
def _glyphs() -> dict[int, Any]:
    return font_manager.get_font(font_manager.findfont(font_manager.FontProperties())).get_charmap()


def plain(text: str) -> str:
    """A user's text, shortened, and kept from matplotlib's mathematics. A character that the font
    lacks is written as its code, since all such would look alike."""
    text = "".join(c if ord(c) in _glyphs() else c.encode("unicode_escape").decode() for c in text)
    half = _LONGEST_LABEL // 2
    short = text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"
    return re.sub(r"(?<!\\)\$", r"\\$", short)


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
        if kind == "png":  # savefig would draw it twice, for the sake of its layout
            figure.set_dpi(_DPI)
            FigureCanvasAgg(figure).print_png(aside, pil_kwargs={"compress_level": 3})
        else:
            figure.savefig(aside, format=kind, dpi=_DPI)
