"""Timing, peak memory, and the rows of the report."""

import json
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from terrainprop import AccuracyWarning, simulate

# ru_maxrss survives exec, so it would report the parent's peak. VmHWM starts afresh.
_PEAK = "print([l.split()[1] for l in open('/proc/self/status') if 'VmHWM' in l][0])"
_SOLVE = (
    "import json, sys, terrainprop; terrainprop.simulate(json.loads(sys.argv[1]), progress=False)"
)
_ADDED = """
import ctypes, gc, json, pathlib, re, sys, terrainprop
own = pathlib.Path("/proc/self")
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", (own / "status").read_text())[1])
terrainprop.simulate(json.loads(sys.argv[1]), progress=False)
gc.collect(), ctypes.CDLL(None).malloc_trim(0), (own / "clear_refs").write_text("5")
before = peak()
terrainprop.simulate(json.loads(sys.argv[2]), progress=False)
print(peak() - before)
"""


class Row(NamedTuple):
    what: str
    measured: str
    figure: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def target(self) -> str:
        if self.at_least is not None:
            return f"≥ {self.at_least:g}" + " **missed**" * (self.figure < self.at_least)
        if self.at_most is not None:
            return f"≤ {self.at_most:g}" + " **missed**" * (self.figure > self.at_most)
        return ""

    def __str__(self) -> str:
        return f"| {self.what} | {self.measured} | {self.figure:.3g} | {self.target} |"


class Setting(NamedTuple):
    output: Path
    danish_data: Path | None
    dem: Path | None
    zion: Path | None = None


def fastest(scenario: dict[str, Any], repeats: int = 3, threads: int | None = None) -> xr.Dataset:
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        results = [simulate(scenario, threads=threads, progress=False) for _ in range(repeats)]
    return min(results, key=lambda result: result.attrs["solve_seconds"])


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def python(arguments: Sequence[str], folder: Path | None = None) -> str:
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def peak_mb(code: str, *arguments: str, folder: Path | None = None) -> float:
    """The most memory that a new process holds while it runs `code`. Linux only."""
    return int(python(["-c", f"{code}\n{_PEAK}", *arguments], folder).split()[-1]) * 1024 / 1e6


def solve_peak_mb(scenario: dict[str, Any]) -> float:
    return peak_mb(_SOLVE, json.dumps(scenario))


def added_mb(warm_up: dict[str, Any], scenario: dict[str, Any]) -> float:
    """What a solve adds at its peak, in a process that has run a tiny one. The heap that loading
    freed is first returned, or a small solve would seem to need less than it does. glibc only."""
    return float(python(["-c", _ADDED, json.dumps(warm_up), json.dumps(scenario)])) * 1024 / 1e6
