"""Read the files and build the objects that a scenario names."""

import copy
import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop.problem.air import read_air
from terrainprop.problem.clutter import Classes, classes_on_route
from terrainprop.problem.patterns import build_pattern, read_azimuth_cut
from terrainprop.problem.survey import read_drive_log, read_survey
from terrainprop.problem.terrain import read_surroundings, read_terrain
from terrainprop.problem.waveforms import build_pulse
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import LandCover
from terrainprop.scenario.antennas import AzimuthFile, Transmitter
from terrainprop.scenario.terrain import Terrain
from terrainprop.terrain.profile import Profile

if TYPE_CHECKING:
    from terrainprop.readers.measurements.drives import DriveLog


class Inputs:
    """Reads each file once, however many scenarios name it."""

    def __init__(self) -> None:
        self.terrain: Callable[[Terrain], Profile] = functools.cache(read_terrain)
        self.surroundings = functools.lru_cache(maxsize=8)(read_surroundings)
        self.pulse = functools.cache(build_pulse)
        self.air = functools.cache(read_air)
        self.land_cover: Callable[[Path, Terrain], Classes] = functools.cache(classes_on_route)
        self.pattern = functools.cache(build_pattern)
        self.azimuth_cut = functools.cache(read_azimuth_cut)
        self.measurements = functools.cache(read_survey)
        self._drive = functools.lru_cache(maxsize=8)(read_drive_log)

    def drive(self, scenario: Scenario) -> "DriveLog":
        """The log of a drive test."""
        mast, spec = scenario.transmitter, scenario.measurements
        assert spec
        gain_dbi = self.transmitter_gain_dbi(scenario) - (mast.losses_db or 0.0)
        eirp_dbm = None if mast.power_dbm is None else mast.power_dbm + gain_dbi
        return self._drive(spec, scenario.frequency_hz or 0.0, eirp_dbm, mast.site, mast.name)

    def classes(self, scenario: Scenario) -> Classes | None:
        """Along the route, if the scenario has a land-cover map."""
        spec = scenario.clutter
        return (
            self.land_cover(spec.land_cover, scenario.terrain)
            if isinstance(spec, LandCover)
            else None
        )

    def with_terrain(self, profile: Profile) -> "Inputs":
        """The same, but with a profile that has been read already."""
        other = copy.copy(self)
        other.terrain = lambda _: profile
        return other

    def transmitter_gain_dbi(self, scenario: Scenario) -> float:
        return self.gain_dbi(scenario.transmitter, scenario.polarization == "vertical")

    def gain_dbi(self, spec: Transmitter, vertical: bool) -> float:
        """As given; else as the file of the vertical cut states it, or that of the horizontal."""
        if spec.gain_dbi is not None:
            return spec.gain_dbi
        gain_dbi = self.pattern(spec.pattern, vertical).gain_dbi
        if gain_dbi or not isinstance(spec.azimuth_pattern, AzimuthFile):
            return gain_dbi
        cut = self.azimuth_cut(spec, vertical)
        return (cut and cut.peak_gain_dbi) or 0.0

    def air_warnings(self, scenario: Scenario) -> list[str]:
        return [warning for air in scenario.airs for warning in self.air(air).warnings]
