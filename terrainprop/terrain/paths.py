"""Shortest paths over the ground."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.terrain.profile import Profile

CLEAR_NU = -0.78  # the ν below which an edge costs nothing

_PAIRS_AT_ONCE = 30_000


class Horizons(NamedTuple):
    """Of the shortest path to each point: the slopes of its first piece and of its last."""

    leaving: Floats
    arriving: Floats
    is_hidden: Booleans


def in_blocks(points: int, corners: int) -> Iterator[slice]:
    """Blocks of points, each small enough to pair with every corner at once."""
    size = max(_PAIRS_AT_ONCE // max(corners, 1), 1)
    return (slice(start, start + size) for start in range(0, points, size))


def horizon_slope(profile: Profile, source_z_m: float, x_m: Floats) -> Floats:
    """The steepest line from the source to the ground before each distance."""
    slopes = np.append(-np.inf, (profile.height_m[1:] - source_z_m) / profile.distance_m[1:])
    return np.maximum.accumulate(slopes)[np.searchsorted(profile.distance_m, x_m) - 1]


def horizons(profile: Profile, source_z_m: float, x_m: Floats, z_m: Floats) -> Horizons:
    direct, horizon = (z_m - source_z_m) / x_m, horizon_slope(profile, source_z_m, x_m)
    arriving, hidden = direct.copy(), np.flatnonzero(horizon > direct)
    is_crest = np.diff(profile.slopes_rad, prepend=np.inf, append=-np.inf) < 0
    crest_x, crest_z = profile.distance_m[is_crest, None], profile.height_m[is_crest, None]
    for some in in_blocks(len(hidden), len(crest_x)):
        own = hidden[some]
        before = np.searchsorted(crest_x[:, 0], x_m[own].max())
        run, slope = x_m[own] - crest_x[:before], z_m[own] - crest_z[:before]
        slope /= np.maximum(run, 1e-9)
        arriving[own] = slope.min(axis=0, where=run > 0, initial=np.inf)
    return Horizons(np.maximum(horizon, direct), arriving, horizon > direct)


def edge_parameter(seen: Horizons, direct: Floats, x_m: Floats, wavelength_m: float) -> Floats:
    """ν of the one edge that stands where the two horizon rays cross, and 0 in sight. `direct` is
    the slope of the straight line."""
    return np.sqrt(
        2 * x_m / wavelength_m * np.abs((seen.leaving - direct) * (direct - seen.arriving))
    )


def edge_loss_db(nu: Floats) -> Floats:
    """J(ν), equation 31 of P.526 and 12 of P.1812."""
    shifted = np.maximum(nu, CLEAR_NU) - 0.1
    return np.where(nu > CLEAR_NU, 6.9 + 20 * np.log10(np.hypot(shifted, 1) + shifted), 0.0)


def taut_string(x_m: Floats, z_m: Floats, source_z_m: float) -> tuple[Floats, Floats]:
    """The length of the shortest path from (0, source_z_m) to each point of the ground, and the
    elevation angle at which it arrives. The distances increase and are not negative."""
    hull = [(0.0, source_z_m, 0.0)]
    lengths, angles = [], []
    for x, z in zip(x_m.tolist(), z_m.tolist(), strict=True):
        while len(hull) > 1:
            (x0, z0, _), (x1, z1, _) = hull[-2:]
            if (z1 - z0) * (x - x0) > (z - z0) * (x1 - x0):
                break
            hull.pop()
        x1, z1, before = hull[-1]
        step = complex(x - x1, z - z1)
        hull.append((x, z, before + abs(step)))
        lengths.append(hull[-1][2])
        angles.append(step)
    return np.array(lengths), np.angle(angles)


def shortest_path_m(profile: Profile, source_z_m: float, x_m: Floats, z_m: Floats) -> Floats:
    """The length of the shortest path over the ground to each point in the air."""
    corner_x, corner_z = profile.distance_m, profile.height_m
    arrival = taut_string(corner_x, corner_z, source_z_m)[0]
    lengths = np.hypot(x_m, z_m - source_z_m)
    for i, (x, z) in enumerate(zip(x_m, z_m, strict=True)):
        dx, dz = x - corner_x[corner_x < x], z - corner_z[corner_x < x]
        horizon = np.argmin(dz / dx)
        if dz[horizon] / dx[horizon] < (z - source_z_m) / x:
            lengths[i] = arrival[horizon] + np.hypot(dx[horizon], dz[horizon])
    return lengths
