"""The transforms of a march, and the tables that go with each length of them."""

import functools
import math

import numpy as np
import pyfftw
from scipy.special import erfc

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.parabolic.course import Window
from terrainprop.methods.parabolic.kernels import FLAT_EDGES, TABLE_STEPS, TAPS
from terrainprop.runtime.fftw import PLANNING

_SHAPE = 2.3 * TAPS  # of the kernel exp(β(√(1 − d²) − 1)), for twofold oversampling
_KEPT = 12
TAPER_LENGTH = 10.0  # in 1/(k·edge)


def fast_length(least: float) -> int:
    """Four lengths to an octave, so that few plans are made."""
    octave = 2 ** max(math.floor(math.log2(least)) - 2, 3)
    return octave * max(math.ceil(least / octave), 4)


class Transform:
    """Unnormalised FFTs of one length, between `samples` and `spectrum`."""

    def __init__(self, length: int) -> None:
        self.samples = pyfftw.zeros_aligned(length, complex)
        self.padded = pyfftw.zeros_aligned(length + TAPS, complex)
        self.spectrum = self.padded[:length]
        flags = ("FFTW_ESTIMATE",)
        with PLANNING:
            self._there = pyfftw.FFTW(self.samples, self.spectrum, (0,), "FFTW_BACKWARD", flags)
            self._back = pyfftw.FFTW(self.spectrum, self.samples, (0,), "FFTW_FORWARD", flags)

    def analyse(self, samples: Complexes) -> Complexes:
        """Σ samples·e^{+jpζ}."""
        self.samples[: len(samples)] = samples
        self.samples[len(samples) :] = 0
        self._there.execute()
        return self.spectrum

    def synthesise(self) -> Complexes:
        self._back.execute()
        return self.samples


def _kernel(offset: Floats) -> Floats:
    return np.exp(_SHAPE * (np.sqrt(np.maximum(1 - (2 * offset / TAPS) ** 2, 0)) - 1))


@functools.cache
def interpolation_table() -> Floats:
    """[step of the fraction, power, tap]: the kernel, as a cubic on each short piece."""
    nodes = (np.polynomial.chebyshev.chebpts1(4) + 1) / 2
    fraction = (np.arange(TABLE_STEPS)[:, None] + nodes) / TABLE_STEPS
    values = _kernel(fraction[..., None] - (np.arange(TAPS) - TAPS // 2 + 1))
    return np.ascontiguousarray(np.linalg.solve(np.vander(nodes, increasing=True), values))


@functools.lru_cache(maxsize=_KEPT)
def _emphasis(length: int) -> Floats:
    """What undoes the interpolation's own spectrum."""
    nodes, weights = (TAPS / 2 * each for each in np.polynomial.legendre.leggauss(60))
    coarse = np.polynomial.Chebyshev.interpolate(
        lambda f: np.cos(2 * np.pi * np.outer(f, nodes)) @ (weights * _kernel(nodes)),
        24,
        (-0.25, 0.25),
    )
    return 1 / coarse(np.arange(length // 2) / length - 0.25)


def weights(window: Window, sine: Floats) -> Floats:
    return erfc((np.abs(sine) - window.centre) / window.edge) / 2


def _band(window: Window, sine_step: float) -> Floats:
    """The rows σ, cos θ and W."""
    half = int((window.centre + FLAT_EDGES * window.edge) / sine_step)
    sine = np.arange(-half, half + 1, dtype=float) * sine_step
    return np.array([sine, np.sqrt(1 - sine**2), weights(window, sine)])


def _taper(k_dz_edge: float) -> Floats:
    return erfc(np.linspace(-4, 4, math.ceil(TAPER_LENGTH / k_dz_edge))) / 2


class Workspace:
    """What one march keeps from step to step."""

    def __init__(self) -> None:
        self.transform = functools.lru_cache(maxsize=_KEPT)(Transform)
        self.band = functools.lru_cache(maxsize=_KEPT)(_band)
        self.taper = functools.lru_cache(maxsize=_KEPT)(_taper)
        self._image = functools.lru_cache(maxsize=_KEPT)(Transform)

    def image(self, samples: Complexes) -> Complexes:
        """A spectrum to interpolate in. Its first values come again at its end."""
        length = fast_length(2 * len(samples))
        transform = self._image(length)
        centred, middle = np.zeros(length, complex), length // 4
        samples = samples * _emphasis(length)[: len(samples)]
        centred[-middle:][: len(samples)] = samples[:middle]
        centred[: len(samples[middle:])] = samples[middle:]
        transform.analyse(centred)
        transform.padded[length:] = transform.padded[:TAPS]
        return transform.padded
