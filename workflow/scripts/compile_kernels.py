from pathlib import Path

from terrainprop.runtime.startup import start_lean
from terrainprop.sweeps.running.compiling import compile_kernels
from terrainprop.sweeps.running.logs import logged

job = globals()["snakemake"]
with logged(job.log[0]):
    start_lean()
    compile_kernels(job.wildcards.kernels, Path(job.output[0]))
