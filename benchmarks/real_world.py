"""What scatter from slopes adds to the time of a route and of a map."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.areas import seeded_tiles
from benchmarks.measuring import Row, Setting, best_seconds
from terrainprop import AccuracyWarning, simulate

_TILE = "N44W072.hgt"


def _with_and_without(scenario: dict[str, Any], repeats: int) -> tuple[float, float]:
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        runs = (
            partial(simulate, scenario | {"terrain_scatter": is_on}, progress=False)
            for is_on in (True, False)
        )
        with_s, without_s = (best_seconds(run, repeats) for run in runs)
    return with_s, without_s


def run(setting: Setting) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        seeded_tiles(folder := Path(name))
        if setting.dem:
            shutil.copyfile(setting.dem / _TILE, folder / _TILE)
        common = {"preset": "real_world", "frequency_hz": 144e6}
        route = common | {
            "terrain": {"dem": folder / _TILE, "start": [44.16, -71.48], "end": [44.12, -71.31]},
            "transmitter": {"height_m": 30},
            "receivers": {"distance_m": {"start": 200, "step": 25}, "height_m": 2},
        }
        with_s, without_s = _with_and_without(route, 5)
        times = f"{with_s:.2f} s, {without_s:.2f} s"
        yield Row(
            "What scatter adds to a 14 km route, over 0.3 s",
            times,
            (with_s - without_s) / 0.3,
            at_most=1,
        )
        area = common | {
            "terrain": {"dem": folder / _TILE},
            "transmitter": {"position": [44.27, -71.30], "height_m": 30},
            "area": {"radius_m": 15e3, "pixel_m": 90, "height_m": 2, "radials": 360},
        }
        with_s, without_s = _with_and_without(area, 2)
        times = f"{with_s:.1f} s, {without_s:.1f} s"
        yield Row(
            "A 15 km map with scatter over one without", times, with_s / without_s, at_most=1.5
        )
