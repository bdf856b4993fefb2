"""Ten sites by a thousand points, beside ten maps of the same radius."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Geod

from benchmarks.areas import seeded_tiles
from benchmarks.measuring import Row, Setting, fastest, solve_peak_mb

_CENTRE, _RADIUS_M, _SITES = (44.5, -71.5), 15e3, 10
_PIXEL_M = 100


def _places(path: Path, count: int, seed: int) -> str:
    """Evenly over the disc."""
    turn, share = np.random.default_rng(seed).random((count, 2)).T
    centre = (np.full(count, each) for each in _CENTRE[::-1])
    lon, lat, _ = Geod(ellps="WGS84").fwd(*centre, 360 * turn, _RADIUS_M * np.sqrt(share))
    rows = (f"{n},{a:.6f},{b:.6f}\n" for n, (a, b) in enumerate(zip(lat, lon, strict=True)))
    path.write_text("name,latitude,longitude\n" + "".join(rows))
    return str(path)


def _seconds(scenario: dict[str, Any]) -> float:
    """Of the processor, with the reading of the files."""
    start = time.process_time()
    fastest(scenario, repeats=1, threads=1)
    return time.process_time() - start


def run(setting: Setting, points: int = 1000, sites: int = _SITES) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        seeded_tiles(folder := Path(name))
        common = {"terrain": {"dem": str(setting.dem or folder)}, "frequency_hz": 868e6}

        def network(count: int, sites: int = sites) -> dict[str, Any]:
            files = (
                _places(folder / "sites.csv", sites, 1),
                _places(folder / "points.csv", count, 2),
            )
            return common | {
                "transmitter": {"file": files[0], "height_m": 20, "power_dbm": 14},
                "receivers": {"file": files[1], "height_m": 1.5, "sensitivity_dbm": -130},
                "choose": min(3, sites),
            }

        _seconds(network(1, 1))  # loads the kernels
        few_s, many_s = _seconds(network(points // 10)), _seconds(network(points))
        area = {"radius_m": _RADIUS_M, "pixel_m": _PIXEL_M, "height_m": 1.5}
        area |= {"radials": points} if points < 1000 else {}  # a short run has a short map too
        mast = {"position": _CENTRE, "height_m": 20}
        map_s = _seconds(common | {"preset": "real_world", "transmitter": mast, "area": area})
        what, measured = f"{sites} sites by {points:,} points", f"{many_s:.0f} s"
        ratio = many_s / (sites * map_s)
        yield Row(f"{what} over {sites} maps", f"{measured}, {map_s:.0f} s a map", ratio, at_most=1)
        yield Row("Ten times the points", f"{measured}, {few_s:.0f} s", many_s / few_s, at_most=11)
        peak = solve_peak_mb(network(points))
        yield Row(f"Memory of {what} over 1 GB", f"{peak:.0f} MB", peak / 1000, at_most=1)
