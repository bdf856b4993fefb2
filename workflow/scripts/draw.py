from pathlib import Path
from typing import Any

from terrainprop.runtime.files import write_text
from terrainprop.runtime.fingerprint import code_of
from terrainprop.runtime.startup import start_lean
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.running.logs import logged

job: Any = globals()["snakemake"]
with logged(job.log[0]):
    start_lean()
    from terrainprop.plots.drawing import draw_study

    layout, outline = Layout(Path(job.params.root)), Outline.load(Path(job.input.outline[0]))
    draw_study(layout, outline)
    write_text(layout.drawn(outline.name), code_of("plots"))
