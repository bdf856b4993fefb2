"""Causal convolution by FFT."""

import numpy as np
import pyfftw
import scipy.fft
from numpy.typing import DTypeLike, NDArray

from terrainprop.arrays import Floats
from terrainprop.methods.time_domain.histories import Reals
from terrainprop.runtime.jit import kernel
from terrainprop.runtime.transforms import PLANNING

_Spectra = NDArray[np.complexfloating]

_FLAGS = ("FFTW_ESTIMATE",)  # measured plans differ from run to run, and so do their last bits


def _length(samples: int) -> int:
    """A quick transform length of at least 2n − 1, so that nothing wraps round."""
    power = 1 << (2 * samples - 1).bit_length()
    return min(n for n in (power, power * 3 // 4, power * 5 // 8) if n >= 2 * samples - 1)


@kernel("void(c16[:, ::1], c16[:, ::1], c16[::1])", "void(c8[:, ::1], c8[:, ::1], c8[::1])")
def _mix(spectra: _Spectra, responses: _Spectra, out: _Spectra) -> None:
    out[:] = 0
    for row in range(len(spectra)):
        for index in range(len(out)):
            out[index] += spectra[row, index] * responses[row, index]


class FilterSum:
    """Σ_k filters[k] ∗ signals[k], cut to the filters' length. One thread uses it at a time."""

    def __init__(self, filters: Floats, dtype: DTypeLike = np.float64) -> None:
        count, self._samples = filters.shape
        size = _length(self._samples)
        spectral = np.result_type(dtype, np.complex64)
        self._signals = pyfftw.zeros_aligned((count, size), dtype)
        self._spectra = pyfftw.zeros_aligned((count, size // 2 + 1), spectral)
        self._mixed = pyfftw.zeros_aligned(size // 2 + 1, spectral)
        self._result = pyfftw.zeros_aligned(size, dtype)
        with PLANNING:
            self._forward = pyfftw.FFTW(self._signals, self._spectra, flags=_FLAGS)
            self._inverse = pyfftw.FFTW(
                self._mixed, self._result, direction="FFTW_BACKWARD", flags=_FLAGS
            )
        self._signals[:, : self._samples] = filters
        self._forward.execute()
        self._responses = self._spectra / size  # FFTW's inverse is not normalised

    def __call__(self, signals: Reals) -> Floats:
        """The result is a view that the next call overwrites."""
        self._signals[:, : self._samples] = signals[:, : self._samples]
        self._forward.execute()
        _mix(self._spectra, self._responses, self._mixed)
        self._inverse.execute()
        return self._result[: self._samples]


class Filter:
    """One causal filter, for signals as long as it along their last axis. Threads may share it."""

    def __init__(self, weights: Floats, dtype: DTypeLike = np.float64) -> None:
        self._samples, self._size, self._dtype = len(weights), _length(len(weights)), dtype
        self._response = scipy.fft.rfft(weights, self._size).astype(
            np.result_type(dtype, np.complex64)
        )

    def __call__(self, signals: Reals) -> Floats:
        spectra = scipy.fft.rfft(signals.astype(self._dtype, copy=False), self._size)
        spectra *= self._response
        return scipy.fft.irfft(spectra, self._size)[..., : self._samples]


def convolve(a: Floats, b: Floats) -> Floats:
    """The first len(a) terms of a ∗ b."""
    return Filter(a)(b[: len(a)])


def inverse_series(weights: Floats) -> Floats:
    """The series that undoes convolution with `weights`, by Newton's iteration."""
    inverse = 1 / weights[:1]
    while len(inverse) < len(weights):
        residual = -convolve(weights[: 2 * len(inverse)], inverse)
        residual[0] += 2
        inverse = convolve(residual, inverse)
    return inverse
