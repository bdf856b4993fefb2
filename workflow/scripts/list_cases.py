from pathlib import Path
from typing import Any

from terrainprop.sweeps.logs import logged
from terrainprop.sweeps.upkeep import replace_manifest

job: Any = globals()["snakemake"]
with logged(job.log[0]):
    replace_manifest(job.wildcards.study, job.params.manifest, Path(job.output[0]))
