"""How strongly an antenna lights each cell of the ground, and the sums that follow from that."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from terrainprop.arrays import LIGHT_SPEED, Booleans, Floats
from terrainprop.mechanisms.slopes import kernels
from terrainprop.terrain.surroundings import Surroundings

# Ground nearer an antenna than this fades out of the sum, as r² / (r² + core²). It reflects
# coherently, which the method has already, and no elevation model resolves it.
CORE_M = 100.0

Gain = Callable[[Floats, Floats], Floats]  # in power, by elevation and bearing in radians


class Place(NamedTuple):
    """Of an antenna, from the middle of the grid and from the ground."""

    east_m: float
    north_m: float
    height_m: float


class Scatter(NamedTuple):
    loss_db: Floats  # infinite where no power arrives
    delay_spread_s: Floats


class Illumination(NamedTuple):
    """By an isotropic antenna. The three arrays after `where` are for the cells that it reaches."""

    where: Booleans
    lit: Floats
    elevation_rad: Floats
    bearing_rad: Floats
    range_m: Floats

    def by(self, gain: Gain) -> Floats:
        lit = np.zeros(self.where.shape)
        lit[self.where] = self.lit * gain(self.elevation_rad, self.bearing_rad)
        return lit


class Slopes:
    """The ground round a path or an area, at one wavelength."""

    def __init__(self, ground: Surroundings, wavelength_m: float, curvature_per_m: float) -> None:
        self.height_m, self.cell_m, self.axis_m = ground.height_m, ground.cell_m, ground.axis_m
        self.air = wavelength_m, curvature_per_m
        gradient = np.dstack([np.gradient(self.height_m, self.cell_m, axis=n) for n in (1, 0)])
        self._is_known = ~np.isnan(gradient.sum(axis=-1) + self.height_m)
        self._is_known[[0, -1]] = self._is_known[:, [0, -1]] = False  # no ray starts on the edge
        self.gradient = np.nan_to_num(gradient)

    def start(self, place: Place) -> tuple[float, float, float]:
        """A column, a row and an altitude. By a void, the ground is that of the nearest cell."""
        x, y = ((each - self.axis_m[0]) / self.cell_m for each in place[:2])
        ground_m = ndimage.map_coordinates(self.height_m, [[y], [x]], order=1)[0]
        if np.isnan(ground_m):
            rows, columns = np.nonzero(~np.isnan(self.height_m))
            nearest = np.hypot(rows - y, columns - x).argmin()
            ground_m = self.height_m[rows[nearest], columns[nearest]]
        return float(x), float(y), float(ground_m) + place.height_m

    def lit_by(self, place: Place, gain: Gain) -> tuple[Floats, Floats]:
        """G cos θ / r² on each cell after diffraction, and the range r."""
        illumination = self.illumination(place)
        return illumination.by(gain), illumination.range_m

    def illumination(self, place: Place) -> Illumination:
        start, sums = self.start(place), np.zeros((*self.height_m.shape, 3))
        kernels.illuminate(self.height_m, self.gradient, self.cell_m, start, self.air, sums)
        east_m, north_m = self.axis_m - place.east_m, self.axis_m[:, None] - place.north_m
        squared = east_m**2 + north_m**2 + np.nan_to_num(self.height_m - start[2]) ** 2
        where = (sums[..., 1] > 0) & self._is_known
        count, power, slope = sums[where].T
        bearing = np.arctan2(*(each[where] for each in np.broadcast_arrays(east_m, north_m)))
        area_ratio = np.sqrt(1 + (self.gradient**2).sum(axis=-1))  # of a slope to its plan
        lit = power / count / (area_ratio * (squared + CORE_M**2))[where]
        return Illumination(where, lit, np.arctan(slope / power), bearing, np.sqrt(squared))

    def cells(self, lit: Floats, range_m: Floats) -> kernels.Singles:
        """What the kernels read of each."""
        return np.dstack([self.gradient, lit, range_m]).astype(np.float32)

    def scatter(self, sums: Floats, gamma_db: float) -> Scatter:
        """From the last axis of `sums`: Σ G G cos θi cos θs ΔA / (r² r²), and its first two moments
        of path length. This is the bistatic radar equation, with σ⁰ = γ cos θi cos θs."""
        total, first, second = np.moveaxis(sums, -1, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            loss_db = -10 * np.log10(total * self.air[0] ** 2 / (4 * np.pi) ** 3) - gamma_db
            variance_m2 = np.nan_to_num(second / total - (first / total) ** 2).clip(0)
        return Scatter(loss_db, np.sqrt(variance_m2) / LIGHT_SPEED)
