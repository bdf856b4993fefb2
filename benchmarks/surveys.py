"""A drive test of 100,000 readings beside the map of its area: the time, and the memory."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Row, Setting, best_seconds, fastest, peak_mb
from terrainprop.readers.rasters.tiles import along_geodesics

_SITE = 36.59, -84.246  # the middle of the shipped sample
_CALIBRATE = "import sys, terrainprop.cli as c; assert not c.main(['calibrate', sys.argv[1]])"


def _seeded_log(path: Path, rows: int, radius_m: float) -> None:
    """A made-up drive that winds outward round the site, so that every radial is needed."""
    turn, rng = np.sqrt(np.linspace(0, 1, rows)), np.random.default_rng(1)
    range_m = 200 + (radius_m - 200) * turn
    lon, lat = along_geodesics(_SITE, 360 * 20 * turn, range_m)
    level = np.maximum(-75 - 35 * np.log10(range_m / 1000) + rng.normal(0, 8, rows), -125)
    table = np.column_stack([np.arange(rows), lat, lon, level])
    header = "time,latitude,longitude,rssi"
    np.savetxt(path, table, "%d,%.6f,%.6f,%.0f", header=header, comments="")


def run(_: Setting, rows: int = 100_000, radius_m: float = 14_500) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        _seeded_log(log := Path(name, "log.csv"), rows, radius_m)
        for method in ("hybrid", "p1812"):
            common: dict[str, Any] = {
                "preset": "real_world",
                "terrain": {"sample": "jacksboro"},
                "transmitter": {"position": _SITE, "height_m": 30, "power_dbm": 30},
                "frequency_hz": 144e6,
                "method": method,
            }
            drive = common | {"measurements": {"file": str(log), "height_m": 1.5}}
            area = common | {"area": {"radius_m": radius_m, "pixel_m": 90, "height_m": 1.5}}
            fastest(area | {"area": {"radius_m": 500, "pixel_m": 250, "height_m": 1.5}}, 1)
            drive_s, area_s = (best_seconds(partial(fastest, each, 1), 1) for each in (drive, area))
            what = f"A log of {rows:,} rows over its area's map, by {method}"
            yield Row(what, f"{drive_s:.1f} s, {area_s:.1f} s", drive_s / area_s, at_most=2)
            if method == "hybrid":
                Path(name, "survey.yaml").write_text(json.dumps(drive))
                peak = peak_mb(_CALIBRATE, str(Path(name, "survey.yaml")))
                yield Row(
                    "Memory to calibrate on it, over 1 GB", f"{peak:.0f} MB", peak / 1000, at_most=1
                )
