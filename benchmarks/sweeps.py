"""Whole `snakemake` commands against a warm Python loop, and `make run` against its direct sums."""

import csv
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
import xarray as xr

from benchmarks.measuring import Row, Setting
from terrainprop import AccuracyWarning, simulate
from terrainprop.project import create_project

_ROUTE: dict[str, Any] = {
    "terrain": {"sample": "jacksboro"},
    "receivers": {"distance_m": {"start": 200, "stop": 4990, "step": 10}, "height_m": 2},
    "method": "mfie",
}
_HEIGHT, _FREQUENCY = "transmitter.height_m", "frequency_hz"
_SHAPES = {100: (10, 10), 1000: (40, 25), 10_000: (100, 100), 100_000: (400, 250)}


class Command(NamedTuple):
    seconds: float
    peaks_mb: dict[str, float]  # of its processes, by the last word of their commands


def _peak_mb(process: psutil.Process) -> float:
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e6


def _snakemake(folder: Path, *arguments: str, cache: Path | None = None) -> Command:
    environment = os.environ | ({"TERRAINPROP_CACHE_DIR": str(cache)} if cache else {})
    command = [sys.executable, "-m", "snakemake", "--cores", "all", *arguments]
    start, peaks = time.perf_counter(), dict[str, float]()
    with tempfile.TemporaryFile("w+") as log:
        run = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        while True:
            with suppress(psutil.Error, OSError, IndexError):
                for process in (run, *run.children(recursive=True)):
                    name = "gather" if "gather" in process.cmdline()[-1] else "other"
                    peaks[name] = max(peaks.get(name, 0), _peak_mb(process))
            with suppress(psutil.TimeoutExpired):
                status = run.wait(0.25)
                break
        seconds = time.perf_counter() - start
        if status:
            log.seek(0)
            raise subprocess.SubprocessError(log.read())
    return Command(seconds, peaks)


def _project(folder: Path, count: int) -> Path:
    heights, frequencies = _SHAPES[count]
    sweep = {
        _HEIGHT: {"start": 10, "stop": 55, "count": heights},
        _FREQUENCY: {"start": 70e6, "stop": 200e6, "count": frequencies},
    }
    create_project(folder)
    studies = {"studies": {"masts": _ROUTE | {"sweep": sweep}}}
    (folder / "config" / "config.yaml").write_text(json.dumps(studies))
    return folder


def _loop(folder: Path) -> tuple[float, float]:
    """The time of a loop over the sweep's cases, and its largest difference from them in dB."""
    with xr.open_dataset(folder / "results" / "masts" / "sweep.nc") as sweep:
        swept = sweep["path_loss_db"].load()
    pairs = itertools.product(swept[_FREQUENCY].values.tolist(), swept[_HEIGHT].values.tolist())
    scenarios = [_ROUTE | {_FREQUENCY: f, "transmitter": {"height_m": h}} for f, h in pairs]
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        simulate(scenarios[0], progress=False)
        start = time.perf_counter()
        losses = [simulate(each, progress=False)["path_loss_db"].values for each in scenarios]
        seconds = time.perf_counter() - start
    return seconds, float(np.abs(np.reshape(losses, swept.shape) - swept.values).max())


def _against_loop(home: Path) -> Iterator[Row]:
    _snakemake(_project(home / "warm", 100))  # compiles the kernels, if they are not yet
    runs, worst_db = {}, 0.0
    for count, target in ((100, None), (1000, 1.5), (10_000, 0.8)):
        folder = _project(home / str(count), count)
        runs[count] = run = _snakemake(folder)
        loop_s, apart_db = _loop(folder)
        worst_db, measured = max(worst_db, apart_db), f"{run.seconds:.1f} s, {loop_s:.1f} s"
        if target is None:
            yield Row("100 cases, less the loop (s)", measured, run.seconds - loop_s, at_most=12)
        else:
            what = f"{count:,} cases over the loop"
            yield Row(what, measured, run.seconds / loop_s, at_most=target)
    yield Row("Largest difference from the loop (dB)", "", worst_db, at_most=0.001)
    files = sum(path.is_file() for path in (home / "1000").rglob("*"))
    yield Row("Files in the folder of 1,000 cases", "", files, at_most=499)
    largest = max(run.peaks_mb.values())
    yield Row(
        "Largest process of 10,000 cases over 1 GB", f"{largest:.0f} MB", largest / 1000, None, 1
    )
    many, few = (runs[count].peaks_mb["gather"] for count in (10_000, 1000))
    measured = f"{many:.0f} MB, {few:.0f} MB"
    yield Row("Memory to gather 10,000 over 1,000 cases", measured, many / few, at_most=1.2)
    results = folder / "results"
    with (results / "_logs/studies/masts/gather.tsv").open() as stream:
        gathering_s = float(next(csv.DictReader(stream, delimiter="\t"))["s"])
    yield Row(
        "Gathering 10,000 cases over their run", f"{gathering_s:.1f} s", gathering_s / run.seconds
    )
    parts = ("_cache/cases", "_cache/currents", "masts")
    sizes = [sum(path.stat().st_size for path in (results / p).iterdir()) / 1e7 for p in parts]
    measured = "{:.0f} of results, {:.0f} of currents, {:.0f} gathered".format(*sizes)
    yield Row("Disk for each of those cases (kB)", measured, sum(sizes))
    again = _snakemake(folder).seconds
    what = "The 10,000 again, unchanged, over the first run"
    yield Row(what, f"{again:.1f} s", again / run.seconds, at_most=0.05)
    shutil.rmtree(folder)


def _planning(home: Path) -> Iterator[Row]:
    many, few = (_snakemake(_project(home / f"plan{n}", n), "-n") for n in (100_000, 10_000))
    measured = f"{many.seconds:.1f} s, {few.seconds:.1f} s; {many.peaks_mb['other']:.0f} MB"
    what = "A dry run of 100,000 over 10,000 cases"
    yield Row(what, measured, many.seconds / few.seconds, at_most=12)


def run(_: Setting) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        yield from _against_loop(Path(name))
        yield from _planning(Path(name))


def reproduction(_: Setting) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        create_project(folder := Path(name, "study"))
        whole = _snakemake(folder, cache=Path(name, "kernels"))
        with (folder / "results" / "run_times" / "table_1.csv").open() as stream:
            seconds = {row["method"]: float(row["seconds"]) for row in csv.DictReader(stream)}
    direct = seconds["td_mfie"] + seconds["td_efie"]
    measured = f"{whole.seconds:.0f} s, {direct:.1f} s; {max(whole.peaks_mb.values()):.0f} MB"
    what = "`make run` from an empty compile cache over its two direct solves"
    yield Row(what, measured, whole.seconds / direct, at_most=3.8)
