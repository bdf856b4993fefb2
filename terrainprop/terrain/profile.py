"""A piecewise-linear terrain profile."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from terrainprop.arrays import Floats

EARTH_RADIUS_M = 6_371_000.0
STANDARD_K = 4 / 3
_CHORD_M = 100.0  # a chord this long departs from the earth by 0.2 mm
_STRAIGHT_RAD = 1e-12


@dataclass(frozen=True, eq=False)
class Profile:
    """Ground heights at strictly increasing distances, the first of them 0.

    `notes` tells the user what was assumed or changed while reading it, and `warnings` what may
    be wrong with it.
    """

    distance_m: Floats
    height_m: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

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

    def corners_only(self) -> "Profile":
        """The same ground without the points that lie inside a straight stretch."""
        bends = np.abs(np.diff(self.slopes_rad)) > _STRAIGHT_RAD
        keep = np.concatenate([[True], bends, [True]])
        return Profile(self.distance_m[keep], self.height_m[keep], self.notes)

    def curved(self, k_factor: float) -> "Profile":
        """The ground on an earth of `k_factor` times the true radius, in short chords."""
        distance = subdivide(self.distance_m, np.ceil(np.diff(self.distance_m) / _CHORD_M))
        drop = distance**2 / (2 * k_factor * EARTH_RADIUS_M)
        return Profile(distance, self.height_at(distance) - drop, self.notes)


def subdivide(points: Floats, parts: Floats) -> Floats:
    """Cut the interval after `points[i]` into `parts[i]` equal pieces."""
    ends = np.concatenate([[0], np.cumsum(parts)])
    return np.interp(np.arange(ends[-1] + 1), ends, points)
