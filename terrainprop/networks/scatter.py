"""Scatter from slopes on links.

A site lights one grid for all of its links of about one length, and each point then gathers from
it. The grid depends only on the site and on that length, and so on no other point.
"""

import math
import threading
from dataclasses import replace

from terrainprop.mechanisms.contract import FromSlopes, Path
from terrainprop.mechanisms.slopes import kernels
from terrainprop.mechanisms.slopes.lighting import Place
from terrainprop.mechanisms.slopes.routes import views
from terrainprop.mechanisms.slopes.sums import along_route, gain_of, slopes_for
from terrainprop.networks.link import Link, Mounting
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.landscape import round_a_route, round_a_site
from terrainprop.problem.model import Antenna
from terrainprop.runtime.workers import Workers
from terrainprop.scenario.antennas import Transmitter
from terrainprop.scenario.real_world import TerrainScatter
from terrainprop.terrain.surroundings import Surroundings

_FIRST_EXTENT_M = 4000.0  # each further one is twice the last
_RAYS, _RAYS_OF_A_BEAM = 360, 1440


def extent_m(length_m: float) -> float:
    """The longest of the links that share a grid with one of this length."""
    return _FIRST_EXTENT_M * 2.0 ** math.ceil(math.log2(max(length_m / _FIRST_EXTENT_M, 1)))


def _gamma_db(link: Link) -> float:
    spec = link.route.terrain_scatter
    assert isinstance(spec, TerrainScatter)
    return spec.gamma_db


def _turned(antenna: Antenna, by_deg: float) -> Antenna:
    """For bearings on a grid, which exceed the true ones by this much."""
    return antenna._replace(
        gain_db=lambda bearing_deg: antenna.gain_db(bearing_deg - by_deg),
        tilt_rad=lambda bearing_deg: antenna.tilt_rad(bearing_deg - by_deg),
    )


def as_on_a_route(link: Link, inputs: Inputs, workers: Workers) -> FromSlopes:
    """For a link that is alone: on a grid round its middle, and with the picture of its slopes."""
    landscape, geometry = round_a_route(link.route, inputs), link.geometry
    assert landscape
    along_deg = math.degrees(math.atan2(*landscape.direction))
    landscape = replace(
        landscape,
        transmitter=_turned(link.site.antenna, along_deg - geometry.azimuth_deg),
        receiver=_turned(link.point.antenna, along_deg + 180 - geometry.return_azimuth_deg),
    )
    problem = replace(link.problem, pattern=link.site.pattern, receiver_pattern=link.point.pattern)
    problem = replace(problem, landscape=landscape)
    scatter, series = along_route(Path(problem, link.receivers, workers), _gamma_db(link))
    return FromSlopes(*scatter, series, landscape.ground.notes)


def ground_round(link: Link, inputs: Inputs, is_alone: bool) -> Surroundings:
    """The grid that a link's scatter is summed on."""
    if not is_alone:
        length_m = extent_m(link.geometry.path_length_m)
        return round_a_site(link.route, inputs, link.site.spec.site, length_m)
    landscape = round_a_route(link.route, inputs)
    assert landscape
    return landscape.ground


class SiteSlopes:
    """The slopes round the site of a link, for all of its links of the same extent."""

    def __init__(self, link: Link, inputs: Inputs) -> None:
        self.ground = ground_round(link, inputs, is_alone=False)
        self._slopes = slopes_for(link.problem, self.ground)
        self._illumination = self._slopes.illumination(Place(0, 0, link.problem.source_height_m))
        self._lit: tuple[Transmitter, kernels.Singles] | None = None
        self._lock = threading.Lock()

    def _cells(self, site: Mounting) -> kernels.Singles:
        """An antenna that turns to each point lights the ground anew for each."""
        with self._lock:
            if self._lit is None or self._lit[0] != site.spec:
                lit = self._illumination.by(gain_of(site.pattern, site.antenna))
                self._lit = site.spec, self._slopes.cells(lit, self._illumination.range_m)
            return self._lit[1]

    def at(self, link: Link) -> FromSlopes:
        slopes, geometry, point = self._slopes, link.geometry, link.point
        azimuth_rad, length_m = math.radians(geometry.azimuth_deg), geometry.path_length_m
        east_m, north_m = length_m * math.sin(azimuth_rad), length_m * math.cos(azimuth_rad)
        convergence_deg = geometry.azimuth_deg + 180 - geometry.return_azimuth_deg
        antenna = None if point.is_isotropic else _turned(point.antenna, convergence_deg)
        sums = views(
            slopes,
            self._cells(link.site),
            [Place(east_m, north_m, link.point_height_m)],
            gain_of(point.pattern, antenna),
            Workers(),
            rays=_RAYS if point.spec.bearing_deg is None else _RAYS_OF_A_BEAM,
        )
        return FromSlopes(*slopes.scatter(sums, _gamma_db(link)), {}, self.ground.notes)
