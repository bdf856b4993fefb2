"""Add up the rays at each receiver, for a continuous wave or a pulse."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats
from terrainprop.methods.rays import single
from terrainprop.methods.rays.coefficients import Ray, ramp_response, transfer
from terrainprop.methods.rays.multiple import Tracer
from terrainprop.methods.rays.scene import Scene
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers

_STEPS_PER_CYCLE = 24  # of the top frequency, for a pulse that is taken as piecewise linear
_KNOTS = 200
_DIFFRACTIONS = {"single": 1, "double": 2, "triple": 3}


def _tracer(problem: Problem) -> Callable[[float, float], list[Ray]]:
    scene = Scene(problem)
    most = _DIFFRACTIONS[problem.scenario.diffraction]
    trace = Tracer(scene, most).trace if most > 1 else partial(single.trace, scene)
    return lambda x, z: trace(scene.receiver(x, z))


def _continuous(problem: Problem, rays: list[Ray], direct_m: float) -> complex:
    k = 2 * np.pi / problem.wavelength_m
    return sum(transfer(ray, k) * np.exp(-1j * k * (ray.length_m - direct_m)) for ray in rays)


def _taps(ray: Ray, step_m: float, count: int) -> Floats:
    """The time-domain coefficient, integrated against each sample's triangle."""
    reach: Floats = step_m * np.arange(1.0, count + 1)
    if ray.order < 2:
        ramp = ramp_response(ray, reach)
    else:  # thousands of terms, but smooth in the logarithm of time
        from scipy.interpolate import CubicSpline

        knots = np.geomspace(reach[0], reach[-1], _KNOTS)
        ramp = reach * CubicSpline(np.log(knots), ramp_response(ray, knots) / knots)(np.log(reach))
    return np.diff(ramp, 2, prepend=[0, 0]) / step_m


def _pulse(problem: Problem, rays: list[Ray], direct_m: float, samples: int) -> Floats:
    pulse = problem.pulse
    finer = math.ceil(_STEPS_PER_CYCLE * pulse.top_frequency_hz / pulse.sampling_rate_hz)
    count, rate = samples * finer, pulse.sampling_rate_hz * finer
    size = 1 << (2 * count).bit_length()
    spectrum = np.zeros(size // 2 + 1, complex)
    for ray in rays:
        delay = max(ray.length_m - direct_m, 0) / LIGHT_SPEED
        if delay * rate < count:
            sent = pulse.waveform(np.arange(count) / rate - delay)
            taps = _taps(ray, LIGHT_SPEED / rate, count)
            spectrum += np.fft.rfft(sent, size) * np.fft.rfft(taps, size)
    return np.fft.irfft(spectrum)[:count:finer]


def receive(
    problem: Problem, receivers: Receivers, window_s: float, workers: Workers
) -> Floats | Complexes:
    trace, direct_m = _tracer(problem), problem.range_to(receivers.x_m, receivers.z_m)
    samples = problem.pulse.samples(window_s) if problem.is_pulse else 0
    field = np.zeros((len(receivers), samples)) if samples else np.zeros(len(receivers), complex)
    with workers.bar("rays", len(receivers)) as advance:
        for i, (x, z) in enumerate(zip(receivers.x_m, receivers.z_m, strict=True)):
            if samples:
                field[i] = _pulse(problem, trace(x, z), direct_m[i], samples)
            else:
                field[i] = _continuous(problem, trace(x, z), direct_m[i])
            advance(1)
    return field
