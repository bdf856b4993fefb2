"""Pulses over kilometres, beside earlier releases, which are taken from this clone's history."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cases import THESIS, route
from benchmarks.measuring import Row, Setting, peak_mb
from terrainprop.arrays import Floats

FIRST_RELEASE, SECOND_RELEASE = "f67e6e1", "91e984a"

_SAMPLE = {
    "terrain": {"sample": "jacksboro"},
    "transmitter": {"height_m": 30},
    "receivers": {"distance_m": 4700, "height_m": 10},
    "pulse": THESIS["pulse"],
    "ground": "average",
}
_ROOT = Path(__file__).parents[1]
_SOLVE = """
import json, sys, numpy, terrainprop
result = terrainprop.simulate(json.loads(sys.argv[1]), progress=False)
numpy.savez(sys.argv[2], field=result.field.values[0], seconds=result.solve_seconds)
"""


class _Solved(NamedTuple):
    seconds: float
    megabytes: float
    field: Floats


def _solved(scenario: dict[str, Any], source: Path) -> _Solved:
    """In a new process, by the package in this folder."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "solved.npz")
        megabytes = peak_mb(_SOLVE, json.dumps(scenario), str(file), folder=source)
        with np.load(file) as saved:
            return _Solved(float(saved["seconds"]), megabytes, saved["field"])


def _before_and_now(
    what: str, before: _Solved, now: _Solved, release: str = FIRST_RELEASE, target: float = 5
) -> Row:
    samples = min(before.field.shape[1], now.field.shape[1])
    apart = np.linalg.norm(now.field[:, :samples] - before.field[:, :samples], axis=1)
    percent = 100 * (apart / np.linalg.norm(now.field, axis=1)).max()
    measured = f"{before.seconds:.1f} s, {now.seconds:.2f} s; waveforms {percent:.2f} % apart"
    return Row(f"{what}: {release} over now", measured, before.seconds / now.seconds, target)


def _memory(what: str, solved: _Solved) -> Row:
    measured = f"{solved.megabytes:.0f} MB"
    return Row(f"Memory of {what} over 2 GB", measured, solved.megabytes / 2000, at_most=1)


def _inverse_transform(before: Path) -> Iterator[Row]:
    scenario = _SAMPLE | {"method": "mfie_ift"}
    now = min((_solved(scenario, _ROOT) for _ in range(2)), key=lambda each: each.seconds)
    yield _before_and_now("`mfie_ift` over 4.7 km", _solved(scenario, before), now)
    yield _memory("that", now)


def _marching(before: Path) -> Iterator[Row]:
    points = route(None)["terrain"]["points"]
    short, long = (
        THESIS
        | {
            "terrain": {"points": points[: count + 1]},
            "receivers": {"distance_m": points[count][0], "height_m": [5, 15]},
            "method": "td_mfie_fft",
        }
        for count in (20, 200)
    )
    near = min((_solved(short, _ROOT) for _ in range(2)), key=lambda each: each.seconds)
    yield _before_and_now("`td_mfie_fft` over 1 km", _solved(short, before), near)
    far = _solved(long, _ROOT)
    measured = f"{far.seconds:.1f} s, {near.seconds:.2f} s"
    yield Row("`td_mfie_fft`, 10 over 1 km", measured, far.seconds / near.seconds, at_most=20)
    yield _memory("the 10 km", far)


def _default_keys(before: Path) -> Iterator[Row]:
    cases = {
        "The thesis's case by `td_mfie_fft`": THESIS | {"method": "td_mfie_fft"},
        "The default method over 4.7 km": _SAMPLE,
    }
    for what, scenario in cases.items():
        then, now = _solved(scenario, before), _solved(scenario, _ROOT)
        yield _before_and_now(what, then, now, SECOND_RELEASE, 2.5)


def run(_: Setting) -> Iterator[Row]:
    parts = {FIRST_RELEASE: (_inverse_transform, _marching), SECOND_RELEASE: (_default_keys,)}
    for release, own in parts.items():
        command = ["git", "archive", release, "terrainprop"]
        archive = subprocess.run(command, cwd=_ROOT, check=True, capture_output=True).stdout
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
            for part in own:
                yield from part(Path(folder))
