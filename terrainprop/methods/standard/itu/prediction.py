"""The overall prediction of each Recommendation: its section 4.6."""

import math
from statistics import NormalDist

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.standard.itu.diffraction import diffraction_db
from terrainprop.methods.standard.itu.ducting import ducting_db, radio_climate
from terrainprop.methods.standard.itu.paths import Paths, paths_of
from terrainprop.methods.standard.model import k_factor_of, latitude_of
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.scatter import gas_db_per_km, median_scatter_db
from terrainprop.scenario.air import Troposcatter
from terrainprop.scenario.statistics import Statistics
from terrainprop.terrain.profile import EARTH_RADIUS_M

_EARTH_KM = EARTH_RADIUS_M / 1000
_ANOMALOUS_KM = 3 * _EARTH_KM  # a_β, equation 7b
_ANY_LATITUDE_DEG = 45.0  # the median hardly depends on it
_P1812_FEWEST_STEPS = 4


def _falling(x: Floats) -> Floats:
    """From 1 to 0, as the interpolation factors of equations 57 and 58 go."""
    return (1 - np.tanh(x)) / 2


def _with_scatter(loss_db: Floats, scatter_db: Floats) -> Floats:
    """Equation 63."""
    scale = -5 / math.log(10)
    return scale * np.logaddexp(loss_db / scale, scatter_db / scale)


class _Analysis:
    """What both Recommendations find for the paths, at one percentage of the time."""

    def __init__(self, paths: Paths, asked: Statistics) -> None:
        scenario = paths.problem.scenario
        latitude_deg = latitude_of(scenario)
        self.paths, self.percent = paths, asked.time_percent
        self.radius = _EARTH_KM * k_factor_of(scenario)
        self.air = scenario.troposcatter or Troposcatter()
        self.climate = radio_climate(
            paths, _ANY_LATITUDE_DEG if latitude_deg is None else latitude_deg
        )
        self.edges = paths.edges(paths.ground, paths.last, self.radius)
        self.angles = paths.horizon_angles(self.edges, self.radius)
        self.angular_distance = 1000 / self.radius * paths.length + self.angles.sum(axis=0)  # 82
        self.direct_km = paths.length * np.sqrt(1 + (paths.climb / 1000) ** 2)
        self.free_space_db = 92.4 + 20 * np.log10(paths.ghz * self.direct_km)  # 8
        self._focusing = 2.6 * (1 - np.exp(-0.1 * self.edges.distance.sum(axis=0)))

    def focusing_db(self, percent: float | Floats) -> Floats:
        """Equation 9."""
        return self._focusing * np.log10(percent / 50)

    def _diffraction(self) -> tuple[Floats, Floats, Floats]:
        """L_d50, L_dp and F_i, equations 39 to 41."""
        paths, sea_share = self.paths, self.climate.sea_share
        median = diffraction_db(paths, self.edges, self.radius, sea_share)
        if self.percent == 50:
            return median, median, np.zeros(len(median))
        from scipy.special import ndtri  # slow to import

        edges = paths.edges(paths.ground, paths.last, _ANOMALOUS_KM)
        anomalous = diffraction_db(paths, edges, _ANOMALOUS_KM, sea_share)
        f_i = np.minimum(ndtri(self.percent / 100) / ndtri(self.climate.anomalous_percent / 100), 1)
        return median, median + f_i * (anomalous - median), f_i

    def without_scatter_db(self, excess_mrad: Floats, gas_db_per_km: float | Floats) -> Floats:
        """L_bam, equations 58 to 62. `excess_mrad` is the argument of F_j, equation 57."""
        paths, climate = self.paths, self.climate
        free = self.free_space_db + gas_db_per_km * self.direct_km
        in_sight = free + self.focusing_db(self.percent)
        median, diffraction, f_i = self._diffraction()
        least = np.minimum(in_sight, free + self.focusing_db(climate.anomalous_percent))
        least += (1 - climate.sea_share) * diffraction
        least += (1 - f_i) * (free + median - least)  # 59
        ducting = ducting_db(paths, self.edges, self.angles, self.radius, climate, self.percent)
        ducting += gas_db_per_km * paths.length
        diffracted = in_sight + diffraction
        ducting = np.minimum(2.5 * np.logaddexp(ducting / 2.5, in_sight / 2.5), diffracted)  # 60
        loss = ducting + (diffracted - ducting) * _falling(0.075 * (paths.length - 20))  # 61
        return loss + (least - loss) * _falling(8 * excess_mrad)


def p1812_db(problem: Problem, receivers: Receivers, asked: Statistics) -> Floats:
    """L_b of P.1812, outdoors: equation 69."""
    paths = paths_of(problem, receivers, _P1812_FEWEST_STEPS)
    found, f = _Analysis(paths, asked), paths.ghz
    scatter = 190.1 + 25 * math.log10(f) - 2.5 * math.log10(f / 2) ** 2 - 0.15 * found.air.n0
    scatter -= 10.125 * math.log10(50 / asked.time_percent) ** 0.7
    scatter_db = scatter + 20 * np.log10(paths.length) + 0.573 * found.angular_distance  # 44
    loss = _with_scatter(found.without_scatter_db(found.angular_distance - 0.3, 0.0), scatter_db)
    location_db = NormalDist().inv_cdf(asked.location_percent / 100) * asked.location_sigma_db
    loss += location_db * ~found.climate.ends_at_sea
    return np.maximum(loss, found.free_space_db + found.focusing_db(asked.time_percent))


def p452_db(problem: Problem, receivers: Receivers, asked: Statistics) -> Floats:
    """L_b of P.452, its equation 64, without clutter at the terminals."""
    paths = paths_of(problem, receivers)
    found, x = _Analysis(paths, asked), paths.distance[1:]
    slopes = (paths.ground[1:] - paths.antennas[0, 0]) / x - 500 / found.radius * x
    steepest = np.maximum.accumulate(np.append(-np.inf, slopes))[paths.last]
    excess = steepest + 500 / found.radius * paths.length - paths.climb  # S_tim − S_tr
    vapour = 7.5 + 2.5 * np.linspace(0, 1, 11)  # g/m³, by the share of sea
    gases = [gas_db_per_km(problem.frequency_hz, density) for density in vapour]
    loss = found.without_scatter_db(
        excess, np.interp(7.5 + 2.5 * found.climate.sea_share, vapour, gases)
    )
    # Over the direct distance: right under a high mast, the level one would beat free space.
    scatter_db = median_scatter_db(problem, found.air, found.direct_km, found.angular_distance)
    return _with_scatter(loss, scatter_db - 10.1 * math.log10(50 / asked.time_percent) ** 0.7)
