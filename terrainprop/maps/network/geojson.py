"""A network as GeoJSON (RFC 7946): every site, point and link, with the result's values."""

import json
import math
from pathlib import Path

import numpy as np
from pydantic import JsonValue

from terrainprop.maps import captions
from terrainprop.maps.network.sheet import Ends, NetworkSheet
from terrainprop.runtime.files import write_text

Properties = dict[str, JsonValue]


def _columns(network: NetworkSheet, *dims: str) -> dict[str, list[JsonValue]]:
    """The variables over these dimensions, row by row. What is not finite is null."""
    columns = {}
    for name, variable in network.dataset.variables.items():
        if set(variable.dims) == set(dims) and name not in dims:
            values = variable.transpose(*dims).values.ravel()
            if values.dtype.kind == "f":
                values = np.where(
                    np.isfinite(values), values.astype(float).round(7), np.array(None)
                )
            columns[str(name).removeprefix(f"{dims[0]}_")] = values.tolist()
    return columns


def _place(ends: Ends, number: int) -> list[float]:
    return [round(float(each[number]), 7) for each in (ends.longitude_deg, ends.latitude_deg)]


def _line(start: list[float], end: list[float]) -> tuple[str, object]:
    """One that crosses 180° is cut there."""
    if abs(end[0] - start[0]) <= 180:
        return "LineString", [start, end]
    edge = math.copysign(180, start[0])
    share = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    latitude = start[1] + share * (end[1] - start[1])
    return "MultiLineString", [[start, [edge, latitude]], [[-edge, latitude], end]]


def write(network: NetworkSheet, path: Path) -> None:
    sites, points, features = network.sites, network.points, []

    def add(shape: str, coordinates: object, properties: Properties) -> None:
        geometry = {"type": shape, "coordinates": coordinates}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})

    columns = _columns(network, "site", "point")
    for row, (site, point) in enumerate(np.ndindex(network.shape)):
        own: Properties = {"kind": "link", "site": sites.names[site], "point": points.names[point]}
        own |= {name: values[row] for name, values in columns.items()}
        own["best"] = bool(network.ranked[0, point] == site)
        own["stroke"] = network.grades[network.grade[site, point]].colour
        add(*_line(_place(sites, site), _place(points, point)), own)
    columns = _columns(network, "point")
    for point, site in enumerate(network.ranked[0].tolist()):
        own = {"kind": "point"} | {name: values[point] for name, values in columns.items()}
        own |= {"name": points.names[point], "best_site": sites.names[site]}
        if network.has_margins:
            margin_db = float(network.margin_db[site, point])
            own["served"] = bool(network.served[site, point])
            own["margin_db"] = round(margin_db, 7) if math.isfinite(margin_db) else None
        own["marker-color"] = network.grades[network.grade[site, point]].colour
        add("Point", _place(points, point), own)
    columns = _columns(network, "site")
    for site, name in enumerate(sites.names):
        own = {"kind": "site"} | {key: values[site] for key, values in columns.items()}
        colour = "#000000" if network.has_choice and network.chosen[site] else "#ffffff"
        add("Point", _place(sites, site), own | {"name": name, "marker-color": colour})
    remarks = [*network.description, *captions.warnings(network), *captions.omissions(network)]
    collection = {"type": "FeatureCollection", "description": "\n".join(remarks)}
    write_text(path, json.dumps(collection | {"features": features}, allow_nan=False))
