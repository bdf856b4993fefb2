"""A piecewise-linear terrain profile."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from terrainprop.arrays import Floats, Integers

EARTH_RADIUS_M = 6_371_000.0
STANDARD_K = 4 / 3
_CHORD_M = 100.0  # a chord this long departs from the earth by 0.2 mm
_STRAIGHT_RAD = 1e-12

# The radio-climatic zones B, A1 and A2 of ITU-R P.452, by the codes of Study Group 3's databank.
SEA, COASTAL, INLAND = 1, 3, 4
LAND = 0  # not known to be sea, and either coastal or inland

Zones = tuple[tuple[float, int], ...]


@dataclass(frozen=True, eq=False)
class Profile:
    """Ground heights at strictly increasing distances, the first of them 0.

    `notes` tells the user what was assumed or changed while reading it, and `warnings` what may
    be wrong with it. `zones` has the start and the code of each radio-climatic zone, from 0 m on.
    It is empty if the source says nothing of them.
    """

    distance_m: Floats
    height_m: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    zones: Zones = ()
    pixel_m: float = 0.0  # of the raster that it was cut from, if any
    surface_model: str = ""  # that raster, if its name says that it includes trees and roofs

    @property
    def digest(self) -> str:
        """Of all that can change a result."""
        rest = repr((self.zones, self.pixel_m)).encode()
        return hashlib.sha256(
            self.distance_m.tobytes() + self.height_m.tobytes() + rest
        ).hexdigest()

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1])

    @property
    def slopes_rad(self) -> Floats:
        return np.arctan2(np.diff(self.height_m), np.diff(self.distance_m))

    @property
    def arc_m(self) -> Floats:
        """The distance along the ground to each point."""
        facets = np.hypot(np.diff(self.distance_m), np.diff(self.height_m))
        return np.concatenate([[0.0], np.cumsum(facets)])

    def height_at(self, distance_m: ArrayLike) -> Floats:
        return np.interp(np.asarray(distance_m, float), self.distance_m, self.height_m)

    def zone_at(self, distance_m: ArrayLike) -> Integers:
        starts_m, codes = zip(*self.zones or [(0.0, LAND)], strict=True)
        return np.array(codes)[np.searchsorted(starts_m[1:], np.asarray(distance_m), side="right")]

    def corners_only(self) -> "Profile":
        """The same ground without the points that lie inside a straight stretch."""
        bends = np.abs(np.diff(self.slopes_rad)) > _STRAIGHT_RAD
        keep = np.concatenate([[True], bends, [True]])
        return replace(self, distance_m=self.distance_m[keep], height_m=self.height_m[keep])

    def curved(self, k_factor: float) -> "Profile":
        """The ground on an earth of `k_factor` times the true radius, in short chords."""
        distance = subdivide(self.distance_m, np.ceil(np.diff(self.distance_m) / _CHORD_M))
        drop = distance**2 / (2 * k_factor * EARTH_RADIUS_M)
        return replace(self, distance_m=distance, height_m=self.height_at(distance) - drop)


def stretches_of(distance_m: Floats, codes: Integers) -> Zones:
    """Where each run of equal codes starts: halfway from the point before it."""
    firsts = np.flatnonzero(np.diff(codes)) + 1
    starts_m = (distance_m[firsts - 1] + distance_m[firsts]) / 2
    return ((0.0, int(codes[0])), *zip(starts_m.tolist(), codes[firsts].tolist(), strict=True))


def subdivide(points: Floats, parts: Floats) -> Floats:
    """Cut the interval after `points[i]` into `parts[i]` equal pieces."""
    ends = np.concatenate([[0], np.cumsum(parts)])
    return np.interp(np.arange(ends[-1] + 1), ends, points)
