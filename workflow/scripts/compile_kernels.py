from pathlib import Path
from typing import Any

from terrainprop.sweeps.jobs import compile_kernels
from terrainprop.sweeps.logs import logged

job: Any = globals()["snakemake"]
with logged(job.log[0]):
    compile_kernels(job.wildcards.kernels, Path(job.output[0]))
