"""The delta-Bullington diffraction loss: section 4.3 of P.1812, and 4.2 of P.452."""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.methods.standard.itu.horizons import Line, Pair
from terrainprop.runtime.jit import helper, inline

_LAND, _SEA = (22.0, 0.003), (80.0, 5.0)  # permittivity, and conductivity in S/m
_WAVELENGTH_AT_1_GHZ_M = 0.2998


class Wave(NamedTuple):
    ghz: float
    cube_root: float  # of `ghz`
    land: float  # K of equation 29, on an earth of radius 1
    sea: float


@helper
def _admittance(ghz: float, vertical: bool, permittivity: float, conductivity: float) -> float:
    loss = 18 * conductivity / ghz
    horizontal = 0.036 / np.cbrt(ghz) / math.sqrt(math.hypot(permittivity - 1, loss))
    return horizontal * (math.hypot(permittivity, loss) if vertical else 1)


@inline
def wave_of(ghz: float, vertical: bool) -> Wave:
    land, sea = _admittance(ghz, vertical, *_LAND), _admittance(ghz, vertical, *_SEA)
    return Wave(ghz, np.cbrt(ghz), land, sea)


@inline
def worse(one: Pair, other: Pair) -> Pair:
    """The `Edges.slopes` of two sets of points together."""
    if max(one[0], other[0]) > 0:
        return max(one[0], other[0]), max(one[1], other[1])
    return one if one[0] * one[1] <= other[0] * other[1] else other


@helper
def _bullington_db(wave: Wave, length: float, slopes: Pair) -> float:
    """Equations 12 to 21. The ν of 15 and that of 19 are both ±√(0.002 d s_t s_r / λ), where s_t
    and s_r are the `Edges.slopes`."""
    square = 0.002 * length * abs(slopes[0] * slopes[1]) * wave.ghz / _WAVELENGTH_AT_1_GHZ_M
    nu = math.copysign(math.sqrt(square), slopes[0])
    if nu <= -0.78:
        return 0.0
    edge_db = 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02 * length)


@inline
def _height_gain_db(b: float) -> float:
    """Equation 34."""
    if b > 2:
        return 17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8
    return 20 * math.log10(b + 0.1 * b**3)


@helper
def _first_term_db(wave: Wave, line: Line, admittance: float) -> float:
    """Equations 29 to 36: the first term of the residue series for a smooth earth."""
    root = line.radius ** (1 / 3)
    k = admittance / root
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * wave.cube_root / root**2 * line.length
    if x >= 1.6:
        gain = 11 + 10 * math.log10(x) - 17.6 * x
    else:
        gain = -20 * math.log10(x) - 5.6488 * x**1.425
    scale, least = 0.9575 * beta**2 * wave.cube_root**2 / root, 2 + 20 * math.log10(k)
    for height in line.heights:
        gain += max(_height_gain_db(scale * height), least)
    return -gain


@helper
def _mixed_first_term_db(wave: Wave, line: Line, sea_share: float) -> float:
    """Equation 28."""
    land = _first_term_db(wave, line, wave.land)
    return land + sea_share * (_first_term_db(wave, line, wave.sea) - land) if sea_share else land


@inline
def _spherical_earth_db(wave: Wave, line: Line, sea_share: float) -> float:
    """Equations 22 to 27."""
    length, (first, second), radius = line
    grazing_radius = 500 * (length / (math.sqrt(first) + math.sqrt(second))) ** 2
    if grazing_radius >= radius:
        return _mixed_first_term_db(wave, line, sea_share)
    c, m = (first - second) / (first + second), 250 * length**2 / (radius * (first + second))
    root = math.sqrt(3 * m / (m + 1))
    b = 2 / root * math.sin(math.asin(1.5 * c * root / (m + 1)) / 3)  # 24c, without cancellation
    near, far = length / 2 * (1 + b), length / 2 * (1 - b)  # to the point of reflection
    clearance = (first * far + second * near) / length - 500 * near * far / radius
    needed = 17.456 * math.sqrt(abs(near * far) * _WAVELENGTH_AT_1_GHZ_M / (wave.ghz * length))
    if clearance >= needed:
        return 0.0
    grazing_db = _mixed_first_term_db(wave, Line(length, line.heights, grazing_radius), sea_share)
    return (1 - clearance / needed) * max(grazing_db, 0)


@helper
def diffraction_db(
    wave: Wave, smooth: Line, slopes: Pair, smooth_slopes: Pair, sea_share: float
) -> float:
    """Equation 39: Bullington's loss over the ground and its clutter, and what a smooth earth
    loses beyond Bullington's. `smooth` has the antennas' heights above that earth."""
    beyond = _spherical_earth_db(wave, smooth, sea_share)
    beyond -= _bullington_db(wave, smooth.length, smooth_slopes)
    return _bullington_db(wave, smooth.length, slopes) + max(beyond, 0)
