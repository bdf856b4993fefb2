"""Run the benchmarks, and write their table and the scaling plot."""

import argparse
from pathlib import Path

from benchmarks import (
    areas,
    frequency,
    marching,
    networks,
    parabolic,
    peer,
    pulses,
    real_world,
    startup,
    surveys,
    sweeps,
)
from benchmarks.measuring import Setting
from terrainprop.runtime.files import write_text
from terrainprop.runtime.hardware import processor
from terrainprop.runtime.workers import available_cores

GROUPS = {
    "marching": marching.run,
    "pulses": pulses.run,
    "frequency": frequency.run,
    "parabolic": parabolic.run,
    "peer": peer.run,
    "areas": areas.run,
    "networks": networks.run,
    "real_world": real_world.run,
    "surveys": surveys.run,
    "startup": startup.run,
    "sweeps": sweeps.run,
    "reproduction": sweeps.reproduction,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("--only", nargs="+", choices=list(GROUPS), default=list(GROUPS))
parser.add_argument("--danish-data", type=Path, help="time Hjørringvej, not a seeded route")
parser.add_argument(
    "--dem", type=Path, help="a folder with N44W072.hgt, to map in place of seeded hills"
)
parser.add_argument("--zion", type=Path, help="a folder with srtm.tif and nlcd2011.tif of Zion")
parser.add_argument("--output", type=Path, default=Path("results/_benchmarks"))
arguments = parser.parse_args()

danish_data = arguments.danish_data and arguments.danish_data.resolve()
setting = Setting(arguments.output, danish_data, arguments.dem, arguments.zion)
route = "Hjørringvej" if setting.danish_data else "seeded"
lines = [
    f"{processor()}, {available_cores()} cores. Route: {route}.",
    "",
    "| Ratio | Measured | Value | Target |",
    "|---|---|--:|---|",
]
print(*lines, sep="\n")
for name in arguments.only:
    for row in GROUPS[name](setting):
        print(row, flush=True)
        lines.append(str(row))
write_text(setting.output / "benchmarks.md", "\n".join(lines) + "\n")
