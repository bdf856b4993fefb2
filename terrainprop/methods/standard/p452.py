"""`p452`: Recommendation ITU-R P.452-17 in clear air, without its clutter at the terminals.

pycraf is not used: it counts a path's share of sea twice over in the diffraction loss, which puts
it 7 dB off the Recommendation's own example of a mixed path. Units are those of `bullington`, and
angles are in mrad.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.methods.standard.bullington import Path, diffraction_db
from terrainprop.methods.standard.model import Link, StandardModel, k_factor_of, links
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.scatter import gas_db_per_km, median_scatter_db
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import Troposcatter
from terrainprop.scenario.statistics import Statistics
from terrainprop.terrain.ground import NAMED
from terrainprop.terrain.profile import EARTH_RADIUS_M

_EARTH_KM = EARTH_RADIUS_M / 1000
_ANY_LATITUDE_DEG = 45.0  # the median hardly depends on it
_COASTAL_KM, _COASTAL_M = 50.0, 100.0  # land that is this near the sea, and this low


class _Horizons(NamedTuple):
    angles: Floats
    distances: Floats
    between: slice  # of the points between the ends: from one horizon to the other


class _Climate(NamedTuple):
    anomalous_percent: float  # β₀
    inland: float  # τ: from 0 at sea, to 1 far inland
    to_the_sea: Floats  # from each end


def _horizons(path: Path, radius: float) -> _Horizons:
    spans, intrusion = path.spans, path.intrusion(radius)
    if intrusion.max() > 0:
        slopes = (path.ground[1:-1] - path.antennas[:, None]) / (1000 * spans) - spans / (
            2 * radius
        )
        (first, last), slopes = slopes.argmax(axis=1), slopes.max(axis=1)
    else:
        first = last = path.nu(intrusion, spans).argmax()
        slopes = (path.antennas[::-1] - path.antennas) / (1000 * path.length) - path.length / (
            2 * radius
        )
    return _Horizons(1000 * np.arctan(slopes), spans[[0, 1], [first, last]], slice(first, last + 1))


def _climate(path: Path, is_sea: Booleans, latitude_deg: float) -> _Climate:
    x = path.distance
    seas = np.concatenate([[-np.inf], x[is_sea], [np.inf]])
    after = np.searchsorted(seas, x)
    to_the_sea = np.minimum(seas[after] - x, x - seas[after - 1])
    edges = np.concatenate([[0], (x[:-1] + x[1:]) / 2, [path.length]])

    def longest(within: Booleans) -> float:
        runs = edges[np.flatnonzero(np.diff(within, prepend=False, append=False))]
        return float((runs[1::2] - runs[::2]).max(initial=0))

    is_inland = ~is_sea & ((to_the_sea > _COASTAL_KM) | (path.ground > _COASTAL_M))
    inland, latitude = 1 - math.exp(-4.12e-4 * longest(is_inland) ** 2.41), abs(latitude_deg)
    land = 10 ** (-longest(~is_sea) / (16 - 6.6 * inland)) + 10 ** (-2.48 - 1.77 * inland)
    land = min(land**0.2, 1)
    percent = 10 ** (1.67 - 0.015 * latitude) * land ** (0.065 + 0.0176 * latitude)
    return _Climate(percent if latitude <= 70 else 4.17 * land**1.3, inland, to_the_sea[[0, -1]])


def _ducting_db(
    path: Path, radius: float, seen: _Horizons, climate: _Climate, percent: float
) -> float:
    """Section 4.4, without the gases."""
    f, length, reaches = path.ghz, path.length, seen.distances
    shielding = np.maximum(seen.angles - 0.1 * reaches, 0)
    loss = (
        102.45 + 20 * math.log10(f * reaches.sum()) + (f < 0.5) * (45.375 - 137 * f + 92.5 * f**2)
    )
    loss += (
        20 * np.log10(1 + 0.361 * shielding * np.sqrt(f * reaches))
        + 0.264 * shielding * f ** (1 / 3)
    ).sum()
    coupled = (climate.to_the_sea <= np.minimum(reaches, 5)) & (path.sea_share >= 0.75)
    loss -= (
        3
        * coupled
        @ (np.exp(-0.25 * climate.to_the_sea**2) * (1 + np.tanh(0.07 * (50 - path.antennas))))
    )
    loss += (
        5e-5 * radius * f ** (1 / 3) * (1000 * length / radius + (seen.angles - shielding).sum())
    )

    ends = np.minimum(path.fitted_ends(), path.ground[[0, -1]])
    roughness = (path.ground[1:-1] - ends[::-1] @ path.spans / length)[seen.between].max()
    power = max(-0.6 - 3.5e-9 * length**3.1 * climate.inland, -3.4)
    share = min((500 * length**2 / (radius * np.sqrt(path.antennas - ends).sum() ** 2)) ** power, 1)
    rough = -4.6e-5 * max(roughness - 10, 0) * (43 + 6 * min(length - reaches.sum(), 40))
    log_beta = math.log10(climate.anomalous_percent * share) + rough / math.log(10)
    gamma = 1.076 / (2.0058 - log_beta) ** 1.012
    gamma *= math.exp(-(9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * length**1.13)
    rarity = math.log10(percent) - log_beta
    return float(loss - 12 + (1.2 + 3.7e-3 * length) * rarity + 12 * 10 ** (gamma * rarity))


def _loss_db(problem: Problem, link: Link) -> float:
    """Section 4.6."""
    scenario, ground = problem.scenario, problem.ground
    asked, radius = scenario.statistics or Statistics(), _EARTH_KM * k_factor_of(scenario)
    distance_m, percent = (
        link.step_m * np.arange(len(link.ground_m), dtype=float),
        asked.time_percent,
    )
    is_sea = np.array([each is NAMED["sea"] for each in ground.materials])[
        ground.stretch_at(distance_m)
    ]
    sea_share = float((1.0 * is_sea[1:] + is_sea[:-1]).mean() / 2)
    antennas = link.ground_m[[0, -1]] + [problem.source_height_m, link.receiver_m]
    path = Path(
        distance_m / 1000,
        link.ground_m,
        antennas,
        problem.frequency_hz / 1e9,
        problem.vertical,
        sea_share,
    )
    latitude_deg = _ANY_LATITUDE_DEG if asked.latitude_deg is None else asked.latitude_deg
    seen, climate = _horizons(path, radius), _climate(path, is_sea, latitude_deg)
    anomalous, direct = climate.anomalous_percent, math.hypot(path.length, np.ptp(antennas) / 1000)
    gases = gas_db_per_km(problem.frequency_hz, 7.5 + 2.5 * sea_share)
    free = 92.4 + 20 * math.log10(path.ghz * direct) + gases * direct
    focusing = 2.6 * (1 - math.exp(-0.1 * seen.distances.sum()))
    in_sight, anomalous_sight = (free + focusing * math.log10(p / 50) for p in (percent, anomalous))

    median = diffraction = diffraction_db(path, radius)
    rarity = NormalDist().inv_cdf(percent / 100) / NormalDist().inv_cdf(anomalous / 100)
    if percent < 50:
        diffraction += min(rarity, 1) * (diffraction_db(path, 3 * _EARTH_KM) - median)
    least = min(in_sight, anomalous_sight) + (1 - sea_share) * diffraction
    least += max(1 - rarity, 0) * (free + median - least)
    ducting = _ducting_db(path, radius, seen, climate, percent) + gases * path.length
    ducting = min(2.5 * np.logaddexp(ducting / 2.5, in_sight / 2.5), in_sight + diffraction)
    loss = (
        ducting
        + (in_sight + diffraction - ducting) * (1 - math.tanh(0.075 * (path.length - 20))) / 2
    )
    loss += (least - loss) * (1 - math.tanh(8 * (path.intrusion(radius) / path.spans[0]).max())) / 2

    angle = 1000 * path.length / radius + seen.angles.sum()
    scatter = median_scatter_db(
        problem, scenario.troposcatter or Troposcatter(), path.length, angle
    )
    scatter -= 10.1 * abs(math.log10(percent / 50)) ** 0.7
    scale = -5 / math.log(10)
    return float(scale * np.logaddexp(loss / scale, scatter / scale))


class Interference(StandardModel):
    name, colour, range_hz = "p452", "#882255", (100e6, 50e9)
    includes_scatter = needs_round_earth = True
    receiver_s = 4e-4
    reads = frozenset({"earth", "ground", "troposcatter", "statistics", "area"})

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        asked, usual = scenario.statistics or Statistics(), Statistics()
        if (asked.situation_percent, asked.climate) != (usual.situation_percent, usual.climate):
            raise ValueError("statistics: situation_percent and climate are itm's. Remove them")
        if not 0.001 <= asked.time_percent <= 50:
            raise ValueError("statistics.time_percent: p452 holds from 0.001 to 50")
        if asked.time_percent < 50 and asked.latitude_deg is None:
            raise ValueError(
                "statistics.latitude_deg: p452 needs it below 50 % of the time. Add it"
            )

    def loss_db(self, problem: Problem, receivers: Receivers, workers: Workers) -> Floats:
        return np.array([_loss_db(problem, link) for link in links(problem, receivers, workers)])

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        found = super().warnings(problem, receivers, factor_db)
        if not {*problem.ground.materials} <= {None, NAMED["sea"], NAMED["average"]}:
            found.append("p452 has constants of its own: it takes all but `ground: sea` as land.")
        return found
