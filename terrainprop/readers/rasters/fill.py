"""Find fill that a raster does not declare: one value, in a pit or a tower with vertical walls."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.readers.rasters.heights import HeightTile

_MARKERS = (-32768, -32767, -888, -99, 255, 999, 8888, 9999, 32767, 65535)

# Three quarters of a wall must exceed all of these. A real coast has beaches and mixed pixels.
_LOWEST_WALL_M = 10.0
_WALL_IN_PIXELS = 0.4
_WALL_IN_STEPS = 5.0  # the median step between other pixels
_INLAND_M = 100.0  # no sea floor is ringed by ground this high


class Walls:
    """Gathers, from the windows that are read, the pixels that border each suspect value."""

    def __init__(self) -> None:
        self._rims: dict[tuple[HeightTile, float], list[Floats]] = defaultdict(list)
        self._steps: dict[tuple[HeightTile, float], list[float]] = defaultdict(list)

    def __call__(self, tile: HeightTile, read: Floats, window: np.ma.MaskedArray) -> None:
        suspects = np.unique(read[(read <= 0) | np.isin(read, _MARKERS)])
        suspects = suspects[~np.isnan(tile.in_metres(suspects))]
        if not suspects.size:
            return
        stored = tile.as_floats(window)
        first = np.concatenate([stored[1:].ravel(), stored[:, 1:].ravel()])
        second = np.concatenate([stored[:-1].ravel(), stored[:, :-1].ravel()])
        for value in sorted({suspects[0], *suspects[np.isin(suspects, (0, *_MARKERS))]}):
            is_first, is_second = first == value, second == value
            rim = np.where(is_first, second, first)[is_first != is_second]
            steps = np.abs(first - second)[~(is_first | is_second)][::7]
            if (rim := rim[np.isfinite(rim)]).size:
                self._rims[tile, value].append(rim)
                self._steps[tile, value].append(np.median(np.append(steps[steps < np.inf], 0)))

    def judge(
        self, tiles: Sequence[HeightTile], below_sea_level: str | None
    ) -> tuple[list[HeightTile], list[str], list[str]]:
        """The tiles with their sure fill as nodata, notes on that, and warnings on the rest."""
        voids: dict[HeightTile, tuple[float, ...]] = defaultdict(tuple)
        notes, warnings = [], []
        for (tile, value), rims in self._rims.items():
            rim_m = np.concatenate(rims) * tile.scale_m + tile.offset_m
            value_m = value * tile.scale_m + tile.offset_m
            low_rim_m, high_rim_m = np.quantile(rim_m, [0.25, 0.75])
            wall_m = max(low_rim_m - value_m, value_m - high_rim_m)
            step_m = np.median(self._steps[tile, value]) * abs(tile.scale_m)
            pixel_m = tile.resolution_m(tile.shape[0] / 2, tile.shape[1] / 2)
            least_m = max(_LOWEST_WALL_M, _WALL_IN_PIXELS * pixel_m, _WALL_IN_STEPS * step_m)
            if wall_m < least_m or low_rim_m <= 0:
                continue
            found = f"{tile.path.name} holds {value:g} behind cliffs {wall_m:.0f} m high"
            is_meant = below_sea_level == "water" or (below_sea_level == "land" and value_m < 0)
            is_inland = value_m != 0 and low_rim_m > _INLAND_M and not is_meant
            if value in _MARKERS or is_inland:
                voids[tile] += (value,)
                notes.append(f"{found}. Took that as the marker of a void.")
            elif not is_meant:
                warnings.append(
                    f"{found}, as it would if that filled a void. If so, set `terrain.nodata` to "
                    f"{value:g}. If it is the sea, set `terrain.below_sea_level` to water."
                )
        marked = [replace(t, nodata=t.nodata + voids[t]) if t in voids else t for t in tiles]
        return marked, notes, warnings
