"""A point source over an infinite wedge of ideal ground, convex or concave."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats

# Gauss panels along the path of steepest descent, graded toward the pole that nears σ = 0 on a
# shadow boundary.
_EDGES = np.concatenate([[0], np.geomspace(1e-11, 0.5, 40), np.arange(1, 6.5, 0.5)])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_SIGMA = (_EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (_NODES + 1) / 2).ravel()
_D_SIGMA = (np.diff(_EDGES)[:, None] * _WEIGHTS / 2).ravel()
_ON_BOUNDARY_RAD = 1e-10


def _scalar_field(k: Floats, points: Floats, source: complex, receiver: complex) -> Complexes:
    """u at one receiver, for each wavenumber."""
    left, apex, right = points[:, 0] + 1j * points[:, 1]

    def angle(point: complex) -> float:  # from the left face, through the air
        return float(-np.angle((point - apex) / (left - apex)) % (2 * np.pi))

    nu = np.pi / angle(right)
    r0, r = abs(source - apex), abs(receiver - apex)
    k = k[:, None]
    excess = -1j * _SIGMA**2 / k  # L − r − r0
    sinh_half = np.sqrt(excess * (excess + 2 * (r + r0)) / (4 * r * r0))
    eta = 2 * np.arcsinh(sinh_half)
    # dη/L, from L dL = r r0 sinh η dη.
    measure = -2j * _SIGMA * _D_SIGMA / (k * r * r0 * np.sinh(eta)) * np.exp(-(_SIGMA**2))
    cosh_less_one = 2 * np.sinh(nu * eta / 2) ** 2

    field = np.zeros(len(k), complex)
    period = 2 * np.pi / nu
    for sign in (1, -1):
        spread = angle(receiver) - sign * angle(source)
        offsets = (np.pi + np.array([spread, -spread]) + period / 2) % period - period / 2
        if np.abs(offsets).min() < _ON_BOUNDARY_RAD:
            spread += 4 * _ON_BOUNDARY_RAD  # the field is continuous, but its two parts are not
        for phi in (np.pi + spread, np.pi - spread):
            kernel = np.sin(nu * phi) / (cosh_less_one + 2 * np.sin(nu * phi / 2) ** 2)
            integral = (kernel * measure).sum(axis=1)
            field -= sign * nu / (2 * np.pi) * integral * np.exp(-1j * k[:, 0] * (r + r0))
        for image in spread + period * np.arange(-int(nu) - 2, int(nu) + 3):
            if abs(image) < np.pi:
                length = abs(r * np.exp(1j * image) - r0)
                field += sign * np.exp(-1j * k[:, 0] * length) / length
    return field


def _field(
    k: Floats, points: Floats, source: complex, receiver: complex, vertical: bool
) -> Complexes:
    if not vertical:
        return _scalar_field(k, points, source, receiver)
    step = 2e-3 / k.max()
    ahead, behind = (_scalar_field(k, points, source, receiver + s) for s in (step, -step))
    return (behind - ahead) / (2j * k * step)  # E_z = −(1/jk) ∂u/∂x


def wedge_field(
    frequency_hz: float,
    points: ArrayLike,
    source: tuple[float, float],
    x_m: ArrayLike,
    z_m: ArrayLike,
    vertical: bool = True,
) -> Complexes:
    """The exact field over a wedge of ideal ground, convex or concave.

    `points` is [3, 2]: an (x, z) on the left face, the apex, and one on the right face. The faces
    run on without end. `source` is an (x, z), and `x_m` and `z_m` broadcast to the result's shape.

    >>> from terrainprop.analytic import wedge_field
    >>> ridge = [[0, 0], [2500, 50], [5000, 0]]
    >>> (abs(wedge_field(100e6, ridge, (0, 10), 5000, [10, 100])) * 5000).round(3)
    array([0.01 , 0.162])
    """
    k, corners = np.array([2 * np.pi * frequency_hz / LIGHT_SPEED]), np.asarray(points, float)
    receivers = np.asarray(x_m, float) + 1j * np.asarray(z_m, float)
    values = [_field(k, corners, complex(*source), point, vertical) for point in receivers.ravel()]
    return np.reshape(values, receivers.shape)


def wedge_pulse(
    spectrum: Callable[[Floats], Complexes],
    time_s: ArrayLike,
    points: ArrayLike,
    source: tuple[float, float],
    receiver: tuple[float, float],
    top_frequency_hz: float,
    vertical: bool = True,
) -> Floats:
    """The exact pulse at one receiver over such a wedge, [time], on the clock t − R/c.

    `spectrum` maps frequencies to the Fourier transform of what is sent, and is used up to
    `top_frequency_hz`. `source` and `receiver` are each an (x, z).

    >>> import numpy as np
    >>> from terrainprop.analytic import wedge_pulse
    >>> from terrainprop.sources.pulses import thesis_spectrum
    >>> wedge, time = [[0, 0], [100, 2], [200, 0]], np.arange(400) / 40e9
    >>> spectrum = lambda f: thesis_spectrum(f, 850e6, delay_s=4e-9)
    >>> field = wedge_pulse(spectrum, time, wedge, (0, 5), (200, 30), 12e9)
    >>> float(time[field.argmax()])
    4e-09
    """
    time, corners = np.asarray(time_s, float), np.asarray(points, float)
    start, end, apex = complex(*source), complex(*receiver), complex(*corners[1])
    direct = abs(end - start)
    latest = (abs(apex - start) + abs(end - apex) - direct) / LIGHT_SPEED  # the edge's wave
    step = 1 / (2 * time.max() + latest)
    frequency = np.arange(step / 2, top_frequency_hz, step)
    k = 2 * np.pi * frequency / LIGHT_SPEED
    field = spectrum(frequency) * _field(k, corners, start, end, vertical) * np.exp(1j * k * direct)
    return 2 * step * (np.exp(2j * np.pi * np.outer(time, frequency)) @ field).real
