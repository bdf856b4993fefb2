"""Sweeps of 100 and of 1,000 small cases: building the DAG, and gathering."""

import json
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir
from functools import partial
from pathlib import Path

from benchmarks.measuring import Row, Setting, best_seconds, peak_mb, python
from terrainprop import simulate, write_result
from terrainprop.project import create_project
from terrainprop.sweeps.config import Source
from terrainprop.sweeps.layout import CASE
from terrainprop.sweeps.plan import Plan

_GATHER = """
from pathlib import Path
from terrainprop.sweeps import gather, layout, tables
manifest = layout.read_manifest(Path("manifest.json"))
gather.gather(manifest, Path("sweep.nc"))
tables.write_summary(manifest, Path("sweep.nc"), Path("summary.csv"))
"""


def _measure(count: int, folder: Path) -> tuple[float, float, float]:
    study = {
        "terrain": {"points": [[0, 0], [10, 0.5], [20, 0]]},
        "receivers": {"distance_m": 20, "height_m": [1, 1.5, 2, 3]},
        "method": "td_mfie_fft",
        "pulse": {"peak_frequency_hz": 850e6},
        "segments_per_wavelength": 0.5,
        "sweep": {
            "transmitter.height_m": [1 + n / count for n in range(count // 2)],
            "pulse.sampling_rate_hz": [20e9, 40e9],
        },
    }
    create_project(folder)
    (folder / "config" / "config.yaml").write_text(json.dumps({"studies": {"many": study}}))
    dag = best_seconds(partial(python, ["-m", "snakemake", "-n", "--quiet"], folder), 2)
    with chdir(folder):  # the cases are solved here, since a process for each would take an hour
        plan = Plan({"many": Source(study, folder)})
        for name, job in plan.cases.items():
            write_result(simulate(json.loads(job.scenario), threads=1), CASE.format(name=name))
        Path("manifest.json").write_text(plan.studies["many"].manifest)
    start = time.perf_counter()
    return dag, peak_mb(_GATHER, folder=folder), time.perf_counter() - start


def run(_: Setting) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        small, large = (_measure(count, Path(name, str(count))) for count in (100, 1000))
    rows = (
        ("Validating and building the DAG", "{:.1f} s", None),
        ("Memory to gather", "{:.0f} MB", 1.2),
        ("Time to gather", "{:.1f} s", None),
    )
    for (what, form, target), few, many in zip(rows, small, large, strict=True):
        measured = f"{form.format(many)}, {form.format(few)}"
        yield Row(f"{what}, 1,000 over 100 cases", measured, many / few, at_most=target)
