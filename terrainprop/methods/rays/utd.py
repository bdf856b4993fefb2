"""Add up the rays at each receiver, for a continuous wave or a pulse."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats
from terrainprop.methods.contract import PULSE_BIAS
from terrainprop.methods.rays import single
from terrainprop.methods.rays.coefficients import Ray, ramp_response, transfer
from terrainprop.methods.rays.ground import Reflector
from terrainprop.methods.rays.multiple import Tracer
from terrainprop.methods.rays.scene import Scene
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers

# Empirical, and checked with the thesis's pulse against the exact wedge and the EFIE.
_STEPS_PER_CYCLE = 24  # of the top frequency, for a pulse that is taken as piecewise linear
_KNOTS = 200  # of the spline in time, for multiple diffraction
_PROBES = 8  # frequencies at which a pulse's error is estimated
_DIFFRACTIONS = {"single": 1, "double": 2, "triple": 3}


def _tracer(problem: Problem, most: int) -> Callable[[float, float], list[Ray]]:
    scene = Scene(problem)
    trace = Tracer(scene, most).trace if most > 1 else partial(single.trace, scene)
    return lambda x, z: trace(scene.receiver(x, z))


def _continuous(
    rays: list[Ray], direct_m: float, frequency_hz: Floats, ground: Reflector
) -> Complexes:
    total, k = np.zeros(len(frequency_hz), complex), 2 * np.pi * frequency_hz / LIGHT_SPEED
    for ray in rays:
        ideal = np.array([transfer(ray, each) for each in k])
        total += ideal * np.exp(-1j * k * (ray.length_m - direct_m)) * ground.factor(ray)
    return total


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


class _Waveforms:
    def __init__(self, problem: Problem, samples: int) -> None:
        self._pulse = pulse = problem.pulse
        self._finer = math.ceil(_STEPS_PER_CYCLE * pulse.top_frequency_hz / pulse.sampling_rate_hz)
        self._count, self._rate = samples * self._finer, pulse.sampling_rate_hz * self._finer
        self._size = 1 << (2 * self._count).bit_length()
        frequency_hz = np.fft.rfftfreq(self._size, 1 / self._rate)
        lossy_below_hz = 0 if problem.ground.ideal else 2 * pulse.top_frequency_hz
        self._band = frequency_hz[frequency_hz < lossy_below_hz]
        self._ground = Reflector(problem, np.maximum(self._band, frequency_hz[1] / 4))

    def of(self, rays: list[Ray], direct_m: float) -> Floats:
        count, rate, size = self._count, self._rate, self._size
        spectrum = np.zeros(size // 2 + 1, complex)
        for ray in rays:
            delay = max(ray.length_m - direct_m, 0) / LIGHT_SPEED
            if delay * rate < count:
                sent = self._pulse.waveform(np.arange(count) / rate - delay)
                taps = _taps(ray, LIGHT_SPEED / rate, count)
                own = np.fft.rfft(sent, size) * np.fft.rfft(taps, size)
                own[: len(self._band)] *= self._ground.factor(ray)
                spectrum += own
        return np.fft.irfft(spectrum)[: count : self._finer]


def receive(
    problem: Problem, receivers: Receivers, window_s: float, workers: Workers
) -> NDArray[np.inexact]:
    trace = _tracer(problem, _DIFFRACTIONS[problem.scenario.diffraction])
    add_up: Callable[[list[Ray], float], Floats | Complexes]
    if problem.is_pulse:
        add_up = _Waveforms(problem, problem.pulse.samples(window_s)).of
    else:
        hz = np.array([problem.frequency_hz])
        add_up = partial(_continuous, frequency_hz=hz, ground=Reflector(problem, hz))
    field, direct_m = [], problem.range_to(receivers.x_m, receivers.z_m)
    with workers.bar("rays", len(receivers)) as advance:
        for x, z, range_m in zip(receivers.x_m, receivers.z_m, direct_m, strict=True):
            field.append(add_up(trace(x, z), range_m))
            advance(1)
    return np.array(field) if problem.is_pulse else np.concatenate(field)


def pulse_error(problem: Problem, receivers: Receivers) -> Floats:
    """The difference that another order of diffraction makes, across the pulse's band, and the
    size of the terms in 1/kR that rays leave out."""
    pulse, own = problem.pulse, _DIFFRACTIONS[problem.scenario.diffraction]
    energy = np.cumsum(pulse.level**2)
    shares = (np.arange(_PROBES) + 0.5) / _PROBES * energy[-1]
    frequency_hz = np.interp(shares, energy, pulse.frequency_hz)
    tracers = [_tracer(problem, most) for most in (own, own + 1 if own < 3 else 2)]
    ground, errors = Reflector(problem, frequency_hz), []
    for x, z in zip(receivers.x_m, receivers.z_m, strict=True):
        rays = [trace(x, z) for trace in tracers]
        edges = [ray for ray in rays[0] if ray.order]
        # Lossy faces have only a heuristic coefficient, so what they change counts as error too.
        rays += [edges, [ray._replace(reflections=()) for ray in edges]]
        ours, other, lossy, ideal = (_continuous(each, x, frequency_hz, ground) for each in rays)
        change = np.linalg.norm(ours - other) + np.linalg.norm(lossy - ideal)
        errors.append(change / max(float(np.linalg.norm(ours)), 1e-300))
    legs_m = np.abs(receivers.x_m[:, None] - problem.profile.corners_only().distance_m[:-1])
    clearance_m = receivers.z_m - problem.profile.height_at(receivers.x_m)
    nearest_m = np.hypot(legs_m.min(axis=1), clearance_m)
    return np.array(errors) + PULSE_BIAS + problem.wavelength_m / (2 * np.pi * nearest_m)
