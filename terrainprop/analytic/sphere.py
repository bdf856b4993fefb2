"""Diffraction by a smooth earth of ideal ground."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.terrain.profile import EARTH_RADIUS_M


def smooth_sphere_factor(
    frequency_hz: float,
    source_height_m: float,
    distance_m: ArrayLike,
    height_m: float,
    k_factor: float = 4 / 3,
    modes: int = 200,
) -> Floats:
    """The propagation factor on a smooth earth of ideal ground, by Fock's residue series.

    The result is a magnitude, with the shape of `distance_m`. Both heights are above the ground.
    The series converges quickly beyond the horizon, and loses its digits well inside it.

    >>> from terrainprop.analytic import smooth_sphere_factor
    >>> smooth_sphere_factor(300e6, 30, [40e3, 80e3], 10).round(4)
    array([0.0351, 0.0028])
    """
    k, radius = 2 * np.pi * frequency_hz / LIGHT_SPEED, k_factor * EARTH_RADIUS_M
    scale = (k * radius / 2) ** (1 / 3)
    x = np.asarray(distance_m, float)[..., None] * scale / radius
    zeros, _, _, slopes = special.ai_zeros(modes)
    turn = np.exp(1j * np.pi / 3)
    gains = [special.airy(zeros + h * k / scale * turn)[0] for h in (source_height_m, height_m)]
    terms = gains[0] * gains[1] / slopes**2 * np.exp(1j * x * zeros / turn)
    return 2 * np.sqrt(np.pi * x[..., 0]) * np.abs(terms.sum(axis=-1))
