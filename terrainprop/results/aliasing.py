"""Whether a transfer function's frequencies lie close enough together to hold the path's delay."""

import math
from typing import TYPE_CHECKING

import numpy as np

from terrainprop.arrays import LIGHT_SPEED

if TYPE_CHECKING:
    import xarray as xr

_MOST_COUNT = 100_001  # that `pulse.count` takes
_MARGIN = 1.2  # for the echoes


def delay_aliasing(result: "xr.Dataset") -> list[str]:
    """A warning, if the one receiver's S21 turns by half a cycle or more in a step."""
    frequency_hz = result["frequency"].values
    rise_m = result["altitude_m"].item() - result["transmitter_altitude_m"].item()
    excess_s = max(np.nan_to_num(result["mean_excess_delay_s"].item()), 0)
    delay_s = math.hypot(result["distance"].item(), rise_m) / LIGHT_SPEED + excess_s
    step_hz = np.diff(frequency_hz).max(initial=0)
    if 2 * step_hz * delay_s < 1:
        return []
    needed_hz = 1 / (2 * _MARGIN * delay_s)
    count = 100 * math.ceil(np.ptp(frequency_hz) / needed_hz / 100) + 1
    band = f"a band of {_MOST_COUNT * needed_hz / 1e6:.3g} MHz or less, and " * (
        count > _MOST_COUNT
    )
    return [
        f"Steps of {step_hz / 1e6:.3g} MHz are too coarse for the path's delay of "
        f"{delay_s * 1e9:,.1f} ns. Each value of S21 is right, but its group delay and its inverse "
        f"FFT are aliased. For those, give `pulse.start_hz` and `pulse.stop_hz`, with {band}"
        f"`pulse.count` of {min(count, _MOST_COUNT)}."
    ]
