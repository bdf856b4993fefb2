from pathlib import Path

from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.running.logs import logged
from terrainprop.sweeps.running.manifests import remove_outdated

job = globals()["snakemake"]
with logged(job.log[0]):
    outline = Outline(*job.params.outline)
    remove_outdated(Layout(Path(job.params.root)), outline.name, outline.plan, job.params.drawn)
    Path(job.output[0]).touch()
