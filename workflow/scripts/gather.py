from pathlib import Path

from terrainprop.runtime.startup import start_lean
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.running.logs import logged
from terrainprop.sweeps.running.manifests import record_gathered

job = globals()["snakemake"]
with logged(job.log[0]):
    start_lean()
    from terrainprop.sweeps.gathering.gather import gather_study

    layout, outline = Layout(Path(job.params.root)), Outline.load(Path(job.input[0]))
    if warned := gather_study(layout, outline):
        print(f"{warned:,} of the cases have warnings: see {job.output.cases}")
    record_gathered(layout, outline)
