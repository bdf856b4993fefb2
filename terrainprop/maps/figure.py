"""A map over hill shading, with its sites, a scale bar and a legend."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from terrainprop.graphics import plain, save, use_fallback_fonts, width_of, wrapped
from terrainprop.maps import captions, colours, legend
from terrainprop.maps.colours import CLEAR, Bytes, Scale
from terrainprop.maps.marks import HALO, draw_north, draw_scale_bar, keep_apart
from terrainprop.maps.sheet import FLAG, SERVER, Sheet

_LEAST_DOTS = 700  # across the picture, so that the marks of flags are finer than its pixels
_FIGURE_INCHES, _MAP_INCHES = 9.6, 7.0


def write(sheet: Sheet, path: Path) -> None:
    save(map_figure(sheet), path)


def _texts(sheet: Sheet) -> tuple[list[str], list[str], list[str]]:
    """The lines of the title, of the subtitle and of the footnote."""
    title = captions.title(sheet)
    if len(sheet.sites) == 1:
        title = title.replace(sheet.sites[0].name, legend.site_name(sheet, 0))
    remarks = [*captions.description(sheet), captions.covered(sheet)]
    notes = [*captions.few_warnings(sheet), *captions.omissions(sheet)]
    return (
        wrapped(title, 70),
        [line for text in remarks for line in wrapped(text, 100)],
        [line for text in notes for line in wrapped(text, 135)],
    )


def map_figure(sheet: Sheet) -> Figure:
    scale, codes = colours.picture(sheet)
    patches, has_bar = legend.keys(sheet, scale), not sheet.shown.categories
    title, subtitle, footnote = _texts(sheet)
    columns = 3 if all(width_of(str(patch.get_label())) <= 32 for patch in patches) else 2
    # Laid out in inches, since matplotlib's engines let texts overlap round axes of a fixed shape.
    height, width = (_MAP_INCHES * count / max(sheet.shape) for count in sheet.shape)
    foot = 0.1 + 0.15 * len(footnote)
    below = foot + 0.65 + 0.23 * math.ceil(len(patches) / columns)
    above = 0.2 + 0.22 * len(title) + 0.18 * len(subtitle)
    size = np.array([_FIGURE_INCHES, below + height + above])
    figure, left = Figure(tuple(size)), (_FIGURE_INCHES - width) / 2 - 0.4 * has_bar
    middle = (left + width / 2) / _FIGURE_INCHES

    def placed(*box_inches: float) -> Axes:
        return figure.add_axes(tuple(box_inches / np.tile(size, 2)))

    axes = placed(left, below, width, height)
    unit_m, units = (1e3, "km") if sheet.east_m - sheet.west_m > 2000 else (1.0, "m")
    west, east, south, north = (
        edge / unit_m for edge in (sheet.west_m, sheet.east_m, sheet.south_m, sheet.north_m)
    )
    image = _composite(sheet, scale, codes)
    axes.imshow(image, extent=(west, east, south, north), interpolation="hanning")
    axes.set(xlabel=f"East ({units})", ylabel=f"North ({units})", autoscale_on=False)
    figure.suptitle("\n".join(title), x=middle, y=1 - 0.08 / size[1])
    axes.set_title("\n".join(subtitle), fontsize="medium")
    figure.text(0.03, 0.08 / size[1], "\n".join(footnote), va="bottom", size="small", color="0.25")
    if has_bar:
        bar = placed(left + width + 0.15, below + 0.1 * height, 0.18, 0.8 * height)
        legend.colour_bar(bar, sheet, scale, "vertical")
    legend.legend(figure, patches, "lower center", (0.5, foot / size[1]), columns)
    draw_scale_bar(axes, sheet.east_m - sheet.west_m)
    draw_north(axes)
    names = _draw_masts(axes, sheet, scale, unit_m)
    use_fallback_fonts(figure)
    keep_apart(names, axes.bbox, figure.dpi)
    return figure


def _composite(sheet: Sheet, scale: Scale, codes: Bytes) -> Bytes:
    palette = np.zeros((256, 3), np.float32)
    palette[: len(scale.colours)] = legend.tints(scale)
    palette[CLEAR] = 1
    grey = colours.hill_shade(sheet).astype(np.float32)
    # Level ground leaves a colour as the legend has it.
    light = np.where(codes == CLEAR, grey, 255 + 0.8 * (grey - colours.LEVEL_GREY))
    image = np.clip(palette[codes] * light[..., None], 0, 255).astype(np.uint8)
    times = -(-_LEAST_DOTS // max(sheet.shape))
    image, flags = (each.repeat(times, 0).repeat(times, 1) for each in (image, sheet.flags))
    if sheet.shown.name != FLAG:
        marks = colours.hatching(flags, size=max(1, round(max(flags.shape) / 1000)))
        image[marks == 0], image[marks == 1] = 0, 255
    return image


def _draw_masts(axes: Axes, sheet: Sheet, scale: Scale, unit_m: float) -> list[Annotation]:
    """Return the names, which may still overlap."""
    tints, labels = legend.tints(scale), []
    for mast in sheet.masts:
        at = sheet.sites[mast[0]].x_m / unit_m, sheet.sites[mast[0]].y_m / unit_m
        is_tinted = sheet.shown.name == SERVER and len(mast) == 1
        face = tints[mast[0] % len(tints)] if is_tinted else "white"
        axes.plot(*at, "^", ms=9, mfc=face, mec="black", mew=1.2)
        names = captions.few_names([plain(legend.site_name(sheet, n), 32) for n in mast])
        label = axes.annotate("\n".join(names), at, (0, 0), textcoords="offset points", gid="site")
        label.set(ha="center", va="center", path_effects=HALO)
        labels.append(label)
    return labels
