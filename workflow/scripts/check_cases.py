from pathlib import Path

from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.running.checking import check_cases
from terrainprop.sweeps.running.logs import logged

job = globals()["snakemake"]
with logged(job.log[0]):
    layout, outline = Layout(Path(job.params.root)), Outline(*job.params.outline)
    check_cases(layout, outline, map(Path, job.input.batches), Path(job.output[0]), job.log[0])
