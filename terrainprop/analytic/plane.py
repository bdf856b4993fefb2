"""Flat ground at z = 0, with the source at (0, source_height_m)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wofz

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats
from terrainprop.terrain.ground import Material


def _ray(x: Floats, rise: Floats, vertical: bool) -> tuple[Floats, Floats]:
    """The length of a ray, and its amplitude in the reported component."""
    length = np.hypot(x, rise)
    return length, (x / length if vertical else 1.0) / length


def plane_field(
    frequency_hz: float,
    source_height_m: float,
    x_m: ArrayLike,
    z_m: ArrayLike,
    vertical: bool = True,
) -> Complexes:
    """The field over ideal ground at z = 0: the source minus its image.

    The source is at (0, `source_height_m`). `x_m` and `z_m` broadcast to the result's shape.

    >>> from terrainprop.analytic import plane_field
    >>> round(float(abs(plane_field(300e6, 10, 400, 10))) * 400, 2)
    2.0
    """
    k = 2 * np.pi * frequency_hz / LIGHT_SPEED
    x, z = np.asarray(x_m, float), np.asarray(z_m, float)
    (r1, a1), (r2, a2) = (_ray(x, z + sign * source_height_m, vertical) for sign in (-1, 1))
    return a1 * np.exp(-1j * k * r1) - a2 * np.exp(-1j * k * r2)


def plane_pulse(
    waveform: Callable[[Floats], Floats],
    time_s: ArrayLike,
    source_height_m: float,
    x_m: float,
    z_m: float,
    vertical: bool = True,
) -> Floats:
    """The pulse at one receiver over ideal ground, [time], in the waveform's unit per metre.

    `waveform` maps times to what is sent. `time_s` is on the receiver's clock, t − R/c.

    >>> from terrainprop.analytic import plane_pulse
    >>> plane_pulse(lambda t: 1.0 * (t >= 0), [0, 1e-7], 20, 30, 20, vertical=False).round(4)
    array([0.0333, 0.0133])
    """
    x, z, time = np.asarray(x_m, float), np.asarray(z_m, float), np.asarray(time_s, float)
    (r1, a1), (r2, a2) = (_ray(x, z + sign * source_height_m, vertical) for sign in (-1, 1))
    return a1 * waveform(time) - a2 * waveform(time - (r2 - r1) / LIGHT_SPEED)


def norton_field(
    frequency_hz: float,
    source_height_m: float,
    x_m: ArrayLike,
    z_m: ArrayLike,
    permittivity: float,
    conductivity_s_per_m: float,
    vertical: bool = True,
) -> Complexes:
    """Norton's direct, reflected and surface waves over flat lossy ground. It needs kR ≫ 1.

    `permittivity` is relative to the vacuum. `x_m` and `z_m` broadcast to the result's shape.

    >>> from terrainprop.analytic import norton_field
    >>> (abs(norton_field(30e6, 2, 1000, [2, 20], 15, 0.005)) * 1000).round(3)
    array([0.054, 0.158])
    """
    k = 2 * np.pi * frequency_hz / LIGHT_SPEED
    x, z = np.asarray(x_m, float), np.asarray(z_m, float)
    (r1, a1), (r2, a2) = (_ray(x, z + sign * source_height_m, vertical) for sign in (-1, 1))
    epsilon = Material(permittivity, conductivity_s_per_m).complex_permittivity(frequency_hz)
    sine = (z + source_height_m) / r2
    delta = np.sqrt(epsilon - (x / r2) ** 2) / (epsilon if vertical else 1)
    reflection = (sine - delta) / (sine + delta)
    root = (
        np.sqrt(k * r2 / 2) * np.exp(-0.25j * np.pi) * (sine + delta)
    )  # of the numerical distance
    attenuation = 1 - 1j * np.sqrt(np.pi) * root * wofz(-root)
    image = reflection + (1 - reflection) * attenuation
    return a1 * np.exp(-1j * k * r1) + a2 * image * np.exp(-1j * k * r2)
