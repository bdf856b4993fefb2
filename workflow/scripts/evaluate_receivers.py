from pathlib import Path
from typing import Any

from terrainprop.sweeps.jobs import evaluate_receivers
from terrainprop.sweeps.logs import logged

job: Any = globals()["snakemake"]
with logged(job.log[0]):
    currents = Path(job.input.currents[0]) if job.input.currents else None
    evaluate_receivers(
        job.params.scenario, job.params.contents, currents, Path(job.output[0]), job.threads
    )
