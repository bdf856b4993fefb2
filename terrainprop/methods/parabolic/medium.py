"""The air and the clutter above the ground, as screens that the field passes through."""

import cmath
import math

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.problem.air import NEUTRAL_M_PER_M, evaporation, table_of
from terrainprop.problem.model import Problem, Receivers
from terrainprop.scenario.air import Atmosphere
from terrainprop.terrain.clutter import Stand
from terrainprop.terrain.ground import Material

_STEEPEST_TRAPPED = 0.02  # radians: a fall of 200 M units
# At level 0. They only set where refinement starts; the tests hold them to a forest at 900 MHz and
# to a surface duct at 3 GHz.
_PHASE_PER_STEP = 0.4  # radians, that clutter adds
_STEPS_PER_BEND = 16
_DUCT_DEPTHS = 12  # an evaporation duct's fall of M is ln(height/roughness) times its neutral rise


def _excess_of(stand: Stand, frequency_hz: float) -> complex:
    material = Material(stand.permittivity, stand.conductivity_s_per_m)
    return cmath.sqrt(material.complex_permittivity(frequency_hz)) - 1


def _steepest_gradient(air: Atmosphere) -> float:
    if air.altitude_m:
        altitude, m = table_of(air)
        return float(np.abs(np.diff(m) / np.diff(altitude)).max())
    return NEUTRAL_M_PER_M * max(air.evaporation_duct_m or 1, 1)


class Medium:
    """Its methods take arrays of distances."""

    def __init__(self, problem: Problem) -> None:
        self._airs, self._k = problem.airs, 2 * np.pi / problem.wavelength_m
        self.wavelength_m = problem.wavelength_m
        self._tables = {air.from_m: table_of(air) for air in self._airs if air.altitude_m}
        self.levels = np.concatenate([np.zeros((2, 0)), *self._tables.values()], axis=1)
        # A slab of no height comes first, and stands for open ground.
        slabs = [(-1.0, -1.0, 0.0), *(stand[:3] for stand in problem.stands)]
        self._from_m, self._to_m, self._height_m = np.array(slabs).T
        self._excess = np.array(
            [0j, *(_excess_of(s, problem.frequency_hz) for s in problem.stands)]
        )
        self.is_empty = not (problem.airs or problem.stands)

    @property
    def changes_m(self) -> list[float]:
        return [*(air.from_m for air in self._airs), *self._from_m[1:], *self._to_m[1:]]

    def _which_air(self, x_m: Floats) -> Integers:
        return np.searchsorted([air.from_m for air in self._airs[1:]], x_m, side="right")

    def air_at(self, x_m: Floats) -> tuple[Integers, Floats]:
        """Where its table begins in `levels`, and its evaporation duct; −1 for what it lacks."""
        counts = [len(air.altitude_m) + 2 if air.altitude_m else 0 for air in self._airs] or [0]
        first = np.where(counts, np.cumsum(counts) - counts, -1)
        ducts = [-1 if air.altitude_m else air.evaporation_duct_m for air in self._airs] or [-1]
        which = self._which_air(x_m)
        return first[which], np.array(ducts, float)[which]

    def clutter_at(self, x_m: Floats) -> tuple[Floats, Complexes]:
        """Its height, and its n − 1."""
        which = np.searchsorted(self._from_m, x_m, side="right") - 1
        which[x_m >= self._to_m[which]] = 0
        return self._height_m[which], self._excess[which]

    def excess(self, x_m: Floats, ground_m: Floats, height_m: Floats, cell_m: Floats) -> Complexes:
        """n − 1 at heights above the ground, each the middle of a cell."""
        clutter_m, excess = self.clutter_at(x_m)
        excess = excess * np.clip((clutter_m - height_m) / cell_m + 0.5, 0, 1)
        which = self._which_air(x_m)
        for number, air in enumerate(self._airs):
            own = which == number
            if air.evaporation_duct_m is None:
                m_units = np.interp((ground_m + height_m)[own], *self._tables[air.from_m])
            else:
                m_units = evaporation(air.evaporation_duct_m, height_m[own], cell_m[own])
            excess[own] += 1e-6 * m_units
        return excess

    def longest_step_m(self, x_m: Floats) -> Floats:
        longest = _PHASE_PER_STEP / np.maximum(self._k * np.abs(self.clutter_at(x_m)[1]), 1e-30)
        if self._airs:
            gradient = np.array([*map(_steepest_gradient, self._airs)])[self._which_air(x_m)]
            # The range in which that gradient bends a wave by its own angle of diffraction.
            bend_m = (2 / (self._k * (1e-6 * gradient) ** 2)) ** (1 / 3)
            longest = np.minimum(longest, bend_m / _STEPS_PER_BEND)
        return longest

    def top_m(self, x_m: Floats, ground_m: Floats, antennas_m: float) -> Floats:
        """The altitude of whatever can send a wave back down: a canopy, or a duct's top."""
        top = ground_m + max((air.evaporation_duct_m or 0 for air in self._airs), default=0)
        for altitude, m in self._tables.values():
            within_reach = altitude[:-1] < antennas_m + _STEEPEST_TRAPPED * x_m[-1]
            top = np.maximum(
                top, altitude[1:][(np.diff(m) < 0) & within_reach].max(initial=-np.inf)
            )
        canopy_m = np.maximum(
            *(self.clutter_at(np.maximum(x_m + side, 0))[0] for side in (-1e-5, 0))
        )
        return np.maximum(top, ground_m + canopy_m)

    def bending_rad(self, low_m: float, high_m: float) -> float:
        """The angle to which the air turns a level wave between two altitudes."""
        spans = [
            NEUTRAL_M_PER_M * (high_m - low_m + _DUCT_DEPTHS * (air.evaporation_duct_m or 0))
            for air in self._airs
        ]
        heights = np.linspace(low_m, high_m, 500)
        spans += [np.ptp(np.interp(heights, *table)) for table in self._tables.values()]
        return math.sqrt(2e-6 * max(spans, default=0))

    def longest_delay_m(self, problem: Problem, receivers: Receivers) -> float:
        """What the medium can add to a path: all the clutter, and the air at its densest, with
        the detour of a wave that it bends."""
        ground, reach_m = problem.profile.height_m, float(receivers.x_m.max())
        highest_m = max(problem.source_z_m, receivers.z_m.max(), ground.max())
        top_m = self.top_m(problem.profile.distance_m, ground, highest_m).max()
        span = ground.min(), max(highest_m, top_m)
        densest = max((np.interp(span, *table).max() for table in self._tables.values()), default=0)
        in_clutter = (self._to_m - self._from_m) @ self._excess.real
        return float(in_clutter + reach_m * (1e-6 * densest + self.bending_rad(*span) ** 2))

    def critical_rad(self, x_m: Floats) -> Floats:
        """The angle of a wave that enters clutter at grazing incidence, where there is any."""
        return np.sqrt(2 * np.abs(self.clutter_at(x_m)[1]))
