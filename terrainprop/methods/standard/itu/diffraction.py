"""The delta-Bullington diffraction loss: section 4.3 of P.1812, and 4.2 of P.452."""

import math

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.standard.itu.paths import Edges, Paths
from terrainprop.methods.standard.knife_edge import edge_loss_db

_LAND, _SEA = (22.0, 0.003), (80.0, 5.0)  # permittivity, and conductivity in S/m
_WAVELENGTH_AT_1_GHZ_M = 0.2998


def _bullington_db(paths: Paths, *slopes: Floats) -> Floats:
    """Equations 13 to 21, from the `Edges.slope` of one or more sets of points.

    Both the ν of equation 15 and that of 19 are ±√(0.002 d s_t s_r / λ), where s_t and s_r are the
    slopes from the two ends to the edge, above the line between them.
    """
    steepest = np.max(slopes, axis=0)
    product = np.where(
        steepest[0] > 0, steepest[0] * steepest[1], np.min([t * r for t, r in slopes], axis=0)
    )
    nu = np.sqrt(0.002 * paths.ghz / _WAVELENGTH_AT_1_GHZ_M * paths.length * np.abs(product))
    edge_db = edge_loss_db(np.copysign(nu, steepest[0]))
    return edge_db + (1 - np.exp(-edge_db / 6)) * (10 + 0.02 * paths.length)


def _first_term_db(
    paths: Paths, heights: Floats, radius: Floats, permittivity: float, conductivity: float
) -> Floats:
    """Equations 29 to 36: the first term of the residue series for a smooth earth."""
    f, loss, root = paths.ghz, 18 * conductivity / paths.ghz, np.cbrt(radius)
    admittance = 0.036 / math.cbrt(f) / math.hypot(permittivity - 1, loss) ** 0.5
    k = admittance * (math.hypot(permittivity, loss) if paths.vertical else 1) / root
    k2 = k * k
    beta = (1 + k2 * (1.6 + 0.67 * k2)) / (1 + k2 * (4.5 + 1.53 * k2))
    x = 21.88 * math.cbrt(f) * beta * paths.length / root**2
    x_db = 10 * np.log10(x)
    distance_gain = np.where(x >= 1.6, 11 + x_db - 17.6 * x, -2 * x_db - 5.6488 * x**1.425)
    b = 0.9575 * math.cbrt(f * f) * beta**2 / root * heights
    above = np.maximum(b, 2) - 1.1
    height_gain = np.where(
        b > 2,
        17.6 * np.sqrt(above) - 5 * np.log10(above) - 8,
        20 * np.log10(b * (1 + 0.1 * b * b)),
    )
    return -distance_gain - np.maximum(height_gain, 2 + 20 * np.log10(k)).sum(axis=0)


def _spherical_earth_db(paths: Paths, heights: Floats, radius: float, sea_share: Floats) -> Floats:
    """Equations 22 to 28."""
    length, total = paths.length, heights[0] + heights[1]
    grazing_radius = 500 * (length / np.sqrt(heights).sum(axis=0)) ** 2
    used_radius = np.minimum(grazing_radius, radius)
    loss = _first_term_db(paths, heights, used_radius, *_LAND)
    if sea_share.any():
        loss += sea_share * (_first_term_db(paths, heights, used_radius, *_SEA) - loss)

    c, m = (heights[0] - heights[1]) / total, 250 / radius * length**2 / total
    root = np.sqrt(3 * m / (m + 1))
    b = 2 / root * np.sin(np.arcsin(1.5 * c * root / (m + 1)) / 3)  # 24c, without its cancellation
    near, far = length / 2 * (1 + b), length / 2 * (1 - b)  # to the point of reflection
    clearance = (heights[0] * far + heights[1] * near) / length - 500 / radius * near * far
    square = np.maximum(near * far, 1e-30) * _WAVELENGTH_AT_1_GHZ_M / (paths.ghz * length)
    obstructed = np.maximum(1 - clearance / (17.456 * np.sqrt(square)), 0)
    return np.where(grazing_radius >= radius, loss, obstructed * np.maximum(loss, 0))


def diffraction_db(paths: Paths, bare: Edges, radius: float, sea_share: Floats) -> Floats:
    """Equation 39: Bullington's loss over the ground and its clutter, and what a smooth earth
    loses beyond Bullington's. `bare` has the ground's edges at this radius."""
    heights = paths.diffraction_heights
    actual = _bullington_db(paths, bare.slope, *paths.clutter_slopes(radius))
    smooth = _bullington_db(paths, paths.smooth_edges(heights, radius).slope)
    return actual + np.maximum(_spherical_earth_db(paths, heights, radius, sea_share) - smooth, 0)
