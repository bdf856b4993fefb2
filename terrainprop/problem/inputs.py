"""Read the files and build the objects that a scenario names."""

import copy
import functools
from collections.abc import Callable
from pathlib import Path

from terrainprop.problem.air import read_air
from terrainprop.problem.clutter import Classes, classes_on_route
from terrainprop.problem.patterns import build_pattern
from terrainprop.problem.survey import read_survey
from terrainprop.problem.terrain import read_terrain
from terrainprop.problem.waveforms import build_pulse
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import LandCover
from terrainprop.scenario.terrain import (
    Terrain,
)
from terrainprop.terrain.profile import Profile


class Inputs:
    """Reads each file once, however many scenarios name it."""

    def __init__(self) -> None:
        self.terrain: Callable[[Terrain], Profile] = functools.cache(read_terrain)
        self.pulse = functools.cache(build_pulse)
        self.air = functools.cache(read_air)
        self.land_cover: Callable[[Path, Terrain], Classes] = functools.cache(classes_on_route)
        self.pattern = functools.cache(build_pattern)
        self.measurements = functools.cache(read_survey)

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
