"""The air and the clutter above the ground, as screens that the field passes through."""

import cmath
import math

import numpy as np

from terrainprop.arrays import Complexes, Floats
from terrainprop.problem.model import Problem
from terrainprop.scenario.air import Atmosphere, Stand
from terrainprop.terrain.ground import Material

_STANDARD_M_PER_M = 0.118
_NEUTRAL_M_PER_M = 0.125  # over the sea, above an evaporation duct
_SEA_ROUGHNESS_M = 1.5e-4
_STEEPEST_TRAPPED = 0.02  # radians: a fall of 200 M units
_PHASE_PER_STEP = 0.4  # radians, that clutter adds
_STEPS_PER_BEND = 16


def _table(air: Atmosphere) -> tuple[Floats, Floats]:
    """Continued far up and down at the standard gradient."""
    altitude, m = np.array(air.altitude_m), np.array(air.m_units)
    ends = np.array([-1e6, 1e6])
    heights, values = altitude[[0, -1]] + ends, m[[0, -1]] + _STANDARD_M_PER_M * ends
    return np.insert(heights, 1, altitude), np.insert(values, 1, m)


def _evaporation(duct_m: float, height_m: Floats, cell_m: float) -> Floats:
    """M = 0.125 (z − d ln(1 + z/z₀)), averaged over each cell, since it is steep at the surface."""
    low, high = (np.maximum(height_m + side * cell_m / 2, 0) + _SEA_ROUGHNESS_M for side in (-1, 1))
    areas = [z * (np.log(z / _SEA_ROUGHNESS_M) - 1) for z in (low, high)]
    return _NEUTRAL_M_PER_M * (height_m - duct_m * (areas[1] - areas[0]) / (high - low))


def _excess_of(stand: Stand, frequency_hz: float) -> complex:
    material = Material(stand.permittivity, stand.conductivity_s_per_m)
    return cmath.sqrt(material.complex_permittivity(frequency_hz)) - 1


class Medium:
    def __init__(self, problem: Problem) -> None:
        self._airs = problem.airs
        self._tables = {air.from_m: _table(air) for air in self._airs if air.altitude_m}
        self._stands = problem.stands
        self._k = 2 * np.pi / problem.wavelength_m
        self._excess = {stand: _excess_of(stand, problem.frequency_hz) for stand in self._stands}

    @property
    def is_empty(self) -> bool:
        return not (self._airs or self._stands)

    @property
    def changes_m(self) -> list[float]:
        ends = (end for stand in self._stands for end in (stand.from_m, stand.to_m))
        return [*(air.from_m for air in self._airs), *ends]

    def _air_at(self, x_m: float) -> Atmosphere | None:
        return next((air for air in reversed(self._airs) if air.from_m <= x_m), None)

    def _stand_at(self, x_m: float) -> Stand | None:
        return next((stand for stand in self._stands if stand.from_m <= x_m < stand.to_m), None)

    def excess(
        self, x_m: float, ground_m: float, height_m: Floats, cell_m: float
    ) -> Complexes | None:
        """n − 1 at heights above the ground, each the middle of a cell. None where that is 0."""
        air, stand = self._air_at(x_m), self._stand_at(x_m)
        if air is None and stand is None:
            return None
        excess = np.zeros(len(height_m), complex)
        if air and air.evaporation_duct_m is not None:
            excess += 1e-6 * _evaporation(air.evaporation_duct_m, height_m, cell_m)
        elif air:
            excess += 1e-6 * np.interp(ground_m + height_m, *self._tables[air.from_m])
        if stand:
            excess += self._excess[stand] * np.clip(
                (stand.height_m - height_m) / cell_m + 0.5, 0, 1
            )
        return excess

    def longest_step_m(self, x_m: float) -> float:
        longest = math.inf
        if air := self._air_at(x_m):
            gradient = _NEUTRAL_M_PER_M * max(air.evaporation_duct_m or 1, 1)
            if air.altitude_m:
                altitude, m = self._tables[air.from_m]
                gradient = np.abs(np.diff(m) / np.diff(altitude)).max()
            # The range in which that gradient bends a wave by its own angle of diffraction.
            longest = (2 / (self._k * (1e-6 * gradient) ** 2)) ** (1 / 3) / _STEPS_PER_BEND
        if stand := self._stand_at(x_m):
            longest = min(longest, _PHASE_PER_STEP / (self._k * abs(self._excess[stand])))
        return float(longest)

    def top_m(self, x_m: Floats, ground_m: Floats, antennas_m: float) -> Floats:
        """The altitude of whatever can send a wave back down: a canopy, or a duct's top."""
        top = ground_m + max((air.evaporation_duct_m or 0 for air in self._airs), default=0)
        for altitude, m in self._tables.values():
            within_reach = altitude[:-1] < antennas_m + _STEEPEST_TRAPPED * x_m[-1]
            top = np.maximum(
                top, altitude[1:][(np.diff(m) < 0) & within_reach].max(initial=-np.inf)
            )
        for stand in self._stands:
            inside = (x_m >= stand.from_m) & (x_m <= stand.to_m)
            top = np.where(inside, np.maximum(top, ground_m + stand.height_m), top)
        return top

    def bending_rad(self, low_m: float, high_m: float) -> float:
        """The angle to which the air turns a level wave between two altitudes."""
        spans = [
            _NEUTRAL_M_PER_M * (high_m - low_m + 12 * (air.evaporation_duct_m or 0))
            for air in self._airs
        ]
        heights = np.linspace(low_m, high_m, 500)
        spans += [np.ptp(np.interp(heights, *table)) for table in self._tables.values()]
        return math.sqrt(2e-6 * max(spans, default=0))

    def critical_rad(self, x_m: Floats) -> Floats:
        """The angle of a wave that enters clutter at grazing incidence, where there is any."""
        angle = np.zeros(len(x_m))
        for stand, excess in self._excess.items():
            angle[(x_m >= stand.from_m) & (x_m < stand.to_m)] = math.sqrt(2 * abs(excess))
        return angle
