"""What a received pulse says of the channel.

The band is where the transmitted spectrum is within 20 dB of its peak. The impulse response is the
transfer function under a Hann window over that band. The window's own width is taken out of the
delay spread and the coherence bandwidth, so that a single ray has no spread.
"""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Complexes, Floats
from terrainprop.scenario.pulse import Band

_BAND_LEVEL = 0.1
_NOTCH_LEVEL = 1e-3  # the pulse says nothing of the channel where its spectrum is below this
_LEAD = 8  # the delay axis starts this many times 1/bandwidth before zero
_FINER = 4


class Channel(NamedTuple):
    """Arrays are [receiver, ...]."""

    frequency_hz: Floats
    transfer: Complexes
    delay_s: Floats
    envelope: Complexes  # the analytic impulse response
    mean_delay_s: Floats
    delay_spread_s: Floats
    coherence_bandwidth_hz: Floats
    energy: Floats
    fidelity: Floats


def _moments(power: Floats, delay: Floats) -> tuple[Floats, Floats]:
    total = power.sum(axis=-1)
    mean = power @ delay / total
    return mean, power @ delay**2 / total - mean**2


def _coherence(power: Floats, alone: Floats, step_hz: float, limit: int) -> float:
    """Where |R(Δf)| first falls to half, within `limit` steps; NaN if it does not."""
    size = _FINER * len(power)
    spectra = [np.abs(np.fft.rfft(p, size)[: _FINER * limit]) / p.sum() for p in (power, alone)]
    correlation = spectra[0] / spectra[1]
    below = np.flatnonzero(correlation <= 0.5)
    if not len(below):
        return np.nan
    i = below[0]
    return float(np.interp(0.5, correlation[[i, i - 1]], [i, i - 1])) * step_hz / _FINER


def _largest_correlation(cross_spectrum: Complexes) -> float:
    series = np.abs(np.fft.irfft(cross_spectrum, 2 * _FINER * (len(cross_spectrum) - 1))) * _FINER
    i = int(np.argmax(series))
    before, peak, after = series[i - 1], series[i], series[(i + 1) % len(series)]
    return float(
        peak + (after - before) ** 2 / (8 * (2 * peak - before - after))
    )  # a parabola's top


def _at_frequencies(
    received: Floats, sent: Floats, rate_hz: float, band: Band
) -> tuple[Floats, Complexes]:
    """By default, closely enough that no echo in the window is taken for another."""
    from scipy.signal import ZoomFFT

    ends, samples = (band.start_hz, band.stop_hz), len(sent)
    count = band.count or 100 * math.ceil(2 * (ends[1] - ends[0]) * samples / rate_hz / 100 + 1) + 1
    spectrum = ZoomFFT(samples, ends, count, fs=rate_hz, endpoint=True)
    return np.linspace(*ends, count), np.array([spectrum(each) for each in received]) / spectrum(
        sent
    )


def analyse(received: Floats, sent: Floats, rate_hz: float, asked: Band | None = None) -> Channel:
    """`received` is [receiver, time], scaled so that free space would give `sent`."""
    samples = len(sent)
    # A power of two, so that windows and rates that differ by one share their frequencies.
    size = 1 << (2 * samples - 1).bit_length()
    source = np.fft.rfft(sent, size)
    level = np.abs(source) / np.abs(source).max()
    first, last = np.flatnonzero(level >= _BAND_LEVEL)[[0, -1]]
    band, width = slice(first, last + 1), last + 1 - first
    known = level[band] >= _NOTCH_LEVEL
    window = np.sin(np.pi * (np.arange(width) + 0.5) / width) ** 2 * known
    lead = min(_LEAD * size // width, (size - samples) // 2)
    steps = np.arange(-lead, samples)
    delay = steps / rate_hz

    def envelope_of(transfer: Complexes) -> Complexes:
        spectrum = np.zeros(size, complex)
        spectrum[band] = transfer * window / window.sum()
        return np.fft.ifft(spectrum, norm="forward")[steps]

    count = len(received)
    transfer, envelope = np.empty((count, width), complex), np.empty((count, len(steps)), complex)
    coherence, fidelity = np.empty(count), np.empty(count)
    alone = np.abs(envelope_of(np.ones(width, complex))) ** 2
    energy = (received**2).sum(axis=1) / (sent @ sent)
    with np.errstate(invalid="ignore", divide="ignore"):  # a receiver that no ray reaches
        for i, waveform in enumerate(received):
            spectrum = np.fft.rfft(waveform, size)
            transfer[i] = np.where(known, spectrum[band] / source[band], np.nan)
            envelope[i] = envelope_of(np.nan_to_num(transfer[i]))
            power = np.abs(envelope[i]) ** 2
            limit = max(width * len(steps) // (2 * size), 2)
            coherence[i] = _coherence(power, alone, rate_hz / len(steps), limit)
            fidelity[i] = _largest_correlation(spectrum * source.conj())
        mean, variance = _moments(np.abs(envelope) ** 2, delay)
        fidelity = np.minimum(fidelity / (np.sqrt(energy) * (sent @ sent)), 1)
    spread = np.sqrt(np.maximum(variance - _moments(alone, delay)[1], 0))
    frequency = np.arange(first, last + 1) * rate_hz / size
    if asked:
        frequency, transfer = _at_frequencies(received, sent, rate_hz, asked)
    return Channel(frequency, transfer, delay, envelope, mean, spread, coherence, energy, fidelity)
