"""The colour bar and the keys that a figure and a KMZ share."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from terrainprop.maps.colours import LEVEL_GREY, OPACITY, Scale, doubt_names
from terrainprop.maps.sheet import Sheet
from terrainprop.plots.style import plain

_MOST_KEYS = 8
_HATCHES = {1: "....", 2: "////"}


def tints(scale: Scale) -> Any:
    """The scale's colours, from 0 to 1, as they look over level ground."""
    return OPACITY * scale.colours / 255 + 1 - OPACITY


def colour_bar(figure: Figure, sheet: Sheet, scale: Scale, **where: Any) -> None:
    values = sheet.shown.values
    if sheet.threshold:
        values = values[sheet.threshold.met()]
    beyond = int(np.any(values < scale.low)) + 2 * int(np.any(values > scale.high))
    colours = ScalarMappable(Normalize(scale.low, scale.high), ListedColormap(tints(scale)))
    extend = ("neither", "min", "max", "both")[beyond]
    figure.colorbar(colours, label=sheet.shown.label, extend=extend, **where)


def keys(sheet: Sheet, scale: Scale) -> list[Patch]:
    """Where sites are too many for a legend, their marks on the map have their colours."""
    edge: dict[str, Any] = {"ec": "black", "lw": 0.5}
    patches = [
        Patch(fc="white", hatch=_HATCHES[doubt], label=name, **edge)
        for doubt, name in doubt_names(sheet).items()
    ]
    if sheet.threshold:
        missed = sheet.threshold.text(is_met=False)
        patches.insert(0, Patch(fc=str(LEVEL_GREY / 255), label=missed, **edge))
    if len(patches) + len(scale.names) <= _MOST_KEYS:
        named = zip(scale.names, tints(scale), strict=False)
        patches[:0] = [Patch(fc=colour, label=plain(name), **edge) for name, colour in named]
    return patches


def legend(figure: Figure, patches: list[Patch], **layout: Any) -> None:
    if patches:
        # Given apart, a label may start with an underscore.
        labels = [str(patch.get_label()) for patch in patches]
        figure.legend(patches, labels, frameon=False, **layout)
