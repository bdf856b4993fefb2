"""Where the workflow keeps its files. A study's name cannot start with _, so none can collide."""

import json
from pathlib import Path
from typing import NamedTuple

from terrainprop.sweeps.values import Label

RESULTS = "results"
CURRENTS = "results/_cache/currents/{name}.nc"
CASE = "results/_cache/cases/{name}.nc"
MANIFEST = "results/_cache/studies/{study}/{digest}.json"
GATHERED = ("sweep.nc", "summary.csv", "timings.csv", "cases.csv")


class Entry(NamedTuple):
    """One case of a study."""

    position: tuple[int, ...]
    labels: dict[str, Label]
    result: Path
    currents: Path | None


class Manifest(NamedTuple):
    name: str
    axes: dict[str, list[Label]]
    entries: list[Entry]


def read_manifest(path: Path) -> Manifest:
    content = json.loads(path.read_text("utf-8"))
    axes = content["axes"]
    entries = [
        Entry(
            tuple(position),
            {key: axes[key][at] for key, at in zip(axes, position, strict=True)},
            Path(CASE.format(name=case)),
            Path(CURRENTS.format(name=currents)) if currents else None,
        )
        for position, case, currents in content["cases"]
    ]
    return Manifest(content["name"], axes, entries)
