"""Waypoints in GPX, KML and GeoJSON, as a table. Their altitudes are not antennas' heights."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from terrainprop.errors import InputError
from terrainprop.readers.markup import xml_root
from terrainprop.readers.places.sheets import Table

# Its latitude, its longitude and its other fields, as written; None for a line or a polygon.
Waypoint = tuple[str, str, dict[str, str]] | None


def _gpx(root: Element) -> Iterator[Waypoint]:
    points = root.findall("wpt")
    for point in points or root.iter("rtept"):
        yield point.get("lat", ""), point.get("lon", ""), {"name": point.findtext("name", "")}
    yield from (None for each in root if each.tag == "trk" or (each.tag == "rte" and points))


def _kml(root: Element) -> Iterator[Waypoint]:
    for mark in root.iter("Placemark"):
        fields = {"name": mark.findtext("name", "")}
        for each in (*mark.iter("Data"), *mark.iter("SimpleData")):
            text = each.findtext("value", "") if each.tag == "Data" else each.text or ""
            fields[each.get("name", "")] = fields.get(each.get("name", "")) or text
        points = [point.findtext("coordinates", "").split(",") for point in mark.iter("Point")]
        for parts in points:
            lon, lat = [*parts, ""][:2] if len(parts) <= 3 else [",".join(parts)] * 2
            yield lat, lon, fields
        yield from [None] * (not points)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12f}"  # never to be taken for grouped thousands
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)


def _geojson(content: Any, fields: dict[str, str]) -> Iterator[Waypoint]:
    match content:
        case {"features": list(parts)} | {"geometries": list(parts)} | list(parts):
            for part in parts:
                yield from _geojson(part, fields)
        case {"geometry": geometry}:
            given = content.get("properties")
            own = {key: _text(v) for key, v in (given if isinstance(given, dict) else {}).items()}
            yield from _geojson(geometry, {"id": _text(content.get("id"))} | own)
        case {"type": "Point", "coordinates": [lon, lat, *_]}:
            yield _text(lat), _text(lon), fields
        case {"type": "MultiPoint", "coordinates": list(points)}:
            for point in points:
                yield from _geojson({"type": "Point", "coordinates": point}, fields)
        case {"type": "Point"} | None:
            yield "?", "?", fields
        case _:
            yield None


def read_waypoints(path: Path, lines: list[str], format: str, notes: list[str]) -> Table:
    """`format` is gpx, kml or geojson."""
    if format == "geojson":
        try:
            found = list(_geojson(json.loads("\n".join(lines)), {}))
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{path}: this is not whole JSON ({error}). Export it again."
            ) from None
    else:
        found = list((_gpx if format == "gpx" else _kml)(xml_root(path, lines)))
    if not (points := [each for each in found if each]):
        raise InputError(f"{path}: it holds no points. Export waypoints, or placemarks of points.")
    if len(points) < len(found):
        notes.append(f"Ignored {len(found) - len(points)} feature(s) that are not points.")
    names = list(
        dict.fromkeys(name for *_, fields in points for name, text in fields.items() if text)
    )
    rows = [
        (
            f"{path}, point {number}",
            [c.strip() for c in (lat, lon, *(own.get(n, "") for n in names))],
        )
        for number, (lat, lon, own) in enumerate(points, 1)
    ]
    return Table(["", "", *names], rows, str(path))
