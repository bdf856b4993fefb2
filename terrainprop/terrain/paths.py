"""Shortest paths over the ground."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.terrain.profile import Profile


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
