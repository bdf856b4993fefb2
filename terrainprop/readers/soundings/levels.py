"""From a radiosonde's levels to modified refractivity."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.errors import InputError

ZERO_C_K = 273.15

_KEPT_M = 6000.0  # above the station; higher air sends nothing back to the ground
_DUCTS_BELOW_M = 3000.0
_DEEPEST_DIP_M = 100.0  # a balloon in a downdraught, or a height that was rounded
_EARTH_M_PER_M = 0.157
_THICKNESS_M_PER_K = 287.05 / 9.80665  # the gas constant of dry air over standard gravity
_WETTEST = 1.15  # of saturation; a sensor in cloud reads a little over 1
_PLAUSIBLE = {"pressure": (200, 1100), "altitude": (-500, 12_000), "temperature": (-90, 60)}


class Levels(NamedTuple):
    """In the order of the file, with NaN for what it lacks."""

    pressure_hpa: Floats
    altitude_m: Floats
    temperature_c: Floats
    vapour_hpa: Floats
    line: Integers

    def at(self, chosen: Booleans | Integers | slice) -> "Levels":
        return Levels._make(values[chosen] for values in self)


@dataclass(frozen=True, eq=False)
class Sounding:
    altitude_m: Floats
    m_units: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def saturation_hpa(temperature_c: Floats, pressure_hpa: Floats) -> Floats:
    """Over water, by Recommendation ITU-R P.453. At the dew point, it is the vapour pressure."""
    t, p = np.clip(temperature_c, -200, 400), np.nan_to_num(pressure_hpa, nan=900.0)
    enhancement = 1 + 1e-4 * (7.2 + p * (0.0320 + 5.9e-6 * t**2))
    return 6.1121 * np.exp((18.678 - t / 234.5) * t / (t + 257.14)) * enhancement


def vapour_hpa(
    pressure_hpa: Floats, temperature_c: Floats, dew_point_c: Floats, humidity_percent: Floats
) -> Floats:
    """From the dew point, or from the relative humidity where there is none."""
    relative = humidity_percent / 100 * saturation_hpa(temperature_c, pressure_hpa)
    return np.where(np.isnan(dew_point_c), relative, saturation_hpa(dew_point_c, pressure_hpa))


def _refractivity(levels: Levels) -> Floats:
    """N, by Recommendation ITU-R P.453."""
    kelvin, vapour = levels.temperature_c + ZERO_C_K, levels.vapour_hpa
    return (77.6 * levels.pressure_hpa - 5.6 * vapour + 3.75e5 * vapour / kelvin) / kelvin


def _hypsometric_m(levels: Levels) -> Floats:
    """Above the first level: each layer is (R/g) Tv ln(p₁/p₂) thick, for its mean virtual
    temperature Tv."""
    moisture = np.nan_to_num(levels.vapour_hpa / levels.pressure_hpa).clip(0, 0.1)
    virtual_k = (levels.temperature_c + ZERO_C_K) / (1 - 0.378 * moisture)
    layers = (virtual_k[1:] + virtual_k[:-1]) / 2 * -np.diff(np.log(levels.pressure_hpa))
    return _THICKNESS_M_PER_K * np.concatenate([[0.0], np.cumsum(layers)])


def _completed(path: Path, levels: Levels, notes: list[str]) -> Levels:
    """With the heights that only pressures give, and the pressures that only heights give."""
    has_pressure = (levels.pressure_hpa > 0) & np.isfinite(levels.temperature_c)
    known = levels.at(has_pressure)
    reported = np.isfinite(known.altitude_m)
    if len(known.line) < 2 or not reported.any():
        raise InputError(
            f"{path}: a sounding needs two levels with a pressure and a temperature, and the "
            "height of one of them. Choose another ascent, or add the station's height."
        )
    rise = _hypsometric_m(known)
    order = np.argsort(rise[reported])
    offset = np.interp(rise, rise[reported][order], (known.altitude_m - rise)[reported][order])
    altitude = levels.altitude_m.copy()
    altitude[has_pressure] = heights = np.where(reported, known.altitude_m, rise + offset)
    order = np.argsort(heights)
    logarithm = np.log(known.pressure_hpa[order])
    between = np.exp(np.interp(altitude, heights[order], logarithm, np.nan, np.nan))
    if not reported.all():
        notes.append(
            f"Found the heights of {(~reported).sum()} levels by the hypsometric equation."
        )
    pressure = np.where(np.isnan(levels.pressure_hpa), between, levels.pressure_hpa)
    return levels._replace(pressure_hpa=pressure, altitude_m=altitude)


def _ascending(path: Path, levels: Levels) -> Levels:
    """The levels that each rise above all before, up to the height that is kept."""
    if levels.altitude_m.argmin() > levels.altitude_m.argmax() == 0:  # listed from the top
        levels = levels.at(slice(None, None, -1))
    altitude = levels.altitude_m
    highest = np.maximum.accumulate(altitude)
    ceiling_m = altitude[0] + _KEPT_M
    # A fall does no harm after the balloon has burst, when it never rises again.
    regained = np.maximum.accumulate(altitude[::-1])[::-1] - altitude > _DEEPEST_DIP_M
    falls = (highest - altitude > _DEEPEST_DIP_M) & regained & (altitude < ceiling_m)
    if falls.any():
        raise InputError(
            f"{path}, line {levels.line[falls.argmax()]}: the altitude falls, and then rises "
            "again. Keep one ascent, and correct or remove a level that is out of order."
        )
    return levels.at((np.diff(highest, prepend=-np.inf) > 0) & (altitude <= ceiling_m))


def _require_plausible(path: Path, levels: Levels) -> None:
    def refuse(odd: Booleans, values: Floats, text: str) -> None:
        if odd.any():
            at = odd.argmax()
            raise InputError(f"{path}, line {levels.line[at]}: {text.format(values[at])}")

    for values, (name, (low, high)) in zip(levels[:3], _PLAUSIBLE.items(), strict=True):
        refuse(
            (values < low) | (values > high),
            values,
            f"the air has no {name} of {{:g}}. Correct or remove the level, or name the column's "
            "unit in the header.",
        )
    share = levels.vapour_hpa / saturation_hpa(levels.temperature_c, levels.pressure_hpa)
    refuse(
        (share < 0) | (share > _WETTEST),
        100 * share,
        "the air has no humidity of {:.0f} %, nor a dew point above its temperature. Check that "
        "the columns are named rightly, and their units.",
    )
    rise = _hypsometric_m(levels)
    standard_m = 44_331 * (1 - (levels.pressure_hpa[0] / 1013.25) ** 0.1903)
    start_m = levels.altitude_m[0] if abs(levels.altitude_m[0] - standard_m) < 1000 else standard_m
    refuse(
        np.abs(levels.altitude_m - start_m - rise) > 50 + 0.1 * np.abs(rise),
        start_m + rise,
        "by the pressures, this level lies near {:.0f} m above sea level, and its height says "
        "otherwise. Give heights above sea level, and name their unit in the header.",
    )


def refractivity_profile(path: Path, given: Levels, notes: list[str]) -> Sounding:
    levels = _completed(path, given, notes)
    is_whole = np.isfinite(np.sum(levels[:4], axis=0))
    kept = _ascending(path, levels.at(is_whole)) if is_whole.any() else levels.at(is_whole)
    if len(kept.line) < 2:
        raise InputError(
            f"{path}: fewer than two levels within {_KEPT_M:g} m of the lowest have a pressure, a "
            "temperature and a dew point or humidity. Choose another ascent, or check the units."
        )
    _require_plausible(path, kept)
    altitude = kept.altitude_m
    notes.append(
        f"Read {len(altitude)} levels of the sounding, from {altitude[0]:.0f} m to "
        f"{altitude[-1]:.0f} m, and left out {len(is_whole) - len(altitude)} that are higher, "
        "repeated or incomplete. The air is standard beyond them."
    )
    is_low = levels.altitude_m < altitude[0] + _DUCTS_BELOW_M
    dry = levels.line[is_low & np.isfinite(levels.temperature_c) & np.isnan(levels.vapour_hpa)]
    warnings = [
        f"{len(dry)} low level(s) of {path.name}, from line {line}, have no dew point or humidity "
        "and were left out. A duct among them would be missed."
        for line in dry[:1]
    ]
    m_units = _refractivity(kept) + _EARTH_M_PER_M * altitude
    return Sounding(altitude, m_units, tuple(dict.fromkeys(notes)), tuple(warnings))
