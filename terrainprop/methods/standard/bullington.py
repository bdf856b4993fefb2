"""The delta-Bullington diffraction loss, as section 4.2 of ITU-R P.452 has it.

The Recommendation's units hold: distances and radii in km, heights in m, frequencies in GHz.
"""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.standard.knife_edge import edge_loss_db

_LAND, _SEA = (22.0, 0.003), (80.0, 5.0)  # permittivity and conductivity


class Path(NamedTuple):
    distance: Floats
    ground: Floats
    antennas: Floats  # both, above sea level
    ghz: float
    vertical: bool
    sea_share: float

    @property
    def length(self) -> float:
        return float(self.distance[-1])

    @property
    def spans(self) -> Floats:
        """[end, point]: how far each point between the ends is from each of them."""
        return np.array([self.distance[1:-1], self.length - self.distance[1:-1]])

    def intrusion(self, radius: float = math.inf) -> Floats:
        """How far each of those points rises above the line of sight."""
        spans = self.spans
        bulge = 500 * spans[0] * spans[1] / radius
        return self.ground[1:-1] + bulge - self.antennas[::-1] @ spans / self.length

    def nu(self, height: Floats, spans: Floats) -> Floats:
        return height * np.sqrt(0.002 * self.length * self.ghz / (0.2998 * spans[0] * spans[1]))

    def fitted_ends(self) -> Floats:
        """Of the straight line that fits the ground best."""
        (x0, x1), (z0, z1) = ((each[:-1], each[1:]) for each in (self.distance, self.ground))
        area, moment = (x1 - x0) @ (z0 + z1), (x1 - x0) @ (z1 * (2 * x1 + x0) + z0 * (x1 + 2 * x0))
        return (
            np.array([2 * area * self.length - moment, moment - area * self.length])
            / self.length**2
        )


def _bullington(path: Path, radius: float) -> float:
    intrusion, spans = path.intrusion(radius), path.spans
    if intrusion.max() <= 0:
        nu = path.nu(intrusion, spans).max()
    else:  # one edge, where the two horizon rays cross
        slopes = (intrusion / spans).max(axis=1)
        crossing = path.length * slopes[::-1] / slopes.sum()
        nu = path.nu(slopes[0] * crossing[0], crossing)
    edge_db = float(edge_loss_db(nu))
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02 * path.length)


def _first_mode(path: Path, radius: float, permittivity: float, conductivity: float) -> float:
    f, loss = path.ghz, 18 * conductivity / path.ghz
    k = 0.036 / (radius * f) ** (1 / 3) / math.hypot(permittivity - 1, loss) ** 0.5
    k *= math.hypot(permittivity, loss) if path.vertical else 1
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * (f / radius**2) ** (1 / 3) * path.length
    gain = (
        11 + 10 * math.log10(x) - 17.6 * x if x >= 1.6 else -20 * math.log10(x) - 5.6488 * x**1.425
    )
    for b in 0.9575 * beta**2 * (f**2 / radius) ** (1 / 3) * path.antennas:
        own = (
            17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8
            if b > 2
            else 20 * math.log10(b + 0.1 * b**3)
        )
        gain += max(own, 2 + 20 * math.log10(k))
    return -gain


def _smooth_earth(path: Path, radius: float) -> float:
    def first_mode(radius: float) -> float:
        land, sea = (_first_mode(path, radius, *constants) for constants in (_LAND, _SEA))
        return land + path.sea_share * (sea - land)

    heights, length = path.antennas, path.length
    grazing_radius = 500 * (length / np.sqrt(heights).sum()) ** 2
    if grazing_radius >= radius:
        return first_mode(radius)
    c, m = (heights[0] - heights[1]) / heights.sum(), 250 * length**2 / (radius * heights.sum())
    angle = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
    offset = 2 * math.sqrt((m + 1) / (3 * m)) * math.cos((math.pi + angle) / 3)
    spans = length / 2 * np.array([1 + offset, 1 - offset])  # to the point of reflection
    clearance = (heights - 500 * spans**2 / radius) @ spans[::-1] / length
    needed = 17.456 * math.sqrt(max(spans.prod(), 1e-30) * 0.2998 / (path.ghz * length))
    return float(max(1 - clearance / needed, 0) * max(first_mode(grazing_radius), 0))


def diffraction_db(path: Path, radius: float) -> float:
    """Bullington's loss over the ground, and what a smooth earth loses beyond Bullington's."""
    ends, intrusion = path.fitted_ends(), path.intrusion()
    if intrusion.max() > 0:
        slopes = (intrusion / path.spans).max(axis=1)
        ends -= intrusion.max() * slopes / slopes.sum()
    antennas = path.antennas - np.minimum(ends, path.ground[[0, -1]])
    smooth = path._replace(ground=0 * path.ground, antennas=antennas)
    return _bullington(path, radius) + max(
        _smooth_earth(smooth, radius) - _bullington(smooth, radius), 0
    )
