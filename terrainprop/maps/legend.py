"""The colour bar and the keys that a figure and a KMZ share."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from terrainprop.arrays import Floats
from terrainprop.flags import MEANINGS
from terrainprop.graphics import is_legible, plain
from terrainprop.maps import captions
from terrainprop.maps.colours import LEVEL_GREY, OPACITY, Scale, hatch_of
from terrainprop.maps.sheet import FLAG, SERVER, Sheet

_MOST_NAMED = 8  # categories


def tints(scale: Scale) -> Floats:
    """The scale's colours, from 0 to 1, as they look over level ground."""
    return OPACITY * scale.colours.astype(float) / 255 + 1 - OPACITY


def site_name(sheet: Sheet, number: int) -> str:
    """Its number, if no installed font can write its name."""
    name = " ".join(sheet.sites[number].name.split())
    return name if is_legible(name) else f"Site {number + 1}"


def colour_bar(
    axes: Axes, sheet: Sheet, scale: Scale, orientation: Literal["vertical", "horizontal"]
) -> None:
    values = sheet.shown.values[sheet.is_covered if sheet.shows_threshold else sheet.has_signal]
    beyond = int(np.any(values < scale.low)) + 2 * int(np.any(values > scale.high))
    extends: tuple[Literal["neither", "min", "max", "both"], ...] = "neither", "min", "max", "both"
    colours = ScalarMappable(Normalize(scale.low, scale.high), ListedColormap(tints(scale)))
    label = plain(sheet.shown.label, 70)
    Colorbar(axes, colours, label=label, extend=extends[beyond], orientation=orientation)
    for end, words in enumerate(captions.ends(sheet, sheet.shown)):
        if orientation == "vertical":
            x, y, across, up = 0.0, 1.14 * end - 0.07, "left", "center"
        else:
            x, y, across, up = end, 1.2, ("left", "right")[end], "bottom"
        axes.text(x, y, words, ha=across, va=up, transform=axes.transAxes, fontsize="small")


def heading(sheet: Sheet) -> str:
    is_unnamed = len(sheet.shown.categories) > _MOST_NAMED
    return "A site has the colour of its area" if is_unnamed else ""


def _key(label: str, colour: str | tuple[float, float, float], hatch: str = "") -> Patch:
    return Patch(facecolor=colour, hatch=4 * hatch, label=label, edgecolor="black", linewidth=0.5)


def keys(sheet: Sheet, scale: Scale) -> list[Patch]:
    """Of the categories, if they are few; of grey; and of each flag's hatching."""
    layer, colours, grey = sheet.shown, tints(scale), str(LEVEL_GREY / 255)
    patches = []
    for value, name in layer.categories.items() if not heading(sheet) else ():
        label = plain(site_name(sheet, value), 32) if layer.name == SERVER else name
        patches.append(_key(label, tuple(colours[value])))
    if sheet.threshold and sheet.shows_threshold:
        patches.append(_key(f"not covered: {captions.condition(sheet.threshold, False)}", grey))
    for flag in sheet.flagged if layer.name != FLAG else ():
        cause, is_signal = MEANINGS[flag].cause, MEANINGS[flag].is_signal
        label = cause if is_signal else f"{captions.NO_SIGNAL}: {cause}"
        is_grey = layer.needs_signal and not is_signal
        patches.append(_key(label, grey if is_grey else "white", hatch_of(flag)))
    return patches


def legend(
    figure: Figure,
    patches: list[Patch],
    corner: Literal["lower left", "lower center"],
    at: tuple[float, float] = (0, 0),
    columns: int = 1,
) -> None:
    if patches:
        # Given apart, a label may start with an underscore.
        labels = [str(patch.get_label()) for patch in patches]
        figure.legend(patches, labels, frameon=False, loc=corner, bbox_to_anchor=at, ncols=columns)
