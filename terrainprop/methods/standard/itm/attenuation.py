"""The reference attenuation: the median loss beyond free space. Section 4 of the Algorithm.

The model finds the loss by diffraction, by two rays and by scatter at a few distances of its own
choosing, and reads the path's from a curve through those.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from terrainprop.methods.standard.itm.terrain import Path, irregularity_over

_STANDARD_RADIUS_M = 4 / 3 * 6370e3
_GAIN_CURVES = ((25, 24), (80, 45), (177, 68), (395, 80), (705, 105))  # 6.13, for η = 1 to 5
_DISTANCE_CURVES = (  # 6.9: up to this θd, a + b θd + c log θd
    (10e3, 133.4, 0.332e-3, -10.0),
    (70e3, 104.6, 0.212e-3, -2.5),
    (math.inf, 71.8, 0.157e-3, 5.0),
)


class UndefinedError(ArithmeticError):
    """The smooth-earth formula has no value: the ground's admittance is too large for it."""


class Radio(NamedTuple):
    mhz: float
    impedance: complex  # Z_g, for a time factor of exp(−iωt)
    refractivity: float  # N_s, at the ground

    @property
    def wavenumber(self) -> float:
        return self.mhz / 47.7


class _Line(NamedTuple):
    intercept_db: float
    slope: float

    def __call__(self, distance: float) -> float:
        return self.intercept_db + self.slope * distance


def _through(near: float, near_db: float, far: float, far_db: float) -> _Line:
    slope = (far_db - near_db) / (far - near)
    return _Line(near_db - slope * near, slope)


def _angular_distance(path: Path, distance: float) -> float:
    """θ, 4.12."""
    return distance / path.radius + max(sum(path.angles), -sum(path.reaches) / path.radius)


def _roughness(path: Path, distance: float) -> float:
    """σ_h: the ground's deviation within the first Fresnel zone."""
    irregularity = path.irregularity * irregularity_over(distance)
    return 0.78 * irregularity * math.exp(-0.5 * irregularity**0.25)


def _knife_edges_db(path: Path, radio: Radio, distance: float) -> float:
    """At both horizons."""
    between, total = distance - sum(path.reaches), 0.0
    scale = radio.wavenumber * _angular_distance(path, distance) ** 2 / (4 * math.pi)
    for reach in path.reaches:
        nu = math.sqrt(scale * reach * between / (reach + between))
        total += 6.02 + 9.11 * nu - 1.27 * nu**2 if nu < 2.4 else 12.953 + 20 * math.log10(nu)
    return total


def _height_gain_db(x: float, admittance: float) -> float:
    """Vogler's F(x, K)."""
    low = 17.372 * math.log(max(x, 1)) - 117
    if x < 200:
        if admittance < 1e-5 or -x * math.log(admittance) ** 3 > 5495:
            return low
        return 2.5e-5 * x**2 / admittance + 8.686 * math.log(admittance) - 15
    high = 0.05751 * x - 4.343 * math.log(x)
    return high + (low - high) * 0.0134 * x * math.exp(-0.005 * x) * (x < 2000)


def _arc(radio: Radio, length: float, radius: float) -> tuple[float, float]:
    """Vogler's normalised distance x and admittance K, for an arc of this radius."""
    scale, root = math.cbrt(_STANDARD_RADIUS_M / radius), math.cbrt(radio.mhz)
    admittance = 0.017778 * scale / (root * abs(radio.impedance))
    return (1.607 - admittance) * scale**2 * root * length / 1000, admittance


def _rounded_earth_db(path: Path, radio: Radio, distance: float) -> float:
    """4.20, over three arcs: one to each horizon, and one between them."""
    between = distance - sum(path.reaches)
    x, loss = _arc(radio, between, between / _angular_distance(path, distance))[0], -20.0
    for reach, height in zip(path.reaches, path.heights, strict=True):
        own_x, admittance = _arc(radio, reach, reach**2 / (2 * height))
        x, loss = x + own_x, loss - _height_gain_db(own_x, admittance)
    if x <= 0:
        raise UndefinedError
    return loss + 0.05751 * x - 10 * math.log10(x)


def _diffraction_db(path: Path, radio: Radio, distance: float) -> float:
    """The rougher the ground, the more the knife edges count."""
    masts = math.prod(path.masts)
    raised = math.sqrt(1 + (math.prod(path.heights) - masts) / (masts + 10))
    bend = (_angular_distance(path, 0) * path.radius + sum(path.reaches)) / distance
    rough = min(path.irregularity * irregularity_over(distance) * radio.wavenumber, 6283.2)
    weight = 25.1 / (25.1 + math.sqrt((raised + bend) * rough))
    clutter = 1e-5 * masts * radio.mhz * _roughness(path, sum(path.smooth_reaches))
    return (
        weight * _rounded_earth_db(path, radio, distance)
        + (1 - weight) * _knife_edges_db(path, radio, distance)
        + min(5 * math.log10(1 + clutter), 15)
    )


def _two_rays_db(path: Path, radio: Radio, distance: float) -> float:
    """4.46 to 4.50."""
    sine = sum(path.heights) / math.hypot(distance, sum(path.heights))
    reflection = (sine - radio.impedance) / (sine + radio.impedance)
    reflection *= math.exp(-min(radio.wavenumber * _roughness(path, distance) * sine, 10))
    if abs(reflection) ** 2 < max(0.25, sine):
        reflection *= math.sqrt(sine) / abs(reflection)
    phase = 2 * radio.wavenumber * math.prod(path.heights) / distance
    if phase > math.pi / 2:
        phase = math.pi - (math.pi / 2) ** 2 / phase
    return -20 * math.log10(abs(cmath.exp(-1j * phase) + reflection))


def _within_horizon_db(path: Path, radio: Radio, diffraction: _Line) -> float:
    """a + K₁ d + K₂ ln d, through two near distances and the smooth earth's horizon."""
    horizon, reach = sum(path.smooth_reaches), sum(path.reaches)
    weight = 1 / (1 + radio.mhz * path.irregularity / max(horizon, 10e3))

    def loss_db(distance: float) -> float:
        return weight * _two_rays_db(path, radio, distance) + (1 - weight) * diffraction(distance)

    near = 0.04 * radio.mhz * math.prod(path.heights)
    if diffraction.intercept_db >= 0:
        near = min(near, reach / 2)
        middle = near + (reach - near) / 4
    else:
        middle = max(-diffraction.intercept_db / diffraction.slope, reach / 4)
    k1, k2 = _coefficients(near, middle, horizon, loss_db, diffraction)
    k1 = k1 if k1 or k2 else diffraction.slope
    return (
        diffraction(horizon) + k1 * (path.length - horizon) + k2 * math.log(path.length / horizon)
    )


def _coefficients(
    near: float, middle: float, far: float, loss_db: Callable[[float], float], diffraction: _Line
) -> tuple[float, float]:
    """K₁ and K₂, of which neither may be negative."""
    middle_db, far_db = loss_db(middle), diffraction(far)
    if near < middle:
        near_db, logarithm = loss_db(near), math.log(far / near)
        share, rise = (middle - near) / (far - near), far_db - near_db
        k2 = (middle_db - near_db - share * rise) / (math.log(middle / near) - share * logarithm)
        if k2 > 0 or diffraction.intercept_db > 0:
            k1 = (rise - max(k2, 0) * logarithm) / (far - near)
            return (k1, max(k2, 0)) if k1 >= 0 else (0, max(rise, 0) / logarithm)
    return max(far_db - middle_db, 0) / (far - middle), 0


def _frequency_gain_db(path: Path, radio: Radio, distance: float) -> float:
    """H₀, 4.66, 4.67 and 6.13. It is infinite if both antennas are low in wavelengths."""
    angle = sum(path.angles) + distance / path.radius
    r1, r2 = (2 * radio.wavenumber * angle * height for height in path.heights)
    if max(r1, r2) < 0.2:
        return math.inf
    offset, n = abs(path.reaches[0] - path.reaches[1]), radio.refractivity
    skew = (distance - offset) / (distance + offset)
    ratio = r2 / r1 if path.reaches[0] >= path.reaches[1] else r1 / r2
    crossing = (distance**2 - offset**2) * angle / (4 * distance)
    aloft = math.exp(-(min(crossing / 8000, 1.7) ** 6))
    eta = crossing / 1755.6 * (1 + (0.031 - 2.32e-3 * n + 5.67e-6 * n**2) * aloft)
    curves = [
        sum(5 * math.log10(1 + a / r**4 + b / r**2) for r in (r1, r2)) for a, b in _GAIN_CURVES
    ]
    gain = float(np.interp(eta, range(1, 6), curves))
    asymmetry = math.log10(max(skew, 0.1)) * math.log10(min(max(ratio / skew, 0.1), 10))
    gain = max(gain + min(6 * (0.6 - math.log10(max(eta, 1))) * asymmetry, gain), 0)
    if eta >= 1:
        return gain
    root = math.sqrt(2)
    limit = ((1 + root / r1) * (1 + root / r2)) ** 2 * (r1 + r2) / (r1 + r2 + 2 * root)
    return eta * gain + (1 - eta) * 10 * math.log10(limit)


def _scatter_db(path: Path, radio: Radio, distance: float) -> float:
    """4.63, without H₀."""
    angle = _angular_distance(path, distance)
    product = angle * distance
    a, b, c = next(curve for limit, *curve in _DISTANCE_CURVES if product <= limit)
    loss = a + b * product + c * math.log10(product) + 10 * math.log10(radio.mhz * angle**4)
    return loss - 0.1 * (radio.refractivity - 301) * math.exp(-product / 40e3)


def _beyond_horizon_db(path: Path, radio: Radio, diffraction: _Line, scale: float) -> float:
    """The line of diffraction, and from where it meets that of scatter, the slope of scatter."""
    near, far = sum(path.reaches) + 200e3, sum(path.reaches) + 400e3
    near_gain, far_gain = (_frequency_gain_db(path, radio, each) for each in (near, far))
    if far_gain > 15 or 15 < near_gain < math.inf:
        near_gain = far_gain
    if near_gain == math.inf:
        return diffraction(path.length)
    near_db, far_db = (_scatter_db(path, radio, each) for each in (near, far))
    scatter = _through(near, near_db + near_gain, far, far_db + far_gain)
    meeting = max(
        (scatter.intercept_db - diffraction.intercept_db) / (diffraction.slope - scatter.slope),
        sum(path.smooth_reaches),
        sum(path.reaches) + 1.088 * scale * math.log(radio.mhz),
    )
    return diffraction(min(path.length, meeting)) + scatter.slope * max(path.length - meeting, 0)


def reference_attenuation_db(path: Path, radio: Radio) -> float:
    scale, horizon = math.cbrt(path.radius**2 / radio.mhz), sum(path.smooth_reaches)
    near = max(horizon, sum(path.reaches) + 5 * scale)
    far = near + 10 * scale
    near_db, far_db = (_diffraction_db(path, radio, each) for each in (near, far))
    diffraction = _through(near, near_db, far, far_db)
    if path.length < horizon:
        return max(_within_horizon_db(path, radio, diffraction), 0)
    return max(_beyond_horizon_db(path, radio, diffraction, scale), 0)
