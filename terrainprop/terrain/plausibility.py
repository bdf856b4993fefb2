"""What real ground can be. Profiles from every source are held to this."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.terrain.profile import SEA, Profile

# From below the Dead Sea to above Everest. Markers of voids, such as -9999, fall outside.
HEIGHT_RANGE_M = (-500.0, 9000.0)
MAX_LENGTH_M = 20_000_000

_STEEPEST_DRAWN = 4.0  # rise over run
_LOWEST_WALL_M, _WALL_IN_STEPS = 50.0, 5.0


def highest_ground_m(lat: float, lon: float) -> float:
    """Roughly, and never too low."""
    if 24 < lat < 50 and -130 < lon < -60:
        return 4500.0  # Mount Whitney has 4421 m
    in_asia_or_the_andes = (26 < lat < 44 and 66 < lon < 104) or (-36 < lat < 0 and -81 < lon < -65)
    return HEIGHT_RANGE_M[1] if in_asia_or_the_andes else 6300.0  # Denali has 6190 m


def pits(profile: Profile) -> list[str]:
    """A warning on a level hole at or below 0 m whose walls dwarf the other steps, as a void that
    was filled with a number does. The sea has none, nor has a drawing on a plain at 0 m."""
    height_m = profile.height_m
    low, steps_m = height_m <= 0, np.abs(np.diff(height_m))
    walls_m, others_m = steps_m[low[1:] != low[:-1]], steps_m[~(low[1:] | low[:-1])]
    if not walls_m.size or len(others_m) < 2 or (low[0] and low[-1]) or np.ptp(height_m[low]):
        return []
    least_m = max(_LOWEST_WALL_M, _WALL_IN_STEPS * np.quantile(others_m, 0.9))
    is_sea = profile.zone_at(profile.distance_m[low]) == SEA
    if walls_m.min() < least_m or is_sea.all() or not others_m.any():
        return []
    return [
        f"At {profile.distance_m[low][0]:,.0f} m the ground is at {height_m[low][0]:g} m, behind "
        f"cliffs {walls_m.min():.0f} m high. If that value fills a void, put in the true heights "
        "or remove those points. If it is the sea, a column of zones can say so."
    ]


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
