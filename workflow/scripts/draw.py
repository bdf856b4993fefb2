from pathlib import Path

from terrainprop.runtime.startup import start_lean
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.running.logs import logged
from terrainprop.sweeps.running.manifests import record_drawn

job = globals()["snakemake"]
with logged(job.log[0]):
    start_lean()
    from terrainprop.plots.drawing import draw_study
    from terrainprop.sweeps.code import drawing_code

    layout, outline = Layout(Path(job.params.root)), Outline.load(Path(job.input.outline[0]))
    code = drawing_code(outline.figures)
    draw_study(layout, outline)
    record_drawn(layout, outline, code)
