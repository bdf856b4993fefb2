"""The mean power over a length of the route, as a drive test reports it."""

from dataclasses import replace

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.mechanisms.contract import Mechanism, Path, Solve
from terrainprop.mechanisms.levels import Levels
from terrainprop.problem.model import RECEIVER_BYTES, Receivers
from terrainprop.runtime.memory import require_memory
from terrainprop.scenario import Scenario

_SAMPLES = 40  # in a window: Lee's rule for a local mean asks for 36 or more


class LocalMean(Mechanism):
    """Neighbouring windows share their samples. A window ends where the profile does."""

    def applies(self, scenario: Scenario) -> bool:
        return bool(scenario.average_m)

    def on_path(self, path: Path, solve: Solve) -> Levels:
        profile, receivers = path.problem.profile, path.receivers
        x_m, window_m = receivers.x_m, path.problem.scenario.average_m or 0.0
        needed = len(x_m) * _SAMPLES * RECEIVER_BYTES / 4
        require_memory(needed, "the local means", "Use fewer receivers, or remove `average_m`.")
        cells = np.ceil(profile.length_m / min(window_m, profile.length_m) * _SAMPLES)
        step_m = profile.length_m / cells
        low, high = ((x_m[:, None] + side * window_m / 2) / step_m for side in (-1, 1))
        low, high = low.clip(0, cells), high.clip(0, cells)
        cell = np.floor(low) + np.arange(int((high - low).max()) + 2)
        weights = (np.minimum(cell + 1, high) - np.maximum(cell, low)).clip(0)
        weights /= weights.sum(axis=1, keepdims=True)
        cell = np.minimum(cell, np.ceil(high) - 1)

        above_m = (receivers.z_m - profile.height_at(x_m)).round(6)
        # A complex number sorts by distance, then by height.
        places, sample = np.unique(
            (cell + 0.5) * step_m + 1j * above_m[:, None], return_inverse=True
        )
        more_m, sample = places.real, sample.reshape(cell.shape) + len(x_m)
        every = Receivers(
            np.append(x_m, more_m),
            np.append(receivers.z_m, profile.height_at(more_m) + places.imag),
        )

        def mean(values: Floats) -> Floats:
            return np.asarray(np.einsum("ij,ij->i", weights, values[sample]))

        return solve(replace(path, receivers=every)).averaged(mean, slice(len(x_m)))
