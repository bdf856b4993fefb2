from pathlib import Path
from typing import Any

from terrainprop.sweeps import tables
from terrainprop.sweeps.gather import gather
from terrainprop.sweeps.layout import read_manifest
from terrainprop.sweeps.logs import logged

job: Any = globals()["snakemake"]
with logged(job.log[0]):
    manifest = read_manifest(Path(job.input.manifest))
    gather(manifest, Path(job.output.sweep))
    tables.write_summary(manifest, Path(job.output.sweep), Path(job.output.summary))
    tables.write_timings(manifest, Path(job.output.timings))
    if warned := tables.write_cases(manifest, Path(job.output.cases)):
        print(f"{warned} of {len(manifest.entries)} cases have warnings: see {job.output.cases}")
