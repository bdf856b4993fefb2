"""A network over hill shading."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from terrainprop.arrays import Floats
from terrainprop.graphics import is_legible, plain, save, use_fallback_fonts, wrapped
from terrainprop.maps import captions, colours
from terrainprop.maps.marks import HALO, draw_north, draw_scale_bar, keep_apart
from terrainprop.maps.network.ground import VEIL, ground_under, placed
from terrainprop.maps.network.sheet import NetworkSheet

_FIGURE_INCHES, _MAP_INCHES = 9.6, 8.0
_MOST_NAMED, _CROWDED = 60, 200  # points


def write(network: NetworkSheet, path: Path) -> None:
    save(network_figure(network), path)


def keys(network: NetworkSheet) -> list[Line2D]:
    def key(marker: str, face: str, edge: str, label: str) -> Line2D:
        return Line2D([], [], ls="", marker=marker, ms=9, mfc=face, mec=edge, label=label)

    sites = [("black", "chosen site"), ("white", "other site")]
    return [
        *(key("o" if g.is_served else "X", g.colour, "white", g.label) for g in network.grades),
        *(
            key("^", face, "black", label)
            for face, label in (sites if network.has_choice else [("white", "site")])
        ),
    ]


def _draw_links(axes: Axes, network: NetworkSheet, sites: Floats, points: Floats) -> None:
    is_crowded = len(points) > _CROWDED
    for number, grade in enumerate(network.grades):
        site, point = np.nonzero(network.is_drawn & (network.grade == number))
        lines = LineCollection(
            list(np.stack([sites[site], points[point]], axis=1)),
            colors=grade.colour,
            linestyles="-" if grade.is_served else "--",
            linewidths=0.5 if is_crowded else 1.2,
            alpha=0.45 if is_crowded else 1,
        )
        axes.add_collection(lines)
        own, size = points[network.grade[network.best] == number], 4 if is_crowded else 7
        marker, size = ("o", size) if grade.is_served else ("X", size + 2)
        look = {"ms": size, "mfc": grade.colour, "mec": "white", "mew": 0.5, "gid": grade.label}
        axes.plot(*own.T, marker, zorder=3 if grade.is_served else 4)[0].set(**look)


def _name(axes: Axes, names: list[str], at: Floats, **look: object) -> Annotation:
    text = "\n".join(plain(name, 28) for name in names)
    label = axes.annotate(text, (at[0], at[1]), (0, 0), textcoords="offset points", zorder=6)
    label.set(ha="center", va="center", path_effects=HALO, **look)
    return label


def legible(names: list[str], noun: str) -> list[str]:
    """A name that no installed font can write gives way to its number."""
    return [name if is_legible(name) else f"{noun} {n + 1}" for n, name in enumerate(names)]


def network_figure(network: NetworkSheet) -> Figure:
    sheet = ground_under(network)
    site_names, point_names = (
        legible(network.sites.names, "Site"),
        legible(network.points.names, "Point"),
    )
    title = f"{site_names[0]} to {point_names[0]}" if network.shape == (1, 1) else network.title
    notes = [*captions.few_warnings(network), *sheet.lines("notes"), *captions.omissions(network)]
    footnote = [line for text in notes for line in wrapped(text, 135)]
    height, width = (_MAP_INCHES * count / max(sheet.shape) for count in sheet.shape)
    foot = 0.1 + 0.15 * len(footnote)
    size = np.array([_FIGURE_INCHES, foot + 1.15 + height + 0.85])
    figure = Figure(tuple(size))
    box = np.array([(_FIGURE_INCHES - width) / 2, foot + 1.15, width, height])
    axes = figure.add_axes(tuple(box / np.tile(size, 2)))

    unit_m, units = (1e3, "km") if sheet.east_m - sheet.west_m > 2000 else (1.0, "m")
    edges = np.array([sheet.west_m, sheet.east_m, sheet.south_m, sheet.north_m]) / unit_m
    grey = VEIL + (1 - VEIL) * colours.hill_shade(sheet) / 255
    axes.imshow(grey, "gray", vmin=0, vmax=1, extent=tuple(edges), interpolation="hanning")
    axes.set(xlabel=f"East ({units})", ylabel=f"North ({units})", autoscale_on=False)
    sites, points = (placed(ends, sheet) / unit_m for ends in (network.sites, network.points))
    _draw_links(axes, network, sites, points)
    labels = []
    for mast in sorted(sheet.masts, key=lambda mast: not network.chosen[mast].any()):
        face = "black" if network.has_choice and network.chosen[mast].any() else "white"
        axes.plot(*sites[mast[0]], "^", ms=11, mfc=face, mec="black", zorder=5, path_effects=HALO)
        names = captions.few_names([site_names[number] for number in mast])
        labels.append(_name(axes, names, sites[mast[0]], weight="bold", gid="site"))
    is_unserved = ~network.served[network.best]
    named = np.argsort(~is_unserved, kind="stable")
    if len(named) > _MOST_NAMED:
        named = np.flatnonzero(is_unserved & (is_unserved.sum() <= _MOST_NAMED / 2))
    labels += [_name(axes, [point_names[n]], points[n], size="small", gid="point") for n in named]

    figure.suptitle(plain(title, 80), y=1 - 0.08 / size[1])
    axes.set_title("\n".join(network.description), fontsize="medium")
    figure.text(0.03, 0.08 / size[1], "\n".join(footnote), va="bottom", size="small", color="0.25")
    at = 0.5, foot / size[1]
    figure.legend(
        handles=keys(network), frameon=False, loc="lower center", bbox_to_anchor=at, ncols=4
    )
    draw_scale_bar(axes, sheet.east_m - sheet.west_m)
    draw_north(axes)
    use_fallback_fonts(figure)
    keep_apart(labels, axes.bbox, figure.dpi)
    return figure
