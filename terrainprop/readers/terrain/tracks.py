"""Tracks with heights: GPX, KML, KMZ and OziExplorer."""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_ROWS, chosen_index, too_many_rows
from terrainprop.readers.markup import xml_root
from terrainprop.readers.tables.numerals import parse_numbers, to_floats
from terrainprop.readers.terrain.positions import Positions

_OZI_HEADER_LINES = 6
_OZI_NO_ALTITUDE = Decimal(-777)
_NO_HEIGHTS = "Cut the path from an elevation model, with `terrain.dem`, `start` and `end`."

Point = tuple[str, str, str]  # longitude, latitude and height, as written


class Track(NamedTuple):
    positions: Positions
    height: Floats
    height_unit: str
    places: list[str]  # where each point stands in the file


def _one(path: Path, tracks: list[Element], row: int | None) -> Element:
    return tracks[chosen_index(path, len(tracks), row, "path(s)", "terrain")]


def _gpx(path: Path, root: Element, row: int | None, notes: list[str]) -> Iterator[Point]:
    kinds = ("trkpt", "rtept")
    tracks = [e for e in root if any(e.find(f".//{kind}") is not None for kind in kinds)]
    waypoints = root.findall("wpt")
    if tracks and waypoints:
        notes.append(f"Read the track, and ignored {len(waypoints)} waypoint(s).")
    track = _one(path, tracks or [root], row)
    for point in [e for e in track.iter() if e.tag in kinds] or waypoints:
        yield point.get("lon", ""), point.get("lat", ""), point.findtext("ele", "")


def _altitude_mode(root: Element, track: Element) -> str:
    """Its own, or that of the group that holds it. Google's extension overrides the standard's."""
    holders = [
        element for element in root.iter() if len(element) and track in element.iter(track.tag)
    ]
    modes = (
        mode.text or "" for each in reversed(holders) for mode in each.findall("altitudeMode")[::-1]
    )
    return next(filter(None, map(str.strip, modes)), "")


def _kml(path: Path, root: Element, row: int | None, notes: list[str]) -> Iterator[Point]:
    tracks = [element for element in root.iter() if element.tag in ("LineString", "Track")]
    if not tracks:
        return
    track = _one(path, tracks, row)
    mode = _altitude_mode(root, track)
    if mode.startswith("relative"):
        raise InputError(f"{path}: its altitudes are above the ground, not of it. {_NO_HEIGHTS}")
    if mode.startswith("clamp"):
        raise InputError(
            f"{path}: its altitudeMode is {mode}, which says that its altitudes mean nothing. "
            f"{_NO_HEIGHTS} If they are the ground's, change that mode to absolute."
        )
    tuples = re.sub(r", ?", ",", " ".join(track.findtext("coordinates", "").split()))
    points = (each.split(",") for each in tuples.split(None, MAX_ROWS))
    for parts in points if tuples else ((e.text or "").split() for e in track.iter("coord")):
        if len(parts) > 3:
            raise InputError(f"{path}: {','.join(parts)[:60]!r} is not a position. Correct it.")
        lon, lat, height = [*parts, "", "", ""][:3]
        yield lon, lat, height
    notes.append("Took the KML's altitudes as the heights of the ground.")


def _track(points: list[Point], places: list[str], unit: str, path: Path) -> Track:
    if not points:
        raise InputError(f"{path}: it holds no track, route or line. Export the path itself.")
    if len(points) > MAX_ROWS:
        raise too_many_rows(path)
    if not any(height.strip("0., \n") for _, _, height in points):
        raise InputError(f"{path}: the track has no heights, or they are all 0. {_NO_HEIGHTS}")
    # Software that follows its locale writes decimal commas, but never groups thousands.
    if any("," in height for *_, height in points) and not any("," in lat for _, lat, _ in points):
        raise InputError(f"{path}: only its heights have commas. Write them with decimal points.")
    lon, lat, height = (
        parse_numbers(
            [cell.strip().replace(",", ".") for cell in cells], ".", places.__getitem__, []
        )
        for cells in zip(*points, strict=True)
    )
    if unit == "ft" and _OZI_NO_ALTITUDE in height:
        raise InputError(
            f"{places[height.index(_OZI_NO_ALTITUDE)]}: -777 says that this point of the track has "
            f"no altitude. Put in the true one. Or: {_NO_HEIGHTS}"
        )
    return Track(Positions(to_floats(lon), to_floats(lat), True), to_floats(height), unit, places)


def _ozi(path: Path, lines: list[str], notes: list[str]) -> Track:
    """Six lines of header, then latitude, longitude, a flag for a break, and altitude in feet."""
    numbered = list(enumerate(lines, 1))[_OZI_HEADER_LINES:]
    rows = {n: [*line.split(",", 4), "", "", ""] for n, line in numbered if line.strip(", ")}
    notes.append("Read an OziExplorer track, whose altitudes are in feet.")
    points = [(cells[1], cells[0], cells[3]) for cells in rows.values()]
    return _track(points, [f"{path}, line {number}" for number in rows], "ft", path)


def read_track(
    path: Path, lines: list[str], format: str, row: int | None, notes: list[str]
) -> Track:
    if format == "ozi":
        return _ozi(path, lines, notes)
    points = list((_gpx if format == "gpx" else _kml)(path, xml_root(path, lines), row, notes))
    places = [f"{path}, point {number}" for number in np.arange(len(points)) + 1]
    return _track(points, places, "m", path)
