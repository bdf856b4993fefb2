"""From the reference attenuation to a quantile of time and situations: section 5 of the Algorithm.

The path is known, so there is no variability with location. That is NTIA's `mdvar` 12.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

from terrainprop.methods.standard.itm.attenuation import Radio
from terrainprop.methods.standard.itm.terrain import Path
from terrainprop.scenario.statistics import Climate, Statistics

_Curve = tuple[float, float, float, float, float]  # two levels in dB, and three distances in km
_Factor = tuple[float, float, float]
_EVEN = (1.0, 0.0, 0.0)


class _Fits(NamedTuple):
    """To the curves of NBS Technical Note 101, for one radio climate."""

    median: _Curve
    fading: _Curve  # the deviation below the median level
    enhancement: _Curve  # and above it
    ducting: tuple[float, float]  # C_D and z_D, Table 5.1
    fading_by_frequency: _Factor = _EVEN
    enhancement_by_frequency: _Factor = _EVEN


_CLIMATES: dict[Climate, _Fits] = {
    "equatorial": _Fits(
        (-9.67, 12.7, 144.9, 190.3, 133.8),
        (2.13, 159.5, 762.2, 123.6, 94.5),
        (2.11, 102.3, 636.9, 134.8, 95.6),
        (1.224, 1.282),
    ),
    "continental_subtropical": _Fits(
        (-0.62, 9.19, 228.9, 205.2, 143.6),
        (2.66, 7.67, 100.4, 172.5, 136.4),
        (6.87, 15.53, 138.7, 143.7, 98.6),
        (0.801, 2.161),
        enhancement_by_frequency=(0.93, 0.31, 2.0),
    ),
    "maritime_subtropical": _Fits(
        (1.26, 15.5, 262.6, 185.2, 99.8),
        (6.11, 6.65, 138.2, 242.2, 178.6),
        (10.08, 9.6, 165.3, 225.7, 129.7),
        (1.38, 1.282),
    ),
    "desert": _Fits(
        (-9.21, 9.05, 84.1, 101.1, 98.6),
        (1.98, 13.11, 139.1, 132.7, 193.5),
        (3.68, 159.3, 464.4, 93.1, 94.2),
        (1.0, 20.0),
        enhancement_by_frequency=(0.93, 0.19, 1.79),
    ),
    "continental_temperate": _Fits(
        (-0.62, 9.19, 228.9, 205.2, 143.6),
        (2.68, 7.16, 93.7, 186.8, 133.5),
        (4.75, 8.12, 93.2, 135.9, 113.4),
        (1.224, 1.282),
        fading_by_frequency=(0.92, 0.25, 1.77),
        enhancement_by_frequency=(0.93, 0.31, 2.0),
    ),
    "maritime_temperate_over_land": _Fits(
        (-0.39, 2.86, 141.7, 315.9, 167.4),
        (6.86, 10.38, 187.8, 169.6, 108.9),
        (8.58, 13.97, 216.0, 152.0, 122.7),
        (1.518, 1.282),
    ),
    "maritime_temperate_over_sea": _Fits(
        (3.15, 857.9, 2222.0, 164.8, 116.3),
        (8.51, 169.8, 609.8, 119.9, 106.6),
        (8.43, 8.19, 136.2, 188.5, 122.9),
        (1.518, 1.282),
    ),
}


def deviate(percent: float) -> float:
    """The standard normal deviate that is exceeded for this share."""
    return -NormalDist().inv_cdf(percent / 100)


def _effective_km(path: Path, radio: Radio) -> float:
    """d_e, 5.3: it is 130 km where diffraction and scatter are about equal."""
    equal = sum(math.sqrt(2 * 9000e3 * height) for height in path.heights)
    equal += math.cbrt(575.7e12 / radio.wavenumber)
    return 130 * min(path.length / equal, 1) + max(path.length - equal, 0) / 1000


def _curve_db(curve: _Curve, km: float) -> float:
    far_db, peak_db, onset, centre, width = curve
    return (far_db + peak_db / (1 + ((km - centre) / width) ** 2)) * km**2 / (km**2 + onset**2)


def _time_db(fits: _Fits, radio: Radio, km: float, z: float) -> float:
    """Y_T: the level above the median that is exceeded for the time of the deviate z."""
    curve = fits.fading if z < 0 else fits.enhancement
    base, peak, width = fits.fading_by_frequency if z < 0 else fits.enhancement_by_frequency
    factor = base + peak / (1 + (width * math.log(0.133 * radio.wavenumber)) ** 2)
    steepening, onset = fits.ducting
    return _curve_db(curve, km) * factor * (min(z, onset) + steepening * max(z - onset, 0))


def quantile_db(reference_db: float, path: Path, radio: Radio, asked: Statistics) -> float:
    """The attenuation that is not exceeded for the shares asked: 5.2, 5.10 and 5.11."""
    fits, km = _CLIMATES[asked.climate], _effective_km(path, radio)
    time_db = _time_db(fits, radio, km, deviate(asked.time_percent))
    z = deviate(asked.situation_percent)
    situation_db = z * math.hypot(5 + 3 * math.exp(-km / 100), time_db / math.sqrt(7.8 + z**2))
    loss = reference_db - _curve_db(fits.median, km) - time_db - situation_db
    return loss if loss >= 0 else loss * (29 - loss) / (29 - 10 * loss)
