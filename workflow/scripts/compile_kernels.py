from pathlib import Path
from typing import Any

from terrainprop.compute.cache import mark_complete
from terrainprop.files import write_text
from terrainprop.fingerprint import code_of
from terrainprop.methods import METHODS
from terrainprop.startup import start_lean
from terrainprop.sweeps.logs import logged

job: Any = globals()["snakemake"]
with logged(job.log[0]):
    start_lean()
    for method in METHODS.values():
        if method.module.startswith(job.wildcards.kernels):
            method.load()
    mark_complete(job.wildcards.kernels)
    write_text(Path(job.output[0]), code_of("kernels"))
