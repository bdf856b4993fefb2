"""The radio climate of a path, and the loss by ducts and layers: sections 3.6 and 4.5 of P.1812."""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.methods.standard.itu.horizons import Line, Pair
from terrainprop.runtime.jit import helper, inline
from terrainprop.terrain.profile import INLAND, SEA

_LN_10 = math.log(10)


class Stretches(NamedTuple):
    """Of the zones, from the transmitter to some distance."""

    reach: float
    sea: float  # in all
    land: Pair  # the longest unbroken stretch, and the one that is still going on
    inland: Pair
    first_sea: float  # the distances of the first and the last point at sea
    last_sea: float


class RadioClimate(NamedTuple):
    sea_share: float  # ω
    anomalous_percent: float  # β₀
    inland: float  # τ: from 0 at sea, to 1 far inland
    to_the_coast: Pair  # d_ct and d_cr


class Horizons(NamedTuple):
    angles: Pair
    distances: Pair  # each from its own end
    heights: Pair  # h_te and h_re, equation 92
    roughness: float  # h_m, equation 93


@inline
def _continued(stretch: Pair, length: float, goes_on: bool) -> Pair:
    current = stretch[1] + length if goes_on else 0.0
    return max(stretch[0], current), current


@inline
def _extended(known: Stretches, reach: float, x: float, zone: int) -> Stretches:
    """As far as `reach`, in the zone of the point at `x`."""
    length, is_sea = reach - known.reach, zone == SEA
    return Stretches(
        reach,
        known.sea + length * is_sea,
        _continued(known.land, length, not is_sea),
        _continued(known.inland, length, zone == INLAND),
        min(known.first_sea, x) if is_sea else known.first_sea,
        x if is_sea else known.last_sea,
    )


@helper
def stretches_of(x: Floats, zones: Integers) -> list[Stretches]:
    """Up to where each point's zone begins, which is halfway from the point before it."""
    found = [Stretches(0.0, 0.0, (0.0, 0.0), (0.0, 0.0), np.inf, -np.inf)]
    for i in range(len(x) - 1):
        found.append(_extended(found[i], (x[i] + x[i + 1]) / 2, x[i], zones[i]))
    return found


@helper
def radio_climate(before: Stretches, length: float, zone: int, latitude_deg: float) -> RadioClimate:
    """Equations 2 to 5. `before` reaches to the start of the receiver's zone."""
    path, latitude = _extended(before, length, length, zone), abs(latitude_deg)
    tau = 1 - math.exp(-4.12e-4 * path.inland[0] ** 2.41)
    land = math.exp(-_LN_10 * path.land[0] / (16 - 6.6 * tau))
    log_mu = 0.2 * min(math.log10(land + math.exp(-_LN_10 * (2.48 + 1.77 * tau))), 0)
    if latitude <= 70:
        percent = math.exp(
            _LN_10 * (1.67 - 0.015 * latitude + (0.065 + 0.0176 * latitude) * log_mu)
        )
    else:
        percent = 4.17 * math.exp(_LN_10 * 1.3 * log_mu)
    return RadioClimate(path.sea / length, percent, tau, (path.first_sea, length - path.last_sea))


@inline
def _coupling_db(f: float, line: Line, seen: Horizons, climate: RadioClimate) -> float:
    """A_f, equations 47 to 49."""
    loss = 102.45 + 20 * math.log10(f * (seen.distances[0] + seen.distances[1]))
    if f < 0.5:
        loss += 45.375 - 137 * f + 92.5 * f**2
    for end in range(2):
        reach, coast = seen.distances[end], climate.to_the_coast[end]
        shielding = seen.angles[end] - 0.1 * reach
        if shielding > 0:
            loss += 20 * math.log10(1 + 0.361 * shielding * math.sqrt(f * reach))
            loss += 0.264 * shielding * f ** (1 / 3)
        if climate.sea_share >= 0.75 and coast <= min(reach, 5):
            height_factor = 1 + math.tanh(0.07 * (50 - line.heights[end]))
            loss -= 3 * math.exp(-0.25 * coast**2) * height_factor
    return loss


@inline
def _log_beta(line: Line, seen: Horizons, climate: RadioClimate) -> float:
    """log β, equations 54 to 56: the percentage of the time for which this path has a duct."""
    length, reach = line.length, math.sqrt(seen.heights[0]) + math.sqrt(seen.heights[1])
    alpha = max(-0.6 - 3.5e-9 * length**3.1 * climate.inland, -3.4)
    geometry = alpha * math.log10(max(500 / line.radius * (length / reach) ** 2, 1))
    between = min(length - seen.distances[0] - seen.distances[1], 40)
    roughness = -4.6e-5 * max(seen.roughness - 10, 0) * (43 + 6 * between)
    return math.log10(climate.anomalous_percent) + geometry + roughness / _LN_10


@helper
def ducting_db(
    ghz: float, line: Line, seen: Horizons, climate: RadioClimate, percent: float
) -> float:
    """L_ba, equations 46 and 50 to 53. P.452 adds the gases to it."""
    length, log_beta = line.length, _log_beta(line, seen, climate)
    angle = 1000 * length / line.radius
    for end in range(2):
        angle += min(seen.angles[end], 0.1 * seen.distances[end])
    gamma = 1.076 / (2.0058 - log_beta) ** 1.012
    gamma *= math.exp(-(9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * length**1.13)
    log_ratio = math.log10(percent) - log_beta
    time_db = -12 + (1.2 + 3.7e-3 * length) * log_ratio + 12 * math.exp(_LN_10 * gamma * log_ratio)
    angle_db = 5e-5 * line.radius * ghz ** (1 / 3) * angle
    return _coupling_db(ghz, line, seen, climate) + angle_db + time_db
