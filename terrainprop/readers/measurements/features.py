"""The points of a GPX, KML or GeoJSON file, as a table with a column for each property."""

import html
import json
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_CELLS, MAX_ROWS, too_many_cells, too_many_rows
from terrainprop.readers.markup import track_format, xml_root
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.rows import Grid, Row

Point = dict[str, str]

_NUMBER = r"[-+]?\d{1,20}(?:[.,]\d{1,20})?"
_UNIT = r"(dB[mW]|dB[uµμ]V/m|dB)(?![a-z])"
_VALUE = re.compile(rf"(?i)({_NUMBER}) ?(?:{_UNIT})?")
_NAME = r"([^\W\d][\w ()\[\]/]{0,40}?)"
_LABELLED = re.compile(
    rf"(?i){_NAME}(?:\s*[:=\t]\s*| (?=-\d))({_NUMBER}(?![\w:-])|[^\s,;]+) ?(?:{_UNIT})?"
)
_BARE_LEVEL = re.compile(rf"(?i)({_NUMBER}) ?(dBm)")
_FREE_TEXT = ("name", "desc", "cmt", "description")
_LONGEST_TEXT = 2000
_DEEPEST_PROPERTY = 4


def _with(point: Point, name: str, text: str) -> None:
    """Software that follows its locale writes decimal commas, but never groups thousands."""
    if number := _VALUE.fullmatch(text := text.strip()):
        is_named = not number[2] or number[2].lower() in name.lower()
        name, text = name if is_named else f"{name} ({number[2]})", number[1].replace(",", ".")
    point.setdefault(name.strip(), text)


def _with_text(point: Point, tag: str, text: str) -> None:
    """A description such as `RSSI: -97 dBm<br>SNR: 4`, or a table in HTML, holds properties."""
    if _VALUE.fullmatch(text.strip()):
        _with(point, tag, text)
        return
    text = re.sub(r"(?i)\s*</t[dh]>\s*<td[^>]*>|:?\s*</b>:?", ":", text[:_LONGEST_TEXT])
    text = html.unescape(re.sub(r"<[^>]*>", "\n", text)).replace("::", ":")
    for name, value, unit in _LABELLED.findall(text):
        _with(point, name, f"{value} {unit}")
    if "dbm" not in " ".join(point).lower() and (level := _BARE_LEVEL.search(text)):
        _with(point, tag, level[0])


def _point(latitude: str, longitude: str, holder: Element | None = None) -> Point:
    point = Point()
    _with(point, "latitude", latitude)
    _with(point, "longitude", longitude)
    texts = []
    for element in () if holder is None else holder.iter():
        if element.tag in ("Data", "SimpleData"):
            _with(point, element.get("name", ""), element.findtext("value") or element.text or "")
        elif element.tag in _FREE_TEXT:
            texts.append((element.tag, element.text or ""))
        elif not len(element) and element.text and element.tag not in ("value", "coordinates"):
            _with(point, element.tag, element.text)
    for tag, text in texts[::-1]:
        _with_text(point, tag, text)
    return point


def _gpx(root: Element) -> Iterator[Point]:
    for element in root.iter():
        if element.tag in ("wpt", "trkpt", "rtept"):
            yield _point(element.get("lat", ""), element.get("lon", ""), element)


def _kml_position(text: str) -> tuple[str, str]:
    """Latitude and longitude. With decimal commas, `-84,25,36,59,0` has five parts."""
    parts = re.split(r"\s*,\s*|\s+", text.strip())
    if len(parts) > 3 and "." not in text:
        return ".".join(parts[2:4]), ".".join(parts[:2])
    return (parts[1], parts[0]) if len(parts) > 1 else ("", "")


def _kml(root: Element) -> Iterator[Point]:
    for mark in root.iter("Placemark"):
        if (place := mark.find(".//Point/coordinates")) is not None:
            yield _point(*_kml_position(place.text or ""), mark)
        for track in mark.iter("Track"):
            points = [_point(*_kml_position(each.text or "")) for each in track.iter("coord")]
            for series in track.iter("SimpleArrayData"):
                for point, value in zip(points, series.iter("value"), strict=False):
                    _with(point, series.get("name", ""), value.text or "")
            yield from points


def _properties(content: object, above: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Nested ones are named by their whole path, as in `gateway id`."""
    if isinstance(content, dict) and len(above) < _DEEPEST_PROPERTY:
        for name, value in content.items():
            yield from _properties(value, (*above, name))
    elif isinstance(content, str | int | float):
        yield " ".join(above), str(content)


def _geojson(path: Path, text: str) -> Iterator[Point]:
    try:
        content = json.loads(text, parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not whole JSON ({error}). Export it again.") from None
    features = content.get("features", [content]) if isinstance(content, dict) else content
    for feature in features if isinstance(features, list) else ():
        match feature:
            case {"geometry": {"coordinates": [str(east), str(north), *_]}}:
                point, own = _point(north, east), feature.get("properties")
            case {"geometry": _}:  # it is skipped later, with a note
                point, own = _point("", ""), None
            case _:  # a plain list of records
                point, own = Point(), feature
        for name, value in _properties(own):
            (_with_text if name in _FREE_TEXT else _with)(point, name, value)
        yield point


def points_table(path: Path, lines: list[str]) -> tuple[Grid, Layout] | None:
    """None if the text is in none of these formats."""
    if format := track_format(lines):
        points = [*(_gpx if format == "gpx" else _kml)(xml_root(path, lines))]
    elif re.match(r'\s*(?:\[\s*)?\{\s*"', "".join(line[:100] for line in lines[:10])):
        points = [*_geojson(path, "\n".join(lines))]
    else:
        return None
    names = [*dict.fromkeys(name for point in points for name in point)]
    if not any(map(any, map(dict.values, points))):
        raise InputError(
            f"{path}: it holds no points. Export each reading as a point with its level."
        )
    if len(points) > MAX_ROWS:
        raise too_many_rows(path)
    if len(points) * len(names) > MAX_CELLS:
        raise too_many_cells(path)
    rows = [Row(at, [each.get(name, "") for name in names]) for at, each in enumerate(points, 1)]
    return Grid(path, rows, row_name="point"), Layout([], Row(1, names), rows)
