"""The modified refractivity M of one `atmosphere`, at any height."""

from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.scenario.air import Atmosphere

NEUTRAL_M_PER_M = 0.125  # over the sea, above an evaporation duct
SEA_ROUGHNESS_M = 1.5e-4

_STANDARD_M_PER_M = 0.118


class AirAsRead(NamedTuple):
    air: Atmosphere  # with a table in place of a file
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def table_of(air: Atmosphere) -> tuple[Floats, Floats]:
    """Altitudes and M, continued far up and down at the standard gradient."""
    altitude, m = np.array(air.altitude_m), np.array(air.m_units)
    ends = np.array([-1e6, 1e6])
    heights, values = altitude[[0, -1]] + ends, m[[0, -1]] + _STANDARD_M_PER_M * ends
    return np.insert(heights, 1, altitude), np.insert(values, 1, m)


def evaporation(duct_m: float, height_m: Floats, cell_m: Floats | float) -> Floats:
    """M = 0.125 (z − d ln(1 + z/z₀)), averaged over each cell, since it is steep at the surface."""
    low, high = (np.maximum(height_m + side * cell_m / 2, 0) + SEA_ROUGHNESS_M for side in (-1, 1))
    areas = [z * (np.log(z / SEA_ROUGHNESS_M) - 1) for z in (low, high)]
    return NEUTRAL_M_PER_M * (height_m - duct_m * (areas[1] - areas[0]) / (high - low))


def outline(air: Atmosphere, ground_m: float, top_m: float) -> tuple[Floats, Floats]:
    """Altitudes and M to draw: up to `top_m`, or to a duct not far above it."""
    if air.evaporation_duct_m is not None:
        height = np.geomspace(0.02, max(top_m - ground_m, 2 * air.evaporation_duct_m), 60)
        return ground_m + height, evaporation(air.evaporation_duct_m, height, 0.01)
    altitude, m = table_of(air)
    ducts = altitude[1:][(np.diff(m) < 0) & (altitude[1:] < top_m + 1000)]
    top_m = max(top_m, ground_m + 1.3 * (ducts.max(initial=ground_m) - ground_m))
    shown = np.unique(np.clip(altitude, ground_m, top_m))
    return shown, np.interp(shown, altitude, m)


def read_air(spec: Atmosphere) -> AirAsRead:
    if spec.file is None:
        return AirAsRead(spec)
    from terrainprop.readers.soundings import read_sounding

    read = read_sounding(spec.file, spec.row)
    table = {"altitude_m": tuple(read.altitude_m.tolist()), "m_units": tuple(read.m_units.tolist())}
    air = spec.model_copy(update=table | {"file": None, "row": None})
    return AirAsRead(air, read.notes, read.warnings)
