"""A coverage map beside SPLAT!'s, whole command against whole command, and a large map's memory."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Row, Setting, best_seconds, solve_peak_mb

TILE, SITE = "N44W072.hgt", (44.27, -71.30)


def seeded_tiles(folder: Path) -> None:
    """Four degrees of hills round 44° N, 72° W."""
    east, north = np.meshgrid(66.4 * np.arange(2401), -92.6 * np.arange(2401))
    rng, height = np.random.default_rng(1), np.full(east.shape, 800.0)
    for wavelength in np.geomspace(600, 20_000, 16):
        angle, phase = rng.uniform(0, 2 * np.pi, 2)
        along = east * np.cos(angle) + north * np.sin(angle)
        height += 0.008 * wavelength * np.cos(2 * np.pi * along / wavelength + phase)
    for row, column in np.ndindex(2, 2):
        tile = height[1200 * row :, 1200 * column :][:1201, :1201]
        tile.astype(">i2").tofile(folder / f"N{44 - row}W0{73 - column}.hgt")


def _scenario(dem: Path, site: tuple[float, float], hertz: float, **area: float) -> dict[str, Any]:
    return {
        "terrain": {"dem": str(dem)},
        "transmitter": {"position": site, "height_m": 30},
        "area": {"pixel_m": 90, "height_m": 2, **area},
        "frequency_hz": hertz,
        "ground": "average",
        "earth": {"k_factor": 4 / 3},
        "tolerance_db": 1,
    }


def beside_splat(whose: str, scenario: dict[str, Any], at_most: float) -> Row:
    """`scenario` is a 15 km map round SITE, from a tile in a folder that may be written to."""
    folder, megahertz = Path(scenario["terrain"]["dem"]).parent, scenario["frequency_hz"] / 1e6
    call = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
    call(["srtm2sdf", TILE])
    (folder / "site.qth").write_text(f"site\n{SITE[0]}\n{-SITE[1]}\n30m\n")
    (folder / "site.lrp").write_text(f"15\n0.005\n301\n{megahertz:g}\n5\n1\n0.5\n0.5\n")
    (folder / "map.yaml").write_text(json.dumps(scenario))
    splat = ["splat", "-t", "site", "-L", "2", "-R", "15", "-metric", "-o", "map.ppm"]
    ours = [sys.executable, "-m", "terrainprop", "run", "map.yaml", "-o", "map.tif"]
    theirs_s, ours_s = best_seconds(partial(call, splat)), best_seconds(partial(call, ours), 2)
    what = f"{whose} 15 km map at {megahertz:g} MHz over SPLAT!'s"
    return Row(what, f"{ours_s:.1f} s, {theirs_s:.2f} s", ours_s / theirs_s, at_most=at_most)


def run(setting: Setting) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        seeded_tiles(folder := Path(name))
        peak = solve_peak_mb(_scenario(folder, (44.0, -72.0), 144e6, radius_m=50e3))
        yield Row("Memory of a 50 km map over 1 GB", f"{peak:.0f} MB", peak / 1000, at_most=1)
        if setting.dem:
            shutil.copyfile(setting.dem / TILE, folder / TILE)
        if shutil.which("splat"):
            for hertz, most in ((144e6, 20), (868e6, 100)):
                scenario = _scenario(folder / TILE, SITE, hertz, radius_m=15e3, radials=360)
                yield beside_splat("`pe`'s", scenario, most)
