"""What real ground can be. Profiles from every source are held to this."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.terrain.profile import Profile

# From below the Dead Sea to above Everest. Markers of voids, such as -9999, fall outside.
HEIGHT_RANGE_M = (-500.0, 9000.0)
MAX_LENGTH_M = 20_000_000

_STEEPEST_DRAWN = 4.0  # rise over run


def first_unearthly(height_m: Floats) -> int | None:
    outside = np.flatnonzero(~((height_m >= HEIGHT_RANGE_M[0]) & (height_m <= HEIGHT_RANGE_M[1])))
    return int(outside[0]) if outside.size else None


def is_too_steep(profile: Profile) -> bool:
    """Kilometres read as metres make cliffs everywhere; real ground has them in a few places."""
    run, rise = np.diff(profile.distance_m), np.abs(np.diff(profile.height_m))
    steep = rise > run
    mostly_steep = run[steep].sum() > profile.length_m / 2
    jagged = steep.sum() > 10 and rise.sum() > 2 * profile.length_m
    towering = np.ptp(profile.height_m) > max(100, 5 * profile.length_m)
    return bool(mostly_steep or jagged or towering)


def looks_drawn(profile: Profile) -> bool:
    """Whether it is a shape such as a wedge, which starts at height 0 and may well be steep."""
    run, rise = np.diff(profile.distance_m), np.abs(np.diff(profile.height_m))
    return bool(profile.height_m[0] == 0 and (rise <= _STEEPEST_DRAWN * run).all())
