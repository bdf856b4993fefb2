"""A map over hill shading, with its sites, a scale bar and a legend."""

import math
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from terrainprop.maps import colours, legend
from terrainprop.maps.colours import CLEAR, Bytes, Scale
from terrainprop.maps.sheet import Sheet
from terrainprop.plots.style import plain, save

_LEAST_DOTS = 700  # across the picture, so that the marks of flags are finer than its pixels
_MOST_NAMES = 30
_FIGURE_INCHES, _MAP_INCHES = 9.2, 7.0
_HALO: list[Any] = [withStroke(linewidth=2.5, foreground="white")]


def write(sheet: Sheet, path: Path) -> None:
    save(map_figure(sheet), path)


def map_figure(sheet: Sheet) -> Figure:
    scale, codes = colours.picture(sheet)
    patches = legend.keys(sheet, scale)
    title = _wrapped(sheet.title, 70)
    remarks = [*sheet.lines("description"), sheet.covered()]
    subtitle = [line for text in remarks for line in _wrapped(text, 95)]
    columns = 3 if all(len(str(patch.get_label())) <= 32 for patch in patches) else 2
    # Laid out in inches, since matplotlib's engines let texts overlap round axes of a fixed shape.
    height, width = (_MAP_INCHES * count / max(sheet.shape) for count in sheet.shape)
    below = 0.65 + 0.23 * math.ceil(len(patches) / columns)
    above = 0.2 + 0.22 * len(title) + 0.18 * len(subtitle)
    figure = Figure((_FIGURE_INCHES, below + height + above))
    left = (_FIGURE_INCHES - width) / 2 - 0.15 * (not scale.names)

    def placed(*box_inches: float) -> Axes:
        return figure.add_axes(tuple(box_inches / np.tile(figure.get_size_inches(), 2)))

    axes = placed(left, below, width, height)
    extent = sheet.west_m / 1e3, sheet.east_m / 1e3, sheet.south_m / 1e3, sheet.north_m / 1e3
    axes.imshow(_composite(sheet, scale, codes), extent=extent, interpolation="hanning")
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel="East (km)", ylabel="North (km)")
    figure.suptitle(
        "\n".join(title), x=(left + width / 2) / _FIGURE_INCHES, y=1 - 0.08 / figure.get_figheight()
    )
    axes.set_title("\n".join(subtitle), fontsize="medium")
    if not scale.names:
        bar = placed(left + width + 0.15, below + 0.1 * height, 0.18, 0.8 * height)
        legend.colour_bar(figure, sheet, scale, cax=bar)
    legend.legend(figure, patches, loc="lower center", ncols=columns)
    _draw_sites(axes, sheet, scale)
    _draw_scale_bar(axes, extent[1] - extent[0])
    arrow = {"arrowstyle": "-|>", "color": "black", "path_effects": _HALO}
    north: dict[str, Any] = {"xycoords": "axes fraction", "ha": "center", "path_effects": _HALO}
    axes.annotate(
        "N", (0.95, 0.98), (0, -38), textcoords="offset points", arrowprops=arrow, **north
    )
    return figure


def _wrapped(text: str, width: int) -> list[str]:
    lines = textwrap.wrap(text, width, max_lines=3, placeholder=" …")
    return [" ".join(map(plain, line.split())) for line in lines]


def _composite(sheet: Sheet, scale: Scale, codes: Bytes) -> Bytes:
    palette = np.zeros((256, 3), np.float32)
    palette[: len(scale.colours)] = legend.tints(scale)
    palette[CLEAR] = 1
    grey = colours.hill_shade(sheet).astype(np.float32)
    # Level ground leaves a colour as the legend has it.
    light = np.where(codes == CLEAR, grey, 255 + 0.8 * (grey - colours.LEVEL_GREY))
    image = np.clip(palette[codes] * light[..., None], 0, 255).astype(np.uint8)
    times = -(-_LEAST_DOTS // max(sheet.shape))
    image, doubt = (a.repeat(times, 0).repeat(times, 1) for a in (image, colours.doubts(sheet)))
    marks = colours.hatching(doubt, size=max(1, round(max(doubt.shape) / 1000)))
    image[marks == 0], image[marks == 1] = 0, 255
    return image


def _draw_sites(axes: Axes, sheet: Sheet, scale: Scale) -> None:
    tints = legend.tints(scale)
    for number, site in enumerate(sheet.sites):
        at = site.x_m / 1e3, site.y_m / 1e3
        face = tints[number % len(tints)] if scale.names else "white"
        axes.plot(*at, "^", ms=9, mfc=face, mec="black", mew=1.2)
        if len(sheet.sites) <= _MOST_NAMES:
            look: dict[str, Any] = {"ha": "center", "va": "top", "path_effects": _HALO}
            axes.annotate(plain(site.name), at, (0, -8), textcoords="offset points", **look)


def _draw_scale_bar(axes: Axes, width_km: float) -> None:
    decade = 10.0 ** np.floor(np.log10(width_km / 5))
    length_km = max(n * decade for n in (1, 2, 5) if n == 1 or n * decade <= width_km / 5)
    ends = 0.02, 0.02 + length_km / width_km
    look: dict[str, Any] = {"transform": axes.transAxes, "color": "black"}
    axes.plot(ends, (0.025, 0.025), lw=4, solid_capstyle="butt", gid="scale-bar", **look)
    text = f"{length_km:g} km" if length_km >= 1 else f"{length_km * 1e3:g} m"
    axes.text(sum(ends) / 2, 0.035, text, ha="center", va="bottom", path_effects=_HALO, **look)
