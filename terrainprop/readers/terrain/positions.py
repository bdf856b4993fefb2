"""From positions on the earth, or on a map, to distances along the path."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError

_WINDING = 1.03  # the length of a track over the distance between its ends
_SAME_PLACE_M = 1e-3


class Positions(NamedTuple):
    """Longitude and latitude in degrees on WGS 84, or easting and northing in metres."""

    x: Floats
    y: Floats
    in_degrees: bool

    def _between(self, first: Integers, second: Integers) -> Floats:
        if not self.in_degrees:
            return np.hypot(self.x[second] - self.x[first], self.y[second] - self.y[first])
        from pyproj import Geod

        ends = self.x[first], self.y[first], self.x[second], self.y[second]
        return np.asarray(Geod(ellps="WGS84").inv(*(values.tolist() for values in ends))[2])

    def along_m(self) -> Floats:
        at = np.arange(len(self.x))
        return np.concatenate([[0.0], np.cumsum(self._between(at[:-1], at[1:]))])

    def direct_m(self) -> Floats:
        at = np.arange(len(self.x))
        return self._between(0 * at, at)

    @property
    def is_raster(self) -> bool:
        columns, rows = len(np.unique(self.x)), len(np.unique(self.y))
        return min(columns, rows) > 2 and len(self.x) > 0.7 * columns * rows


def not_a_profile(path: object) -> InputError:
    return InputError(
        f"{path}: this is a grid of heights over an area, not a profile. Give it as `terrain.dem`, "
        "with `start` and `end`; `gdal_translate` makes a GeoTIFF of any other raster."
    )


def distances_m(
    positions: Positions, measure: str | None, where: Callable[[int], str], notes: list[str]
) -> tuple[Floats, Integers]:
    """The distance to each point that is not a repeat, and the indices of those points."""
    if len(positions.x) < 2:
        raise InputError(f"{where(0)}: this is the only point. Give at least two.")
    if positions.in_degrees:
        on_earth = (np.abs(positions.y) <= 90) & (positions.x >= -180) & (positions.x <= 360)
        if not on_earth.all():
            at = int(on_earth.argmin())
            raise InputError(
                f"{where(at)}: latitude {positions.y[at]:g}, longitude {positions.x[at]:g} is not "
                "on the earth. Correct it, or check `terrain.coordinates`."
            )
    if positions.is_raster:
        raise not_a_profile(where(0))
    along, direct = positions.along_m(), positions.direct_m()
    kept = np.flatnonzero(np.diff(along, prepend=-1) > _SAME_PLACE_M)
    if len(kept) < 2:
        raise InputError(f"{where(0)}: every point is in the same place. Give a path.")
    if len(kept) < len(along):
        notes.append(f"Left out {len(along) - len(kept)} point(s) in the place of the one before.")
    if measure is None and along[-1] > _WINDING * direct[-1]:
        raise InputError(
            f"{where(0)}: the track winds: it is {along[-1]:.0f} m long, and its ends are "
            f"{direct[-1]:.0f} m apart. A wave takes the straight line, so cut that from "
            "`terrain.dem`. Or set `terrain.track_distance` to `direct`, for each point's distance "
            "from the first, or to `along`, to lay the track out straight."
        )
    if measure == "direct" and (back := np.flatnonzero(np.diff(direct[kept]) <= 0)).size:
        raise InputError(
            f"{where(int(kept[back[0] + 1]))}: the track turns back toward its first point. Remove "
            "such points, or set `terrain.track_distance` to `along`."
        )
    distance = direct if measure == "direct" else along
    source = "latitude and longitude" if positions.in_degrees else "easting and northing"
    how = "from the first point" if measure == "direct" else "along the track"
    notes.append(f"Measured the distances {how}, from {source}: {distance[-1]:.0f} m in all.")
    return distance[kept], kept
