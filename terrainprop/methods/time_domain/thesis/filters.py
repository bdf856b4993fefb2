"""Six filters that span the convolution weights of every pair of segments. Ours.

A pair's weights depend on it only through the fractional delay φ, and are smooth in u = √(1 − φ):
their singular values fall as 1, 0.3, 2e-2, 6e-4, 2e-5, 4e-7, 7e-9, and faster still within the
pulse's band, which is where the filters are fitted. Since w2 is the integral of w1 over the delay,
J2 needs just one filter more, w2 at φ = 0, which takes the sixth place. `solver: fast`
keeps only the first three for the MFIE.
"""

import numpy as np
from numpy.polynomial import polynomial

from terrainprop.arrays import Floats

FILTERS = 6
FEW_FILTERS = 3  # without J2, these leave about 1e-4 of the free-space field, in the thesis's case
TERMS = 15  # of the polynomials in 2u − 1 that give each filter's share
_OUT_OF_BAND = 1e-2  # the weight of frequencies that the pulse lacks
_FITTED_LAGS = 512  # later weights are so smooth in φ that any such fit holds for them


def filter_bank(sent: Floats, with_j2: bool, count: int = FILTERS) -> tuple[Floats, Floats]:
    """Filters as long as the sampled pulse `sent`, as [filter, lag], and their shares, as
    [w1 or w2, filter, power] with the highest power first."""
    nodes = np.cos(np.pi * (np.arange(2 * TERMS) + 0.5) / (2 * TERMS))
    s = np.arange(max(len(sent), _FITTED_LAGS))[:, None] + ((nodes + 1) / 2) ** 2
    w1 = np.diff(np.sqrt(s), axis=0, prepend=0)
    whole = np.diff(2 / 3 * np.arange(len(s) + 1) ** 1.5)
    w2 = np.diff(2 / 3 * s**1.5, axis=0, prepend=0) - whole[:, None]

    band = np.abs(np.fft.rfft(np.diff(sent), 2 * len(s)))
    band = np.interp(np.linspace(0, 1, _FITTED_LAGS + 1), np.linspace(0, 1, len(band)), band)
    band = band / max(band.max(), 1e-300) + _OUT_OF_BAND

    def in_band(weights: Floats) -> Floats:
        spectra = np.fft.rfft(weights[:_FITTED_LAGS], 2 * _FITTED_LAGS, axis=0) * band[:, None]
        return np.concatenate([spectra.real, spectra.imag])

    rank = count - with_j2
    left, values, right = np.linalg.svd(in_band(w1), full_matrices=False)
    filters = right[:rank] @ w1.T
    shares = np.zeros((2, count, len(nodes)))
    shares[0, :rank] = right[:rank]
    if with_j2:
        shares[1, :rank] = left[:, :rank].T @ in_band(w2) / values[:rank, None]
        shares[1, rank] = 1
        filters = np.vstack([filters, whole])
    fitted = polynomial.polyfit(nodes, shares.reshape(-1, len(nodes)).T, TERMS - 1)
    powers = np.ascontiguousarray(fitted[::-1].T, np.float64)
    return filters[:, : len(sent)], powers.reshape(2, count, TERMS)
