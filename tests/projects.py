"""Run the real Snakemake in a project folder."""

import copy
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import xarray as xr

from terrainprop.project import create_project
from terrainprop.store.packs import RecordStore

REPOSITORY = Path(__file__).resolve().parents[1]

PULSE_STUDY = {
    "terrain": {"points": [[0, 0], [10, 0.5], [20, 0]]},
    "transmitter": {"height_m": 1.5},
    "receivers": {"distance_m": 20},
    "pulse": {"peak_frequency_hz": 850e6},
    "segments_per_wavelength": 0.5,
    "sweep": {
        "method": ["td_mfie_fft"],
        "pulse.sampling_rate_hz": [20e9],
        "receivers.height_m": [1.5, 3],
    },
}
ROUTE_STUDY = {
    "terrain": {"file": "my route.csv"},
    "transmitter": {"height_m": 10},
    "receivers": {"distance_m": [600, 1000], "height_m": 2},
    "frequency_hz": 3e8,
    "method": "mfie",
}
ROUTE = "distance_m,height_m\n0,0\n500,12\n1000,0\n"


class Project:
    def __init__(self, folder, studies, python=sys.executable):
        self.folder, self.studies, self.python = folder, copy.deepcopy(studies), python
        self.environment = dict(os.environ)
        self.environment["PATH"] = f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}"
        if not folder.exists():
            create_project(folder)
            (folder / "config" / "my route.csv").write_text(ROUTE)

    def copied_to(self, folder):
        shutil.copytree(self.folder, folder)
        return Project(folder, self.studies)

    def command(self, *arguments):
        if self.studies is not None:
            (self.folder / "config/config.yaml").write_text(json.dumps({"studies": self.studies}))
        return [str(self.python), "-m", "snakemake", *map(str, arguments or ("--cores", 2))]

    def attempt(self, *arguments, prefix=()):
        return subprocess.run(
            [*map(str, prefix), *self.command(*arguments)],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=600,
        )

    def _stored(self, kind):
        places = RecordStore(self.folder / "results/_cache" / kind).places
        return {(name, place.pack) for name, place in places.items()}

    def run(self, *arguments, prefix=()):
        """Return how many currents and cases were solved, and the other jobs that ran."""
        before = {kind: self._stored(kind) for kind in ("currents", "cases")}
        done = self.attempt(*arguments, prefix=prefix)
        assert done.returncode == 0, done.stdout
        self.printed = done.stdout
        table = done.stdout.partition("Job stats:")[2].partition("\ntotal")[0]
        counts = {kind: len(self._stored(kind) - known) for kind, known in before.items()}
        for rule, count in re.findall(r"^(gather|draw_\S+) +(\d+)$", table, re.MULTILINE):
            counts[rule] = int(count)
        return {name: count for name, count in counts.items() if count}

    def run_on(self, profile, *arguments, prefix=()):
        return self.run(*on(profile), *arguments, prefix=prefix)

    def planned(self):
        """As `run`, from what a dry run says; it does not count currents."""
        jobs = self.run("--cores", 2, "--dry-run")
        return jobs | {
            "cases": int(re.search(r"(\S+) cases? to solve", self.printed)[1].replace(",", ""))
        }

    def numbers(self, study):
        """sweep.nc, without what differs from run to run."""
        sweep = xr.load_dataset(self.folder / "results" / study / "sweep.nc")
        return sweep.drop_vars(["solve_seconds", "currents_seconds", "threads"])


def on(profile):
    quick = "--cores", 2, "--retries", 0, "--latency-wait", 5, "--seconds-between-status-checks", 1
    return *quick, "--profile", f"workflow/profiles/{profile}"


def gathering(*studies):
    return {"gather": len(studies)} | {f"draw_{study}": 1 for study in studies}
