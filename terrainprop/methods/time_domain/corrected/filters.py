"""Causal filters, by the convolution quadrature of Lubich (1988): a transfer function F(s) becomes
the series of F(δ(z)), where δ is a backward difference of the fourth order."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial
from scipy.fft import next_fast_len

from terrainprop.arrays import Complexes, Floats
from terrainprop.runtime.jit import kernel
from terrainprop.sources.pulses import Pulse
from terrainprop.terrain.ground import Material

TAPS, AHEAD = 6, 2  # a delay's taps, and how many of them come before its whole steps

_ORDER = 4
_REACH = 6  # of the sharpening filter, in steps each way


def _backward(z: Complexes) -> Complexes:
    return np.sum([(1 - z) ** n / n for n in range(1, _ORDER + 1)], axis=0)


def series(transfer: Callable[[Complexes], Complexes], samples: int) -> Floats:
    """`transfer` takes s·Δt."""
    size = next_fast_len(4 * samples + 64, real=True)
    damping = 1e-13 ** (1 / size)
    s = _backward(damping * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size))
    return np.fft.irfft(transfer(s), size)[:samples] / damping ** np.arange(samples)


def sharpening(pulse: Pulse) -> Floats:
    """A short, centred filter that takes out the half derivative's error over the pulse's band. The
    EFIE needs it, since it does not cancel its own errors."""
    angle, lags = np.linspace(0, np.pi, 257)[1:], np.arange(-_REACH, _REACH + 1)
    level = (
        np.interp(
            angle * pulse.sampling_rate_hz / (2 * np.pi), pulse.frequency_hz, pulse.level, 0, 0
        )
        + 1e-5
    )
    wanted = (np.sqrt(1j * angle / _backward(np.exp(-1j * angle))) - 1) * level
    matrix = np.exp(-1j * np.outer(angle, lags)) * level[:, None]
    fit = np.linalg.lstsq(
        np.vstack([matrix.real, matrix.imag]), np.append(wanted.real, wanted.imag)
    )
    return fit[0] + (lags == 0)


@kernel("f8[:, ::1](f8[:, ::1], f8[::1])")
def centred(signals: Floats, taps: Floats) -> Floats:
    """Each row convolved with taps whose middle one has no delay."""
    out, samples = np.zeros(signals.shape), signals.shape[1]
    for row in range(len(signals)):
        for tap in range(len(taps)):
            lag = tap - len(taps) // 2
            own, into = signals[row, max(-lag, 0) :], out[row, max(lag, 0) :]
            for step in range(samples - abs(lag)):
                into[step] += taps[tap] * own[step]
    return out


def integrated(values: Floats) -> Floats:
    """By the trapezoid rule, along the last axis. It serves only terms of the near field."""
    return np.cumsum(values, axis=-1) - values / 2


def tap_polynomials() -> list[Polynomial]:
    """The weight of each tap, in the fraction of a step by which the delay passes its whole."""
    lags = np.arange(TAPS) - AHEAD
    bases = (Polynomial.fromroots(lags[lags != lag]) for lag in lags)
    return [basis / basis(lag) for basis, lag in zip(bases, lags, strict=True)]


def admittance(material: Material, pulse: Pulse, vertical: bool, samples: int) -> Floats:
    """1/δ. The backward difference stays off the negative axis, and so does the root's argument."""

    def transfer(s: Complexes) -> Complexes:
        permittivity = material.permittivity_at(s * pulse.sampling_rate_hz)
        return np.asarray((permittivity if vertical else 1) / np.sqrt(permittivity - 1), complex)

    return series(transfer, samples)
