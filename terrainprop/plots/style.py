"""Colours, marks, and the layout of panels."""

import json
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from terrainprop.flags import MEANINGS, Flag
from terrainprop.graphics import save as save
from terrainprop.graphics import width_of
from terrainprop.methods.table import is_method
from terrainprop.methods.traits import traits_of
from terrainprop.sweeps.planning.values import Label

Look = dict[str, Any]  # keyword arguments of matplotlib, each of its own type

# Paul Tol's muted palette, for curves that differ by something other than the method.
COLOURS = ("#332288", "#CC6677", "#117733", "#999933", "#88CCEE", "#882255", "#44AA99", "#AA4499")
DASHES = ("-", "--", "-.", ":")
MARKERS = "s^Dv<>p"  # circles and crosses are for flags
REFERENCE = "black"
GROUND = "#B8A98F"

_FLAG_MARKERS = "o+1x2"  # by severity
_FEW_POINTS = 16


def new_figure(width: float = 9.0, height: float = 5.5, title: str = "") -> Figure:
    figure = Figure((width, height), layout="constrained")
    if title:
        figure.suptitle(title)
    return figure


def panels(
    rows: int,
    columns: int,
    title: str = "",
    size: tuple[float, float] = (5.0, 3.0),
    **sharing: object,
) -> tuple[Figure, list[list[Axes]]]:
    """A figure and its [row, column] axes, each about `size` inches."""
    figure = new_figure(max(size[0] * columns, 8.0), size[1] * rows + 1.0, title)
    layout: Look = sharing
    grid = figure.subplots(rows, columns, squeeze=False, **layout)
    for axes in grid.flat:
        axes.grid(alpha=0.25)
    return figure, grid.tolist()


def grid(
    count: int, title: str, size: tuple[float, float] = (5.0, 3.4)
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels, in rows of up to three."""
    columns = 2 if count == 4 else min(count, 3)
    figure, rows = panels(math.ceil(count / columns), columns, title, size)
    axes = [each for row in rows for each in row]
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def titled(title: str, *remarks: str, width: int = 80) -> str:
    return "\n".join([title, *textwrap.wrap("; ".join(filter(None, remarks)), width)])


def apart(number: int, count: int, points: float = math.inf) -> Look:
    """How to draw one of `count` curves so that each shows even where they coincide: hollow marks,
    which take turns along a long curve, and lie inside one another on a short one."""
    look = {"marker": MARKERS[number % len(MARKERS)], "mfc": "none", "lw": 1.0, "mew": 1.1}
    if points <= _FEW_POINTS:
        return look | {"ms": 4 + min(3, 12 / count) * (count - 1 - number)}
    return look | {"ms": 5.5, "markevery": (0.2 * (number + 0.5) / count, 0.2)}


def flag_mark(flag: Flag) -> Look:
    marker = _FLAG_MARKERS[min(MEANINGS[flag].severity, len(_FLAG_MARKERS)) - 1]
    size = 4 if marker == "o" else 5.5
    return {"marker": marker, "ms": size, "mfc": "none", "ls": "", "mew": 0.8, "zorder": 3}


def method_colour(name: str) -> str:
    """Black for the result of a method that is not installed here."""
    return traits_of(name).colour if is_method(name) else REFERENCE


def colour_of(key: str, labels: Sequence[Label], index: int) -> str:
    """A method has its own colour, numbers run from dark to light, and names take turns."""
    if key == "method":
        return method_colour(str(labels[index]))
    if isinstance(labels[index], float):
        return to_hex(colormaps["viridis"](0.82 * index / max(len(labels) - 1, 1)))
    return COLOURS[index % len(COLOURS)]


def is_logarithmic(values: list[float]) -> bool:
    """Whether the values spread more evenly along a logarithmic axis."""
    ranked = np.sort(values)
    if len(ranked) < 3 or ranked[0] <= 0 or ranked[-1] < 5 * ranked[0]:
        return False
    even = np.linspace(0, 1, len(ranked))
    linear, log = (np.abs((v - v[0]) / np.ptp(v) - even).mean() for v in (ranked, np.log(ranked)))
    return bool(log < linear)


def shared_legend(figure: Figure, columns: int = 4) -> None:
    """One legend below all the panels."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= {k: v for k, v in zip(labels, handles, strict=True) if k not in entries}
    if entries:
        longest = max(map(width_of, entries))
        columns = int(np.clip(figure.get_figwidth() / (0.085 * longest + 0.7), 1, columns))
        handles = list(entries.values())
        figure.legend(
            handles, list(entries), loc="outside lower center", ncols=columns, frameon=False
        )


def scenario_of(result: xr.Dataset) -> dict[str, Any]:
    """As it was written, since that of an older release need not validate today."""
    return json.loads(result.attrs["scenario"])
