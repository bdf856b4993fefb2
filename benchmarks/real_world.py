"""What the preset costs: scatter, forest and the default radials, and its map beside SPLAT!'s."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from benchmarks.areas import SITE, TILE, beside_splat, seeded_tiles
from benchmarks.cases import ROUTE_M, route
from benchmarks.measuring import Row, Setting, best_seconds
from terrainprop import AccuracyWarning, simulate

Keys = dict[str, Any]


def _timed(scenario: Keys, repeats: int = 1) -> tuple[float, xr.Dataset]:
    results = list[xr.Dataset]()
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        seconds = best_seconds(lambda: results.append(simulate(scenario, progress=False)), repeats)
    return seconds, results[0]


def _ratio(what: str, over_s: float, under_s: float, at_most: float) -> Row:
    return Row(what, f"{over_s:.3g} s, {under_s:.3g} s", over_s / under_s, at_most=at_most)


def _scatter_on_a_route(tile: Path) -> Iterator[Row]:
    scenario = {
        "preset": "real_world",
        "frequency_hz": 144e6,
        "terrain": {"dem": tile, "start": [44.16, -71.48], "end": [44.12, -71.31]},
        "transmitter": {"height_m": 30},
        "receivers": {"distance_m": {"start": 200, "step": 25}, "height_m": 2},
    }
    with_s, without_s = (_timed(scenario | {"terrain_scatter": on}, 5)[0] for on in (True, False))
    what, times = "What scatter adds to a 14 km route", f"{with_s:.2f} s, {without_s:.2f} s"
    yield Row(f"{what}, over 0.3 s", times, (with_s - without_s) / 0.3, at_most=1)


def _forest_on_a_route(setting: Setting) -> Iterator[Row]:
    bare = route(setting.danish_data) | {
        "receivers": {"distance_m": {"start": 200, "stop": ROUTE_M, "step": 25}, "height_m": 2},
        "frequency_hz": 868e6,
        "method": "pe",
        "ground": "average",
        "tolerance_db": 1,
    }
    stands = [{"from_m": at, "to_m": at + 200, "kind": "forest"} for at in range(200, 11_000, 360)]
    for name, keys in (("`pe`", {}), ("The preset", {"preset": "real_world", "method": "hybrid"})):
        wooded_s, bare_s = (_timed(bare | keys | more, 3)[0] for more in ({"clutter": stands}, {}))
        yield _ratio(f"{name}: 11 km with 30 stands of forest, over bare", wooded_s, bare_s, 10)


def _map(tile: Path, frequency_hz: float, **area: int) -> Keys:
    return {
        "preset": "real_world",
        "frequency_hz": frequency_hz,
        "terrain": {"dem": str(tile)},
        "transmitter": {"position": SITE, "height_m": 30},
        "area": {"radius_m": 15e3, "pixel_m": 90, "height_m": 2, **area},
    }


def _maps(tile: Path) -> Iterator[Row]:
    if shutil.which("splat"):
        for hertz, most in ((144e6, 5), (868e6, 9)):
            yield beside_splat("The preset's", _map(tile, hertz, radials=360), most)
    few_s, few = _timed(_map(tile, 144e6, radials=360))
    without_s, _ = _timed(_map(tile, 144e6, radials=360) | {"terrain_scatter": False})
    yield _ratio("A 15 km map with scatter over one without", few_s, without_s, 1.5)
    usual_s, usual = _timed(_map(tile, 144e6))
    yield _ratio(f"That map on its default {usual.radials} radials, over 360", usual_s, few_s, 2)
    apart_db = float(np.nanmedian(np.abs(usual.path_loss_db - few.path_loss_db)))
    yield Row("The median difference of their pixels (dB)", "", apart_db, at_most=1)


def _zion(folder: Path) -> Iterator[Row]:
    bare = {
        "preset": "real_world",
        "frequency_hz": 868e6,
        "terrain": {"dem": folder / "srtm.tif"},
        "transmitter": {"position": [37.42, -113.00], "height_m": 30},
        "area": {"radius_m": 4e3, "pixel_m": 60, "height_m": 2},
    }
    cover = {"clutter": {"land_cover": folder / "nlcd2011.tif", "legend": "nlcd"}}
    (wooded_s, wooded), (bare_s, _) = _timed(bare | cover), _timed(bare)
    yield _ratio("4 km of Zion with land cover, over bare", wooded_s, bare_s, 2)
    flagged = 100 * float((wooded.flag > 0).sum() / wooded.flag.count())
    yield Row("Its flagged pixels (%)", "", flagged, at_most=5)


def run(setting: Setting) -> Iterator[Row]:
    yield from _forest_on_a_route(setting)
    with tempfile.TemporaryDirectory() as name:
        seeded_tiles(folder := Path(name))
        if setting.dem:
            shutil.copyfile(setting.dem / TILE, folder / TILE)
        yield from _scatter_on_a_route(folder / TILE)
        yield from _maps(folder / TILE)
    if setting.zion:
        yield from _zion(setting.zion)
