"""Ten sites by a thousand points, beside ten maps of the same radius."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.areas import seeded_tiles
from benchmarks.measuring import Row, Setting, python
from terrainprop.readers.rasters.tiles import along_geodesics

_CENTRE, _RADIUS_M, _SITES = (44.5, -71.5), 15e3, 10
_PIXEL_M = 100
_TIMED = """
import json, sys, time, terrainprop
for scenario in json.loads(sys.argv[1]):
    start = time.process_time()
    terrainprop.simulate(scenario, threads=1, progress=False)
peak = [line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line][0]
print(time.process_time() - start, peak)
"""


def _places(folder: Path, count: int, seed: int) -> str:
    """Evenly over the disc."""
    turn, share = np.random.default_rng(seed).random((count, 2)).T
    lon, lat = along_geodesics(_CENTRE, 360 * turn, _RADIUS_M * np.sqrt(share))
    rows = (f"{n},{a:.6f},{b:.6f}\n" for n, (a, b) in enumerate(zip(lat, lon, strict=True)))
    path = folder / f"{seed}-{count}.csv"
    path.write_text("name,latitude,longitude\n" + "".join(rows))
    return str(path)


def _cost(scenario: dict[str, Any], first: dict[str, Any]) -> tuple[float, float]:
    """The processor's seconds, and the peak in MB, in a new process. `first` loads the kernels."""
    seconds, peak_kb = python(["-c", _TIMED, json.dumps([first, scenario])]).split()
    return float(seconds), int(peak_kb) * 1024 / 1e6


def run(setting: Setting, points: int = 1000, sites: int = _SITES) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        seeded_tiles(folder := Path(name))
        common = {"terrain": {"dem": str(setting.dem or folder)}, "frequency_hz": 868e6}

        def network(sites: int, points: int) -> dict[str, Any]:
            return common | {
                "transmitter": {"file": _places(folder, sites, 1), "height_m": 20, "power_dbm": 14},
                "receivers": {
                    "file": _places(folder, points, 2),
                    "height_m": 1.5,
                    "sensitivity_dbm": -130,
                },
                "choose": min(3, sites),
            }

        first = network(1, 1)
        few_s, _ = _cost(network(sites, points // 10), first)
        many_s, peak = _cost(network(sites, points), first)
        area = {"radius_m": _RADIUS_M, "pixel_m": _PIXEL_M, "height_m": 1.5}
        area |= {"radials": points} if points < 1000 else {}  # a short run has a short map too
        mast = {"position": _CENTRE, "height_m": 20}
        map_s, _ = _cost(
            common | {"preset": "real_world", "transmitter": mast, "area": area}, first
        )
    what, measured = f"{sites} sites by {points:,} points", f"{many_s:.0f} s"
    ratio = many_s / (sites * map_s)
    yield Row(f"{what} over {sites} maps", f"{measured}, {map_s:.0f} s a map", ratio, at_most=1)
    yield Row("Ten times the points", f"{measured}, {few_s:.0f} s", many_s / few_s, at_most=11)
    yield Row(f"Memory of {what} over 1 GB", f"{peak:.0f} MB", peak / 1000, at_most=1)
