"""Transmitted waveforms."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from terrainprop.arrays import Complexes, Floats

__all__ = ["gaussian_pulse", "thesis_pulse", "thesis_spectrum"]

# The level at which a spectrum ends: it gives the thesis's 7 GHz for the thesis's pulse.
SIGNIFICANT = 8e-4

Shape = Callable[[Floats], Floats]


def _width_s(peak_frequency_hz: float, order: int) -> float:
    return math.log(1 + order) / (2 * math.pi * peak_frequency_hz)  # 4.3


def _scale(order: int) -> float:
    return (1 + order) * (1 + 1 / order) ** order


def thesis_pulse(
    time_s: ArrayLike, peak_frequency_hz: float, order: int = 2, delay_s: float = 0.0
) -> Floats:
    """Equation 4.1 of the thesis, in 1/s, with the shape of `time_s`.

    It peaks at `delay_s`, and its spectrum peaks at 1. The alternating sum of 4.1 cancels badly at
    high orders. It is the partial-fraction form of the product used here.

    >>> from terrainprop.sources.pulses import thesis_pulse
    >>> round(float(thesis_pulse(0.0, 850e6)) / 1e9, 2)
    3.48
    """
    width = _width_s(peak_frequency_hz, order)
    time = (np.asarray(time_s, float) - delay_s) / width
    product = 1 / (1 - 1j * time)
    for n in range(1, order + 1):
        product = product * (n / (n + 1 - 1j * time))
    return _scale(order) / (math.pi * width) * product.real


def thesis_spectrum(
    frequency_hz: ArrayLike, peak_frequency_hz: float, order: int = 2, delay_s: float = 0.0
) -> Complexes:
    """Equation 4.2: the Fourier transform of `thesis_pulse`.

    It is complex, has no unit, and has the shape of `frequency_hz`.

    >>> from terrainprop.sources.pulses import thesis_spectrum
    >>> abs(thesis_spectrum([0, 850e6], 850e6)).round(6)
    array([0., 1.])
    """
    omega = 2 * np.pi * np.asarray(frequency_hz, float)
    decay = np.exp(-np.abs(omega) * _width_s(peak_frequency_hz, order))
    return _scale(order) * (1 - decay) ** order * decay * np.exp(-1j * omega * delay_s)


def gaussian_pulse(
    time_s: ArrayLike,
    sigma_s: float,
    order: int = 0,
    delay_s: float = 0.0,
    centre_frequency_hz: float = 0.0,
) -> Floats:
    """The `order`-th derivative of exp(−t²/2σ²), times a cosine, scaled to an envelope peak of 1.

    It has the shape of `time_s`. Order 1 is the monocycle and order 2 the doublet.

    >>> from terrainprop.sources.pulses import gaussian_pulse
    >>> gaussian_pulse([0, 1e-9], sigma_s=1e-9).round(4)
    array([1.    , 0.6065])
    """

    def derivative(x: Floats) -> Floats:
        hermite = np.polynomial.hermite_e.hermeval(x, [0] * order + [1])
        return (-1) ** ((order + 1) // 2) * hermite * np.exp(-(x**2) / 2)

    time = np.asarray(time_s, float) - delay_s
    peak = np.abs(derivative(np.linspace(0, 2, 2001))).max()
    return derivative(time / sigma_s) / peak * np.cos(2 * np.pi * centre_frequency_hz * time)


@dataclass(frozen=True, eq=False)
class Pulse:
    """A waveform that is sent from time 0 to `duration_s`.

    `frequency_hz` and `level` tabulate its spectrum, relative to the peak, before any sampling.
    """

    shape: Shape
    duration_s: float
    sampling_rate_hz: float
    frequency_hz: Floats
    level: Floats

    @functools.cached_property
    def peak_frequency_hz(self) -> float:
        """Where the spectrum peaks, or half its 3 dB width if that is higher (a baseband pulse)."""
        peak = float(self.frequency_hz[np.argmax(self.level)])
        return max(peak, self.frequency_above(0.5**0.5) / 2)

    @functools.cached_property
    def top_frequency_hz(self) -> float:
        """The highest significant frequency."""
        return self.frequency_above(SIGNIFICANT)

    def frequency_above(self, level: float) -> float:
        """The highest frequency at which the spectrum reaches `level` times its peak."""
        return float(self.frequency_hz[np.flatnonzero(self.level >= level)[-1]])

    def waveform(self, time_s: Floats) -> Floats:
        sent = (time_s >= 0) & (time_s <= self.duration_s * (1 + 1e-12))
        values = np.zeros(time_s.shape)
        values[sent] = self.shape(time_s[sent])
        return values

    def times(self, window_s: float) -> Floats:
        return self.instants(self.samples(window_s))

    def instants(self, samples: int) -> Floats:
        # A quotient, so that the instants common to two sampling rates are the same floats.
        return np.arange(samples) / self.sampling_rate_hz

    def samples(self, window_s: float) -> int:
        return math.ceil(window_s * self.sampling_rate_hz) + 1

    def harmonics(self, period_s: float) -> tuple[Floats, Complexes]:
        """The frequencies (n + ½)/period up to the top one, and the spectrum of what is sent.

        The half step avoids 0 Hz, where the integral equations have no solution.
        """
        count = math.ceil(self.top_frequency_hz * period_s)
        size = 1 << math.ceil(math.log2(8 * count))
        time = np.arange(size, dtype=np.float64) * (period_s / size)
        spectrum = np.fft.fft(self.waveform(time) * np.exp(-1j * np.pi * time / period_s))
        return (np.arange(count) + 0.5) / period_s, spectrum[:count] * (period_s / size)
