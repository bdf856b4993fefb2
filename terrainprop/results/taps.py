"""A transfer function as a few taps, each at a delay of its own."""

import numpy as np

from terrainprop.arrays import Complexes, Floats

MISFIT = 0.01

_MOST_TAPS = 48
_FINER = 4  # delays that are tried, for each 1/bandwidth
_POLISHES = 6
_PHASES_AT_ONCE = 1_000_000


def _fitted(
    omega: Floats, transfer: Complexes, delays: Floats
) -> tuple[Complexes, Complexes, Complexes]:
    """The taps' responses, their best gains, and what they leave."""
    responses = np.exp(-1j * np.outer(omega, delays))
    gains = np.linalg.lstsq(responses, transfer, rcond=1e-4)[0].astype(complex)
    return responses, gains, transfer - responses @ gains


def _polished(omega: Floats, transfer: Complexes, delays: Floats) -> Floats:
    """Steps of Gauss and Newton, for as long as they help and keep the taps apart."""
    for _ in range(_POLISHES):
        responses, gains, rest = _fitted(omega, transfer, delays)
        slopes = -1j * omega[:, None] * responses * gains
        slopes -= responses @ np.linalg.lstsq(responses, slopes)[0]
        step = np.linalg.lstsq(
            np.vstack([slopes.real, slopes.imag]), np.append(rest.real, rest.imag)
        )[0]
        moved = delays + step / max(np.abs(step).max() * _FINER, 1)
        is_apart = np.diff(np.sort(moved)).min(initial=1) > 0.5 / _FINER
        if not is_apart or np.linalg.norm(_fitted(omega, transfer, moved)[2]) >= np.linalg.norm(
            rest
        ):
            break
        delays = moved
    return delays


def fit_taps(
    offset_hz: Floats, transfer: Complexes, within_s: tuple[float, float]
) -> tuple[Floats, Complexes, float]:
    """Delays and gains with Σ gain·e^{−2πj·offset·delay} ≈ transfer, and the relative misfit.

    Taps are added where most is left, until that is under `MISFIT`.
    """
    bandwidth_hz = float(np.ptp(offset_hz))
    omega, delays, rest = 2 * np.pi * offset_hz / bandwidth_hz, np.zeros(0), transfer
    tried = np.arange(within_s[0] * bandwidth_hz, within_s[1] * bandwidth_hz, 1 / _FINER)
    tried = tried[: _FINER * (len(omega) - 1)]  # later ones would look like earlier ones
    blocks = np.array_split(tried, len(tried) * len(omega) // _PHASES_AT_ONCE + 1)
    while (misfit := float(np.linalg.norm(rest) / np.linalg.norm(transfer))) > MISFIT and len(
        delays
    ) < _MOST_TAPS:
        strength = np.abs(
            np.concatenate([np.exp(1j * np.outer(some, omega)) @ rest for some in blocks])
        )
        strength[(np.abs(tried[:, None] - delays) < 0.5 / _FINER).any(axis=1)] = 0
        delays = np.sort(_polished(omega, transfer, np.append(delays, tried[strength.argmax()])))
        _, gains, rest = _fitted(omega, transfer, delays)
    return delays / bandwidth_hz, gains, misfit
