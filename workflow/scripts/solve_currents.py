from pathlib import Path
from typing import Any

from terrainprop.sweeps.jobs import solve_currents
from terrainprop.sweeps.logs import logged

job: Any = globals()["snakemake"]
with logged(job.log[0]):
    solve_currents(job.params.scenario, job.params.contents, Path(job.output[0]), job.threads)
