"""The median power that the troposphere scatters over the horizon, and absorption by its gases."""

from typing import Any

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.problem.model import Problem, Receivers
from terrainprop.scenario.air import Troposcatter
from terrainprop.sources.antennas import isotropic
from terrainprop.terrain.paths import Horizons, horizons
from terrainprop.terrain.profile import STANDARD_K

# Water vapour, in g/m³, as ITU-R P.452 has it: scattered waves cross high, dry air.
_VAPOUR, _VAPOUR_ALOFT = 7.5, 3.0
_WATER_LINES = (
    (22.235, 3.98, 9.42, True),
    (183.31, 11.96, 11.14, False),
    (321.226, 0.081, 6.29, False),
    (325.153, 3.66, 9.22, False),
    (380.0, 25.37, 0.0, False),
    (448.0, 17.4, 0.0, False),
    (557.0, 844.6, 0.0, True),
    (752.0, 290.0, 0.0, True),
)


def gas_db_per_km(frequency_hz: float, vapour: float = _VAPOUR) -> float:
    """Oxygen and water vapour at 1013 hPa and 15 °C, up to 54 GHz: Annex 2 of ITU-R P.676-9."""
    f, width = frequency_hz / 1e9, 0.955 + 0.006 * vapour
    oxygen = 7.2 / (f**2 + 0.34) + 0.62 / ((54 - f) ** 1.16 + 0.83)
    water = 8.3328e4 * (0.735 + 0.0353 * vapour) * (1 / (f - 1780) ** 2 + 1 / (f + 1780) ** 2)
    for centre, strength, breadth, is_mirrored in _WATER_LINES:
        shape = 1 + is_mirrored * ((f - centre) / (f + centre)) ** 2
        water += strength * width * shape / ((f - centre) ** 2 + breadth * width**2)
    return float(f**2 * (1e-3 * oxygen + 1e-4 * vapour * water))


def median_scatter_db(problem: Problem, spec: Troposcatter, km: Any, angle_mrad: Any) -> Any:
    """ITU-R P.452, before its revision 18, for the angle between the two horizon rays."""
    f = problem.frequency_hz / 1e9
    loss_db = 190 + 25 * np.log10(f) - 2.5 * np.log10(f / 2) ** 2 + 20 * np.log10(km)
    loss_db += 0.573 * angle_mrad - 0.15 * spec.n0 + 0.051 * np.exp(0.055 * problem.gain_dbi)
    return loss_db + gas_db_per_km(problem.frequency_hz, _VAPOUR_ALOFT) * km


def pattern_along(problem: Problem, seen: Horizons, x_m: Floats | float = 0.0) -> Floats:
    """Of both antennas together, each toward its horizon. The receivers are at `x_m`."""
    arriving = problem.receiver_gain(np.arctan(seen.arriving), x_m)
    return np.abs(problem.pattern(np.arctan(seen.leaving)) * arriving)


def pattern_loss_db(problem: Problem, receivers: Receivers) -> Floats:
    x, z = receivers.x_m, receivers.z_m
    if problem.pattern is isotropic and problem.receiver_pattern is None:
        return np.zeros(len(x))
    gain = pattern_along(problem, horizons(problem.profile, problem.source_z_m, x, z), x)
    with np.errstate(divide="ignore"):
        return -20 * np.log10(gain)


def troposcatter_db(problem: Problem, receivers: Receivers) -> Floats:
    """The loss of the scattered power alone, which is infinite within the horizon."""
    spec, x, z = problem.scenario.troposcatter, receivers.x_m, receivers.z_m
    assert spec
    profile = problem.profile
    if problem.airs:  # their curvature is in the air, and the formula is for a median day
        profile = profile.curved(STANDARD_K)
    above = z - problem.profile.height_at(x)
    seen = horizons(profile, problem.source_z_m, x, profile.height_at(x) + above)
    angle_mrad = 1000 * (np.arctan(seen.leaving) - np.arctan(seen.arriving))
    loss_db = median_scatter_db(problem, spec, x / 1000, angle_mrad)
    with np.errstate(divide="ignore"):
        loss_db -= 20 * np.log10(pattern_along(problem, seen, x))
    loss_db[~seen.is_hidden] = np.inf
    return loss_db
