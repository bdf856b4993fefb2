"""The radio climate of a path, and the loss by ducts and layers: sections 3.6 and 4.5 of P.1812."""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.methods.standard.itu.paths import Edges, Paths
from terrainprop.terrain.ground import NAMED
from terrainprop.terrain.profile import INLAND, LAND, SEA

_COASTAL_KM, _COASTAL_M = 50.0, 100.0  # zone A1: land that is this near the sea, and this low


class RadioClimate(NamedTuple):
    """For each receiver."""

    sea_share: Floats  # ω
    anomalous_percent: Floats  # β₀
    inland: Floats  # τ: from 0 at sea, to 1 far inland
    to_the_coast: Floats  # [end, receiver]: d_ct and d_cr
    ends_at_sea: Booleans


def radio_climate(paths: Paths, latitude_deg: float) -> RadioClimate:
    """Equations 2 to 5. Sea is where the profile's zones or the scenario's ground say so."""
    x, ground = paths.distance, paths.problem.ground
    zone = paths.problem.terrain.zone_at(1000 * x)
    is_sea = np.array([each is NAMED["sea"] for each in ground.materials])
    is_sea = is_sea[ground.stretch_at(1000 * x)] | (zone == SEA)
    seas = np.concatenate([[-np.inf], x[is_sea], [np.inf]])
    after = np.searchsorted(seas, x, side="right")
    ahead, behind = seas[after] - x, x - seas[after - 1]
    is_far = (np.minimum(ahead, behind) > _COASTAL_KM) | (paths.ground > _COASTAL_M)
    is_inland = ~is_sea & ((zone == INLAND) | ((zone == LAND) & is_far))

    tau, latitude = 1 - np.exp(-4.12e-4 * paths.longest(is_inland) ** 2.41), abs(latitude_deg)
    land = 10 ** (-paths.longest(~is_sea) / (16 - 6.6 * tau)) + 10 ** (-2.48 - 1.77 * tau)
    scale, power = 10 ** (1.67 - 0.015 * latitude), 0.065 + 0.0176 * latitude
    if latitude > 70:
        scale, power = 4.17, 1.3
    to_the_coast = np.array([np.full(len(tau), seas[1]), behind[paths.own]])
    percent = scale * np.minimum(land, 1) ** (0.2 * power)
    return RadioClimate(paths.share(is_sea), percent, tau, to_the_coast, is_sea[paths.own])


def _coupling_db(paths: Paths, edges: Edges, shielding: Floats, climate: RadioClimate) -> Floats:
    """A_f, equations 47 to 49."""
    f, reaches = paths.ghz, edges.distance
    each_end = 20 * np.log10(1 + 0.361 * shielding * np.sqrt(f * reaches))
    each_end += 0.264 * math.cbrt(f) * shielding
    if (is_maritime := climate.sea_share >= 0.75).any():
        is_coupled = is_maritime & (climate.to_the_coast <= np.minimum(reaches, 5))
        height_factor = 1 + np.tanh(0.07 * (50 - paths.antennas))
        each_end -= 3 * is_coupled * np.exp(-0.25 * climate.to_the_coast**2) * height_factor
    fixed = 102.45 + (f < 0.5) * (45.375 - 137 * f + 92.5 * f**2)
    return fixed + 20 * np.log10(f * (reaches[0] + reaches[1])) + each_end[0] + each_end[1]


def _log_beta(paths: Paths, edges: Edges, radius: float, climate: RadioClimate) -> Floats:
    """log β, equations 54 to 56: the percentage of the time for which this path has a duct."""
    length, ends = paths.length, np.minimum(paths.fitted_ends, paths.feet)
    alpha = np.maximum(-0.6 - 3.5e-9 * length**3.1 * climate.inland, -3.4)
    reach = np.sqrt(paths.antennas - ends).sum(axis=0)
    geometry = np.minimum(alpha * np.log10(500 / radius * (length / reach) ** 2), 0)
    between = np.minimum(length - edges.distance[0] - edges.distance[1], 40)
    roughness = -4.6e-5 * np.maximum(paths.highest_above(ends, edges) - 10, 0) * (43 + 6 * between)
    return np.log10(climate.anomalous_percent) + geometry + roughness / math.log(10)


def ducting_db(
    paths: Paths, edges: Edges, angles: Floats, radius: float, climate: RadioClimate, percent: float
) -> Floats:
    """L_ba, equations 46 and 50 to 53. P.452 adds the gases to it."""
    length, shielding = paths.length, np.maximum(angles - 0.1 * edges.distance, 0)
    angle = 1000 / radius * length + (angles - shielding).sum(axis=0)
    log_beta = _log_beta(paths, edges, radius, climate)
    gamma = 1.076 / (2.0058 - log_beta) ** 1.012
    gamma *= np.exp(-(9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * length**1.13)
    log_ratio = math.log10(percent) - log_beta
    time_db = -12 + (1.2 + 3.7e-3 * length) * log_ratio + 12 * 10 ** (gamma * log_ratio)
    angle_db = 5e-5 * radius * math.cbrt(paths.ghz) * angle
    return _coupling_db(paths, edges, shielding, climate) + angle_db + time_db
