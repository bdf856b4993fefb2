"""A network for a globe: folders of sites, points and links."""

import io
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from terrainprop.maps import captions
from terrainprop.maps.kml import element, feature, new_document, write_archive
from terrainprop.maps.network.figure import keys
from terrainprop.maps.network.sheet import Ends, NetworkSheet

_MOST_NAMED = 60  # points; of more, a name shows only in its balloon


def _png(image: Image.Image) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "png")
    return stream.getvalue()


def _icons() -> dict[str, bytes]:
    """White, for a style to tint. A viewer's own icons would need a network."""
    images = {name: Image.new("RGBA", (64, 64)) for name in ("site", "chosen", "point", "unserved")}
    site, chosen, point, unserved = map(ImageDraw.Draw, images.values())
    site.polygon([(32, 4), (62, 56), (2, 56)], "white", "black", 5)
    chosen.polygon([(32, 4), (62, 56), (2, 56)], "black", "white", 5)
    point.ellipse((14, 14, 50, 50), "white", "black", 3)
    for line in ((12, 12, 52, 52), (12, 52, 52, 12)):
        unserved.line(line, "white", 11)
    return {f"{name}.png": _png(image) for name, image in images.items()}


def _legend(network: NetworkSheet) -> bytes:
    handles, stream = keys(network), io.BytesIO()
    figure = Figure((2.2, 0.22 * len(handles) + 0.15))
    figure.legend(handles=handles, frameon=False, loc="center")
    figure.savefig(stream, format="png", dpi=90)
    return stream.getvalue()


def _tint(colour: str) -> str:
    return "ff" + bytes.fromhex(colour[1:])[::-1].hex()


def _place(ends: Ends, number: int) -> str:
    return f"{ends.longitude_deg[number]:.7f},{ends.latitude_deg[number]:.7f}"


def _pin(mark: Element, place: str, icon: str, colour: str = "#ffffff", named: bool = True) -> None:
    style = mark[-1]
    element(element(style, "IconStyle", color=_tint(colour)), "Icon", href=f"{icon}.png")
    element(style, "LabelStyle", scale=0.8 * named)
    style[:] = [*style[1:], style[0]]  # the schema's order
    element(mark, "Point", coordinates=place)


def _figures(network: NetworkSheet, site: int, point: int) -> str:
    pairs = zip(network.headings, network.cells(site, point), strict=True)
    parts = (
        (*heading.lower().replace("db", "dB").rpartition(" "), cell) for heading, cell in pairs
    )
    return ", ".join(f"{name} {cell} {unit}".strip() for name, _, unit, cell in parts)


def write(network: NetworkSheet, path: Path) -> None:
    sites, points = network.sites, network.points
    remarks = [*network.description, *captions.warnings(network), *captions.omissions(network)]
    document = new_document(network.title, [*remarks, *network.lines("notes")])
    of_sites, of_points, of_unserved, of_links = (
        element(document, "Folder", name=name)
        for name in ("Sites", "Points", network.grades[0].label.capitalize(), "Links")
    )
    for site, name in enumerate(sites.names):
        mark = feature(of_sites, "Placemark", name, [network.site_verdict(site)])
        icon = "chosen" if network.has_choice and network.chosen[site] else "site"
        _pin(mark, _place(sites, site), icon)
    for point, name in enumerate(points.names):
        ranked = network.ranked[:, point]
        lines = [f"{network.site_label(site)}: {_figures(network, site, point)}" for site in ranked]
        grade = network.grades[network.grade[ranked[0], point]]
        folder, icon = (of_points, "point") if grade.is_served else (of_unserved, "unserved")
        mark = feature(folder, "Placemark", name, [network.point_verdict(point), *lines])
        _pin(mark, _place(points, point), icon, grade.colour, len(points.names) <= _MOST_NAMED)
    for site, point in np.argwhere(network.is_drawn).tolist():
        name = f"{sites.names[site]} to {points.names[point]}"
        mark = feature(of_links, "Placemark", name, [_figures(network, site, point)])
        colour = network.grades[network.grade[site, point]].colour
        element(mark[-1], "LineStyle", color=_tint(colour), width=2)
        mark[-1][:] = mark[-1][::-1]
        ends = f"{_place(sites, site)} {_place(points, point)}"
        element(mark, "LineString", tessellate=1, coordinates=ends)
    write_archive(path, document, _legend(network), _icons())
