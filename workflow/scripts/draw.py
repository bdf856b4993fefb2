from pathlib import Path
from typing import Any

from terrainprop.plots.drawing import draw_study
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps.layout import read_manifest
from terrainprop.sweeps.logs import logged

job: Any = globals()["snakemake"]
with logged(job.log[0]):
    manifest = read_manifest(Path(job.input.manifest))
    draw_study(Sweep(manifest, Path(job.output[0]).parent), job.params.figures)
