"""The rays that reach each receiver, which the band must hold."""

import math

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.jit import kernel
from terrainprop.terrain.paths import taut_string


@kernel("void(f8[:, ::1], f8, f8, f8[::1], f8[::1], f8[::1], f8[:, ::1])")
def _trace(
    corners: Floats,
    source_z: float,
    wavelength: float,
    x: Floats,
    z: Floats,
    clearance: Floats,
    out: Floats,
) -> None:
    """For each receiver: its shortest path over the ground, and the steepest ray that reaches it.

    `corners` has the rows x, z, the shortest path to the corner, and the angle at which the facet
    that ends there sends its reflection (0 if it is in shadow).
    """
    cotangent = 1 / np.tan(corners[3])
    for r in range(len(x)):
        from_x, from_z, before, steepest = 0.0, source_z, 0.0, 0.0
        for c in range(1, corners.shape[1]):
            if corners[0, c - 1] >= x[r]:
                break
            run, rise = x[r] - corners[0, c], z[r] - corners[1, c]
            if run > 0 and rise * (x[r] - from_x) < (z[r] - from_z) * run:
                from_x, from_z, before = corners[0, c], corners[1, c], corners[2, c]
            if corners[3, c] > steepest and z[r] > corners[1, c - 1]:
                blur = math.sqrt(wavelength * (abs(run) + abs(rise)))
                past_start = x[r] - corners[0, c - 1] - (z[r] - corners[1, c - 1]) * cotangent[c]
                if past_start > -blur and run - rise * cotangent[c] < blur:
                    steepest = corners[3, c]
        run, rise = x[r] - from_x, z[r] - from_z
        out[0, r] = before + math.hypot(run, rise)
        # Behind a near corner the ray is a weak diffracted one, which the band's margin serves.
        mirrored = abs(rise - 2 * clearance[r]) if from_x == 0 else 0.0
        out[1, r] = max(steepest, math.atan2(max(abs(rise), mirrored), run))


def trace(problem: Problem, receivers: Receivers) -> tuple[Floats, Floats]:
    """The shortest path to each receiver, and the steepest ray that reaches it."""
    profile = problem.profile.corners_only()
    x, z = (np.ascontiguousarray(each, float) for each in (receivers.x_m, receivers.z_m))
    lengths, arrival = taut_string(profile.distance_m, profile.height_m, problem.source_z_m)
    slope = np.append(0, profile.slopes_rad)
    sent = np.where(slope > np.maximum(arrival, 0), 2 * slope - arrival, 0)
    corners, found = (
        np.array([profile.distance_m, profile.height_m, lengths, sent]),
        np.empty((2, len(x))),
    )
    clearance = z - profile.height_at(x)
    _trace(corners, problem.source_z_m, problem.wavelength_m, x, z, clearance, found)
    return found[0], found[1]
