"""The overall prediction of each Recommendation: its section 4.6."""

import math
from statistics import NormalDist

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.standard.itu import kernels
from terrainprop.methods.standard.itu.paths import SAMPLED_STEPS, Paths, paths_of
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
_STANDARD_AIR = Troposcatter()


def _falling(x: Floats) -> Floats:
    """From 1 to 0, as the interpolation factors of equations 57 and 58 go."""
    return (1 - np.tanh(x)) / 2


def _with_scatter(loss_db: Floats, scatter_db: Floats) -> Floats:
    """Equation 63."""
    scale = -5 / math.log(10)
    return scale * np.logaddexp(loss_db / scale, scatter_db / scale)


class _Analysis:
    """What both Recommendations find for the paths, at one percentage of the time."""

    def __init__(self, problem: Problem, paths: Paths, percent: float) -> None:
        self.problem, self.paths, self.percent = problem, paths, percent
        self.length, self.ghz = paths.ends[0], problem.frequency_hz / 1e9
        self.radius = _EARTH_KM * k_factor_of(problem.scenario)
        if (latitude_deg := latitude_of(problem.scenario)) is None:
            latitude_deg = _ANY_LATITUDE_DEG
        ground = paths.points, paths.source, paths.ends, paths.last[0]
        self.surfaces = kernels.smooth_surfaces(*ground)
        climates = kernels.climates(
            paths.points[0], paths.zones, self.length, paths.last[0], latitude_deg
        )
        self.sea_share, self.anomalous_percent, _, _, self.receiver_to_the_coast = climates
        self.ducting_db, self.angular_distance, reaches, self.excess_slope = kernels.ducts(
            *ground, self.surfaces, climates, self.ghz, self.radius, percent
        )
        self.direct_km = np.sqrt(self.length**2 + ((paths.ends[2] - paths.source) / 1000) ** 2)
        self.free_space_db = 92.4 + 20 * np.log10(self.ghz * self.direct_km)  # 8
        self._focusing = 2.6 * (1 - np.exp(-0.1 * reaches))

    def focusing_db(self, percent: float | Floats) -> Floats:
        """Equation 9."""
        return self._focusing * np.log10(percent / 50)

    def _diffraction_db(self, radius: float) -> Floats:
        points, _, source, ends, nearest, last = self.paths
        radio = self.sea_share, self.ghz, self.problem.vertical, radius
        return kernels.diffractions(points, source, ends, nearest, last, self.surfaces, *radio)

    def _in_time_db(self) -> tuple[Floats, Floats]:
        """L_dp of equation 41, and L_minb0p of 59 less the loss of free space."""
        median = self._diffraction_db(self.radius)
        if self.percent == 50:
            return median, median
        from scipy.special import ndtri  # slow to import

        f_i = np.minimum(ndtri(self.percent / 100) / ndtri(self.anomalous_percent / 100), 1)
        diffraction = median + f_i * (self._diffraction_db(_ANOMALOUS_KM) - median)
        least = self.focusing_db(np.minimum(self.percent, self.anomalous_percent))
        least += (1 - self.sea_share) * diffraction
        return diffraction, median + f_i * (least - median)

    def without_scatter_db(self, excess_mrad: Floats, gas_db_per_km: float | Floats) -> Floats:
        """L_bam, equations 58 to 62. `excess_mrad` is the argument of F_j, equation 57."""
        free = self.free_space_db + gas_db_per_km * self.direct_km
        in_sight = free + self.focusing_db(self.percent)
        diffraction, least = self._in_time_db()
        diffracted, ducted = in_sight + diffraction, self.ducting_db + gas_db_per_km * self.length
        ducted = np.minimum(2.5 * np.logaddexp(ducted / 2.5, in_sight / 2.5), diffracted)  # 60
        loss = ducted + (diffracted - ducted) * _falling(0.075 * (self.length - 20))  # 61
        return loss + (free + least - loss) * _falling(8 * excess_mrad)


def p1812_db(problem: Problem, receivers: Receivers, asked: Statistics) -> Floats:
    """L_b of P.1812, outdoors: equation 69."""
    percent, air = asked.time_percent, problem.scenario.troposcatter or _STANDARD_AIR
    found = _Analysis(problem, paths_of(problem, receivers, _P1812_FEWEST_STEPS), percent)
    scatter = 190.1 + 25 * math.log10(found.ghz) - 2.5 * math.log10(found.ghz / 2) ** 2
    scatter -= 0.15 * air.n0 + 10.125 * math.log10(50 / percent) ** 0.7
    scatter_db = scatter + 20 * np.log10(found.length) + 0.573 * found.angular_distance  # 44
    loss = _with_scatter(found.without_scatter_db(found.angular_distance - 0.3, 0.0), scatter_db)
    location_db = NormalDist().inv_cdf(asked.location_percent / 100) * asked.location_sigma_db
    loss += location_db * (found.receiver_to_the_coast > 0)
    return np.maximum(loss, found.free_space_db + found.focusing_db(percent))


def p452_db(problem: Problem, receivers: Receivers, asked: Statistics) -> Floats:
    """L_b of P.452, its equation 64, without clutter at the terminals."""
    percent, air = asked.time_percent, problem.scenario.troposcatter or _STANDARD_AIR
    found = _Analysis(problem, paths_of(problem, receivers, SAMPLED_STEPS), percent)
    shares = np.linspace(0, 1, 11)  # of sea, which sets the water vapour: its equation 9a
    gases = [gas_db_per_km(problem.frequency_hz, 7.5 + 2.5 * share) for share in shares]
    loss = found.without_scatter_db(found.excess_slope, np.interp(found.sea_share, shares, gases))
    # Over the direct distance: right under a high mast, the level one would beat free space.
    scatter_db = median_scatter_db(problem, air, found.direct_km, found.angular_distance)
    return _with_scatter(loss, scatter_db - 10.1 * math.log10(50 / percent) ** 0.7)
