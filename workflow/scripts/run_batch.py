from pathlib import Path

from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.running.logs import logged
from terrainprop.sweeps.running.supervising import run_batch

job = globals()["snakemake"]
with logged(job.log[0]):
    layout = Layout(Path(job.params.root))
    part = layout.part(job.wildcards.run, job.wildcards.batch)
    run_batch(layout, part, job.threads, job.resources.attempt, Path(job.output[0]))
