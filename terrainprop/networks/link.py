"""One link as a problem to solve: its route, with the antennas as the other end sees them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.networks.geometry import Geometry, geometry_of
from terrainprop.problem.antenna import mounted
from terrainprop.problem.building import build_problem
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.model import Antenna, Problem, Receivers
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import GaussianBeam, PatternFile, PatternSpec, Transmitter
from terrainprop.sources.antennas import Pattern, isotropic


class Mounting(NamedTuple):
    """How an end's antenna stands for one link."""

    spec: Transmitter  # with the bearing and the mechanical tilt that it has here
    pattern: Pattern  # upright
    antenna: Antenna
    tilt_rad: float  # toward the other end
    gain_db: float  # in azimuth, toward the other end

    @property
    def is_isotropic(self) -> bool:
        return self.spec.pattern == "isotropic" and self.spec.azimuth_pattern is None


@dataclass(frozen=True, eq=False)
class Link:
    problem: Problem  # its patterns hold the tilts, and the gains in azimuth
    receivers: Receivers
    geometry: Geometry
    site: Mounting
    point: Mounting

    @property
    def route(self) -> Scenario:
        """The same path as a route, without a power. It faces the other end, whatever
        `bearing_deg` says."""
        return self.problem.scenario

    @property
    def point_height_m(self) -> float:
        return float(self.receivers.z_m[0] - self.problem.profile.height_m[-1])


def _mounting(
    spec: Transmitter, toward_deg: tuple[float, float], scenario: Scenario, inputs: Inputs
) -> Mounting:
    """Without a bearing, an antenna faces the other end."""
    azimuth_deg, elevation_deg = toward_deg
    if spec.bearing_deg is None and not is_the_same_all_round(spec, scenario, inputs):
        tilt_deg = elevation_deg if spec.aim else spec.mechanical_tilt_deg
        spec = spec.model_copy(update={"bearing_deg": azimuth_deg, "mechanical_tilt_deg": tilt_deg})
    antenna, toward = mounted(spec, scenario, inputs), np.array(azimuth_deg)
    pattern = inputs.pattern(spec.pattern, scenario.polarization == "vertical").pattern
    tilt_rad, gain_db = float(antenna.tilt_rad(toward)), float(antenna.gain_db(toward))
    return Mounting(spec, pattern, antenna, tilt_rad, gain_db)


def is_the_same_all_round(spec: Transmitter, scenario: Scenario, inputs: Inputs) -> bool:
    """Whether its bearing changes nothing."""
    if spec.pattern != "isotropic" and (spec.aim or spec.mechanical_tilt_deg):
        return False
    gains_db = mounted(spec, scenario, inputs).gain_db(np.arange(0.0, 360, 5))
    return bool(np.ptp(gains_db) == 0)


def _seen(end: Mounting, gain_db: float = 0.0) -> Pattern:
    if end.pattern is isotropic and not gain_db:
        return isotropic
    upright, tilt_rad = end.pattern, end.tilt_rad

    def pattern(elevation_rad: Floats) -> Floats:
        return upright(elevation_rad - tilt_rad) * 10 ** (gain_db / 20)

    return pattern


def _tilted(spec: PatternSpec | None, tilt_rad: float) -> PatternSpec | None:
    if not isinstance(spec, GaussianBeam | PatternFile):
        return spec
    return spec.model_copy(update={"tilt_deg": spec.tilt_deg + float(np.degrees(tilt_rad))})


def build_link(
    route: Scenario,
    ends: tuple[Transmitter, Transmitter],
    azimuths_deg: tuple[float, float],
    inputs: Inputs,
) -> Link:
    """`route` has one receiver, at its end, and antennas that are not yet tilted."""
    # A site, not each of its links, reads the slopes round it.
    problem = build_problem(route.model_copy(update={"terrain_scatter": None}), inputs)
    ground_m, height_m = float(problem.terrain.height_m[-1]), ends[1].height_m
    assert height_m is not None
    height_m -= ground_m * (ends[1].height_reference == "sea_level")
    geometry = geometry_of(problem, ground_m + height_m, azimuths_deg)
    site = _mounting(ends[0], (geometry.azimuth_deg, geometry.elevation_deg), route, inputs)
    back_deg = geometry.return_azimuth_deg, geometry.return_elevation_deg
    point = _mounting(ends[1], back_deg, route, inputs)
    tilted = {
        key: own.model_copy(update={"pattern": _tilted(own.pattern, end.tilt_rad)})
        for key, own, end in (
            ("transmitter", route.transmitter, site),
            ("receivers", route.grid, point),
        )
        if end.tilt_rad
    }
    problem = replace(
        problem,
        scenario=route.model_copy(update=tilted),
        pattern=_seen(site, site.gain_db + point.gain_db),
        receiver_pattern=problem.receiver_pattern and _seen(point),
        gain_dbi=sum(inputs.gain_dbi(end, problem.vertical) for end in ends),
    )
    x_m = np.array([geometry.path_length_m])
    return Link(
        problem, Receivers(x_m, problem.profile.height_at(x_m) + height_m), geometry, site, point
    )
