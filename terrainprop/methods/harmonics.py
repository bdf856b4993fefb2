"""A pulse from continuous waves, at the frequencies (n + ½)/period.

Ours: docs/methods/inverse_transform.md.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats, Integers
from terrainprop.methods.contract import PULSE_BIAS
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import longest_window_s
from terrainprop.runtime.workers import Workers
from terrainprop.sources.pulses import Pulse
from terrainprop.terrain.paths import shortest_path_m

# From a frequency, and the factor by which its tolerance may grow, to each receiver's field and
# the absolute error of that.
Solver = Callable[[float, float], tuple[Complexes, Floats]]

_PROBES = 8  # frequencies at which an interpolation is tested
_BETWEEN = 0.25 + (np.arange(1, _PROBES + 1) * 0.618_034 % 1) / 2  # of the way to the next harmonic
_MOST_WEIGHTS = 1_000_000  # of an interpolation, in memory at once
_MOST_INTERPOLATED = 2e-3  # of a waveform, whatever the tolerance: the error of unsolved harmonics
_MARGIN = 0.7  # so that the probes seldom refuse; from the thesis's pulse over 4.7 km of the sample
_WEAKEST = 0.01  # of the spectrum's peak: a weaker part is not solved still more loosely


def relaxation(spectrum: Complexes) -> Floats:
    """The factor by which each harmonic's tolerance may grow: a weak one needs less accuracy."""
    return 1 / np.maximum(np.abs(spectrum) / np.abs(spectrum).max(), _WEAKEST)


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


def _over(part: Complexes | Floats, whole: Complexes) -> Floats:
    """For each receiver, the ratio of two norms."""
    return np.linalg.norm(part, axis=0) / np.maximum(np.linalg.norm(whole, axis=0), 1e-300)


def _by_power(values: Complexes) -> Integers:
    """`_PROBES` harmonics that stand for equal shares of the receivers' power."""
    power = np.abs(values) ** 2
    share = np.cumsum((power / np.maximum(power.sum(axis=0), 1e-300)).mean(axis=1))
    return np.searchsorted(share, (np.arange(_PROBES) + 0.5) / _PROBES * share[-1])


class _Response(NamedTuple):
    """[harmonic, receiver]: the received spectra, each with its first arrival at time 0, and their
    absolute errors."""

    period_s: float
    values: Complexes
    errors: Floats


class _Harmonics:
    """No frequency is solved twice."""

    def __init__(self, pulse: Pulse, delay_s: Floats, solver: Solver, workers: Workers) -> None:
        self._pulse, self._delay_s, self._solver, self._workers = pulse, delay_s, solver, workers
        self._known: dict[float, tuple[Complexes, Floats]] = {}

    def _at(
        self, frequency_hz: Floats, sent: Complexes, looser: Floats
    ) -> tuple[Complexes, Floats]:
        keys = [float(f"{each:.11g}") for each in frequency_hz]
        new = [n for n in reversed(range(len(keys))) if keys[n] not in self._known]

        def work(index: int) -> None:
            self._known[keys[new[index]]] = self._solver(keys[new[index]], looser[new[index]])

        self._workers.each("frequencies", work, len(new))
        fields, errors = map(np.array, zip(*(self._known[key] for key in keys), strict=True))
        advance = np.exp(2j * np.pi * np.outer(frequency_hz, self._delay_s))
        return fields * advance * sent[:, None], errors * np.abs(sent[:, None])

    def solved(self, period_s: float, picks: slice | Integers = slice(None)) -> _Response:
        frequency_hz, sent = self._pulse.harmonics(period_s)
        spectra = self._at(frequency_hz[picks], sent[picks], relaxation(sent)[picks])
        return _Response(period_s, *spectra)

    def aliasing(self, response: _Response) -> Floats:
        """How far each response is from ending within the period: the misfit between harmonics.

        The probes lie on no grid. On that of a longer period, they would miss an echo that comes
        a whole number of those periods late.
        """
        period_s, values, _ = response
        below, sent = _by_power(values).clip(0, len(values) - 2), self._pulse.harmonics(period_s)[1]
        frequency_hz = (below + 0.5 + _BETWEEN) / period_s
        between = resample(sent[:, None], period_s, frequency_hz)[:, 0]
        true = self._at(frequency_hz, between, relaxation(sent)[below])[0]
        return _over(true - resample(values, period_s, frequency_hz), true)

    def trebled(self, response: _Response, aliasing: Floats, allowed: float) -> _Response:
        """At three times the period, which keeps the harmonics. The weakest new ones are only
        interpolated, if probes among them show that this errs by less than `allowed` in all."""
        period_s = 3 * response.period_s
        frequency_hz, sent = self._pulse.harmonics(period_s)
        values = resample(response.values, response.period_s, frequency_hz)
        new = np.flatnonzero(np.arange(len(sent)) % 3 != 1)
        new, power = new[np.argsort(np.abs(sent[new]), kind="stable")], np.abs(values) ** 2
        shares = np.sqrt(np.cumsum(power[new], axis=0) / np.maximum(power.sum(axis=0), 1e-300))
        weak = np.sort(new[(aliasing * shares).max(axis=1) <= _MARGIN * allowed])
        if len(weak) <= 2 * _PROBES:
            return self.solved(period_s)
        probes = np.unique(weak[_by_power(values[weak])])
        _, true, true_errors = self.solved(period_s, probes)
        misfit = _over(true - values[probes], true)
        if (misfit * _over(values[weak], values) > allowed).any():
            return self.solved(period_s)
        errors = np.hypot(misfit, _over(true_errors, true)) * np.abs(values)
        rest = np.setdiff1d(np.arange(len(sent)), weak)
        _, values[rest], errors[rest] = self.solved(period_s, rest)
        return _Response(period_s, values, errors)


def _whole_response(
    problem: Problem, harmonics: _Harmonics, window_s: float, last_s: float
) -> tuple[_Response, Floats]:
    """With its first arrival's delay taken out, a response is often far shorter than the window.
    The period starts short, and is trebled until it holds the response, or has reached `last_s`.
    Also: each receiver's relative error."""
    tails_s = 2 / problem.frequency_hz
    shortest_s = problem.pulse.duration_s + tails_s
    longest_s = max(window_s, shortest_s) + tails_s
    shorter = int(math.log(longest_s / shortest_s, 3))
    trebles = shorter + math.ceil(math.log(max(last_s / longest_s, 1), 3))
    allowed = (1 - 10 ** (-problem.scenario.tolerance_db / 20)) / 3
    response = harmonics.solved(longest_s * 3.0**-shorter)
    while True:
        error, aliasing = _over(response.errors, response.values), harmonics.aliasing(response)
        if not trebles or (aliasing <= np.maximum(allowed, error)).all():
            return response, np.hypot(error, aliasing) + PULSE_BIAS
        response = harmonics.trebled(response, aliasing, min(allowed / 2, _MOST_INTERPOLATED))
        trebles -= 1


def synthesise(
    problem: Problem,
    receivers: Receivers,
    window_s: float,
    solver: Solver,
    workers: Workers,
    spreads_alike: bool = False,
) -> tuple[Floats, Floats]:
    """[receiver, sample] over the window, and each receiver's relative error. `spreads_alike`: the
    solver spreads every wave across the path as the first arrival spreads."""
    pulse, x, z = problem.pulse, receivers.x_m, receivers.z_m
    path_m = shortest_path_m(problem.profile, problem.source_z_m, x, z)
    delay_s = (path_m - problem.range_to(x, z)) / LIGHT_SPEED
    harmonics = _Harmonics(pulse, delay_s, solver, workers)
    (period_s, spectra, _), error = _whole_response(
        problem, harmonics, window_s - delay_s.min(), longest_window_s(problem, receivers)
    )
    samples = pulse.samples(max(window_s, period_s + delay_s.max()))
    long_s, time_s = samples / pulse.sampling_rate_hz, pulse.times(window_s)
    frequency_hz = pulse.harmonics(long_s)[0]
    delayed = np.exp(-2j * np.pi * np.outer(frequency_hz, delay_s)) * (2 / long_s)

    def in_time(values: Complexes) -> Floats:
        return waveforms(resample(values, period_s, frequency_hz) * delayed, samples, len(time_s))

    if not spreads_alike:
        return in_time(spectra), error
    # An echo has come further. Its delay is the time less the moment at which it was sent.
    per_s, middle_s = LIGHT_SPEED / path_m[:, None], pulse.duration_s / 2
    timed = replace(pulse, shape=lambda t: (t - middle_s) * pulse.shape(t)).harmonics(period_s)[1]
    sent = pulse.harmonics(period_s)[1]
    sent_at_s = np.divide(timed, sent, out=np.zeros_like(sent), where=sent != 0)[:, None]
    further = np.maximum(1 + per_s * (time_s - delay_s[:, None] - middle_s), 0.5)
    values = in_time(spectra) + in_time(spectra * sent_at_s) * per_s / (2 * further)
    return values / np.sqrt(further), error
