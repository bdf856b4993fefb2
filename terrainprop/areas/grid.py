"""A map's pixels: squares in the azimuthal equidistant projection round its centre, where each
radial is a straight line of true length and bearing."""

from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray

from terrainprop._version import __version__
from terrainprop.arrays import Floats
from terrainprop.readers.rasters.tiles import along_geodesics
from terrainprop.store.records import FORMAT_VERSION, Record, Variable
from terrainprop.variables import PIXELS, described


class Grid:
    """`centre` is a latitude and a longitude. `x_m` runs east and `y_m` north."""

    def __init__(self, centre: tuple[float, float], x_m: Floats, y_m: Floats) -> None:
        self.centre, self.x_m, self.y_m = centre, x_m, y_m
        self.range_m = np.hypot(x_m, y_m[:, None])
        self.bearing_deg = np.degrees(np.arctan2(x_m, y_m[:, None]))
        self.lon, self.lat = along_geodesics(centre, self.bearing_deg, self.range_m)

    def record(
        self,
        layers: dict[str, NDArray[Any]],
        sites: list[tuple[str, float, float]],
        attributes: dict[str, Any],
    ) -> Record:
        """`sites` has the name, the latitude and the longitude of each."""
        crs = pyproj.CRS(proj="aeqd", lat_0=self.centre[0], lon_0=self.centre[1], datum="WGS84")
        about = {"units": "1", "long_name": "the projection of x and y"}
        variables = {"crs": Variable((), np.array(0, np.int32), crs.to_cf() | about)}
        for name, values in (("x", self.x_m), ("y", self.y_m)):
            variables[name] = described(name, (name,), values)
            variables[name].attrs.update(
                standard_name=f"projection_{name}_coordinate", axis=name.upper()
            )
        for name, values in (("latitude", self.lat), ("longitude", self.lon)):
            variables[name] = described(name, PIXELS, values)
            variables[name].attrs["standard_name"] = name
        for name, values in layers.items():
            variables[name] = described(name, PIXELS if np.ndim(values) else (), values)
            variables[name].attrs.update({"grid_mapping": "crs"} if np.ndim(values) else {})
        for name, column in zip(
            ("name", "latitude_deg", "longitude_deg"), zip(*sites, strict=True), strict=True
        ):
            variables[f"site_{name}"] = described(f"site_{name}", ("site",), column)
        versions = {"format_version": FORMAT_VERSION, "terrainprop_version": __version__}
        return Record(variables, versions | attributes)
