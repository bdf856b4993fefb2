"""A pulse from continuous waves, at the frequencies (n + ½)/period."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats, Integers
from terrainprop.methods.contract import PULSE_BIAS
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import longest_window_s
from terrainprop.runtime.workers import Workers
from terrainprop.terrain.paths import shortest_path_m

# From a frequency, and the factor by which its tolerance may grow, to each receiver's field and
# the absolute error of that.
Solver = Callable[[float, float], tuple[Complexes, Floats]]

_PROBES = 8
_MOST_WEIGHTS = 1_000_000
_WEAKEST = 0.01  # of the spectrum's peak: a weaker part is not solved still more loosely


def resample(values: Complexes, period_s: float, frequency_hz: Floats) -> Complexes:
    """The transform, at new frequencies, of the real signals with these harmonics in one period.

    Harmonic n enters with sinc(d) exp(−jπd), at the offset d = cycles ∓ (n + ½). The sine and the
    phase are the same for every n, which leaves real weights 1/πd.
    """
    if len(frequency_hz) > 1 and len(frequency_hz) * len(values) > _MOST_WEIGHTS:
        return np.concatenate(
            [resample(values, period_s, half) for half in np.array_split(frequency_hz, 2)]
        )
    known, cycles = np.arange(len(values)) + 0.5, frequency_hz[:, None] * period_s
    fraction = cycles - 0.5 - np.round(cycles - 0.5)
    offsets = np.array([cycles - known, cycles + known])
    with np.errstate(invalid="ignore"):
        weights = np.where(offsets, np.sin(np.pi * fraction) / (np.pi * offsets), 1.0)
    sums = (weights.reshape(-1, len(values)) @ values.view(float)).view(complex)
    return (sums[: len(cycles)] + sums[len(cycles) :].conj()) * np.exp(-1j * np.pi * fraction)


def waveforms(field: Complexes, samples: int, kept: int) -> Floats:
    """Re Σ field[n] exp(2πj (n + ½) p / samples) for p < kept, as [receiver, p]."""
    factor = math.ceil(len(field) / samples)  # above 1 if the band passes the sampling rate
    shift = np.exp(1j * np.pi * np.arange(kept) / samples)
    result = np.empty((field.shape[1], kept))
    for out, spectrum in zip(result, field.T, strict=True):
        series = np.fft.ifft(spectrum, factor * samples, norm="forward")
        out[:] = (series[: factor * kept : factor] * shift).real
    return result


class _Spectra:
    """The received spectra, each with its first arrival at time 0. No frequency is solved twice."""

    def __init__(self, problem: Problem, delay_s: Floats, solver: Solver, workers: Workers) -> None:
        self._pulse, self._delay_s, self._solver, self._workers = (
            problem.pulse,
            delay_s,
            solver,
            workers,
        )
        self._known: dict[float, tuple[Complexes, Floats]] = {}

    def at(
        self, period_s: float, picks: slice | Integers = slice(None)
    ) -> tuple[Complexes, Complexes, Floats]:
        """[harmonic, receiver]: the transfer function, what is sent, and the first's error."""
        frequency_hz, sent = self._pulse.harmonics(period_s)
        level = np.maximum(np.abs(sent) / np.abs(sent).max(), _WEAKEST)[picks]
        frequency_hz, sent = frequency_hz[picks], sent[picks, None]
        keys = [float(f"{each:.11g}") for each in frequency_hz]
        new = [n for n in reversed(range(len(keys))) if keys[n] not in self._known]

        def work(index: int) -> None:
            self._known[keys[new[index]]] = self._solver(keys[new[index]], 1 / level[new[index]])

        self._workers.each("frequencies", work, len(new))
        fields, errors = map(np.array, zip(*(self._known[key] for key in keys), strict=True))
        advance = np.exp(2j * np.pi * np.outer(frequency_hz, self._delay_s))
        return fields * advance, sent, errors


def _aliasing(spectra: _Spectra, values: Complexes, period_s: float) -> Floats:
    """How far the response is from ending within the period: the misfit between its harmonics."""
    power = np.abs(values) ** 2
    share = np.cumsum((power / np.maximum(power.sum(axis=0), 1e-300)).mean(axis=1))
    below = np.searchsorted(share, (np.arange(_PROBES) + 0.5) / _PROBES * share[-1])
    picks = np.unique(3 * below + 2 * (np.arange(_PROBES) % 2) * (below < len(values) - 1))
    true = np.multiply(*spectra.at(3 * period_s, picks)[:2])
    misfit = true - resample(values, period_s, (picks + 0.5) / (3 * period_s))
    return np.linalg.norm(misfit, axis=0) / np.maximum(np.linalg.norm(true, axis=0), 1e-300)


def synthesise(
    problem: Problem,
    receivers: Receivers,
    window_s: float,
    solver: Solver,
    workers: Workers,
    spreads_alike: bool = False,
) -> tuple[Floats, Floats]:
    """[receiver, sample] over the window, and each receiver's relative error. `spreads_alike`: the
    solver spreads every wave across the path as the first arrival spreads.

    With its first arrival's delay taken out, a response is often far shorter than the window. The
    period starts short, and is trebled, which keeps the harmonics, until it holds the response.
    """
    pulse, x, z = problem.pulse, receivers.x_m, receivers.z_m
    path_m = shortest_path_m(problem.profile, problem.source_z_m, x, z)
    delay_s = (path_m - problem.range_to(x, z)) / LIGHT_SPEED
    spectra, tails_s = _Spectra(problem, delay_s, solver, workers), 2 / problem.frequency_hz
    shortest_s, allowed = (
        pulse.duration_s + tails_s,
        (1 - 10 ** (-problem.scenario.tolerance_db / 20)) / 3,
    )
    longest_s = max(window_s - delay_s.min(), shortest_s) + tails_s
    last_s = max(longest_window_s(problem, receivers), longest_s)  # weak echoes come this late
    for trebles in range(
        -int(math.log(longest_s / shortest_s, 3)), math.ceil(math.log(last_s / longest_s, 3)) + 1
    ):
        period_s = longest_s * 3.0**trebles
        transfer, sent, errors = spectra.at(period_s)
        aliasing = _aliasing(spectra, transfer * sent, period_s)
        error = np.linalg.norm(errors * sent, axis=0) / np.maximum(
            np.linalg.norm(transfer * sent, axis=0), 1e-300
        )
        if (aliasing <= np.maximum(allowed, error)).all():
            break
    error = np.hypot(error, aliasing) + PULSE_BIAS
    samples = pulse.samples(max(window_s, period_s + delay_s.max()))
    long_s, time_s = samples / pulse.sampling_rate_hz, pulse.times(window_s)
    frequency_hz = pulse.harmonics(long_s)[0]
    delayed = np.exp(-2j * np.pi * np.outer(frequency_hz, delay_s)) * (2 / long_s)

    def response(spectrum: Complexes) -> Floats:
        field = resample(transfer * spectrum, period_s, frequency_hz) * delayed
        return waveforms(field, samples, len(time_s))

    if not spreads_alike:
        return response(sent), error
    # An echo has come further. Its delay is the time less the moment at which it was sent.
    per_s, middle_s = LIGHT_SPEED / path_m[:, None], pulse.duration_s / 2
    timed = replace(pulse, shape=lambda t: (t - middle_s) * pulse.shape(t)).harmonics(period_s)[1]
    further = np.maximum(1 + per_s * (time_s - delay_s[:, None] - middle_s), 0.5)
    values = response(sent) + response(timed[:, None]) * per_s / (2 * further)
    return values / np.sqrt(further), error
