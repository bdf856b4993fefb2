"""Field patterns of the transmitting antenna in the plane of the path, with a peak of 1."""

from collections.abc import Callable

import numpy as np

from terrainprop.arrays import Floats

# From the elevation in radians (0 toward the receivers, positive up, ±π behind) to the amplitude.
Pattern = Callable[[Floats], Floats]


def isotropic(elevation_rad: Floats) -> Floats:
    return np.ones(np.shape(elevation_rad))


def short_dipole(elevation_rad: Floats) -> Floats:
    """A vertical dipole. The field is about the y axis, so its sign turns behind the antenna."""
    return np.cos(elevation_rad)


def gaussian_beam(beamwidth_deg: float, tilt_deg: float) -> Pattern:
    """A beam `beamwidth_deg` wide between its half-power points, pointing up by `tilt_deg`."""

    def pattern(elevation_rad: Floats) -> Floats:
        off_axis = (np.degrees(elevation_rad) - tilt_deg + 180) % 360 - 180
        return np.exp(-2 * np.log(2) * (off_axis / beamwidth_deg) ** 2)

    return pattern


def tabulated(elevation_deg: Floats, gain_db: Floats, tilt_deg: float) -> Pattern:
    """A measured cut. The interpolant has no kinks, which would diffract like edges."""
    from scipy.interpolate import PchipInterpolator

    curve = PchipInterpolator(elevation_deg, 10 ** (gain_db / 20))

    def pattern(elevation_rad: Floats) -> Floats:
        off_axis = (np.degrees(elevation_rad) - tilt_deg + 180) % 360 - 180
        return curve(np.clip(off_axis, elevation_deg[0], elevation_deg[-1]))

    return pattern
