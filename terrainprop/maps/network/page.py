"""A network on the page of a map."""

from pathlib import Path

from terrainprop.maps import captions
from terrainprop.maps.network.ground import VEIL, ground_under, placed
from terrainprop.maps.network.sheet import Ends, NetworkSheet
from terrainprop.maps.page import data_of, mast_of, write_page
from terrainprop.maps.sheet import Sheet


def _places(ends: Ends, sheet: Sheet) -> list[list[float]]:
    """As [column, row]."""
    from_corner_m = (placed(ends, sheet) - (sheet.west_m, sheet.north_m)) * (1, -1)
    return (from_corner_m / sheet.pixel_m).round(4).tolist()


def _sites(network: NetworkSheet, sheet: Sheet) -> list[dict[str, object]]:
    return [
        {
            "name": network.sites.names[site],
            "label": network.site_label(site),
            "place": place,
            "brief": network.site_verdict(site).rstrip("."),
            "verdict": network.site_verdict(site),
        }
        for site, place in enumerate(_places(network.sites, sheet))
    ]


def _points(network: NetworkSheet, sheet: Sheet) -> list[dict[str, object]]:
    def link(site: int, point: int) -> dict[str, object]:
        grade, is_drawn = int(network.grade[site, point]), bool(network.is_drawn[site, point])
        cells = network.cells(site, point)
        return {"site": site, "grade": grade, "isDrawn": is_drawn, "cells": cells}

    return [
        {
            "name": network.points.names[point],
            "place": place,
            "brief": network.brief(network.ranked[0, point], point),
            "verdict": network.point_verdict(point),
            "links": [link(site, point) for site in network.ranked[:, point].tolist()],
        }
        for point, place in enumerate(_places(network.points, sheet))
    ]


def _keys(network: NetworkSheet) -> list[dict[str, str]]:
    keys = [("●" if each.is_served else "✕", each.colour, each.label) for each in network.grades]
    sites = [("▲", "chosen site"), ("△", "other site")] if network.has_choice else [("△", "site")]
    keys += [(sign, "#000", label) for sign, label in sites]
    return [{"sign": sign, "colour": colour, "label": label} for sign, colour, label in keys]


def write(network: NetworkSheet, path: Path) -> None:
    sheet = ground_under(network)
    is_filled = network.chosen & network.has_choice
    data = data_of(sheet) | {
        "masts": [
            mast_of(sheet, mast) | {"fill": "#000" if is_filled[mast].any() else "#fff"}
            for mast in sheet.masts
        ],
        "texts": {
            "description": network.description,
            "warnings": captions.warnings(network),
            "omissions": captions.omissions(network),
            "notes": [*network.lines("notes"), *sheet.lines("notes")],
        },
        "network": {
            "sites": _sites(network, sheet),
            "points": _points(network, sheet),
            "grades": [{"colour": g.colour, "isServed": g.is_served} for g in network.grades],
            "keys": _keys(network),
            "headings": [heading.replace(" ", ", ") for heading in network.headings],
            "servedLabel": "Served" if network.has_margins else "With a signal",
            "veil": VEIL,
        },
    }
    write_page(path, network.title, data, "network.js")
