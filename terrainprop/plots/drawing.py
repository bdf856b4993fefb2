"""Draw all of a study's figures."""

import importlib

from terrainprop.graphics import save
from terrainprop.plots import overview
from terrainprop.plots.comparison import comparison
from terrainprop.plots.sensitivity import sensitivity
from terrainprop.plots.shape import share_without_signal
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps import outputs
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.planning.plan import Plan


def _draw_own_sets(sweep: Sweep, outline: Outline) -> None:
    for module in outline.figures:
        importlib.import_module(module).draw(sweep)


def draw_study(layout: Layout, outline: Outline) -> None:
    plan = Plan.load(layout.plans(outline.name) / outline.plan)
    if plan.kind == "links":
        from terrainprop.plots.networks import draw_networks  # GDAL is slow to load

        draw_networks(plan, layout, outline)
        return
    if plan.kind == "drives":
        from terrainprop.plots.drive_studies import draw_drives  # GDAL is slow to load

        _draw_own_sets(draw_drives(plan, layout, outline), outline)
        return
    if plan.areas:
        from terrainprop.plots.areas import draw_areas  # GDAL is slow to load

        draw_areas(plan, layout, outline)
        return
    sweep = Sweep(plan, layout)
    with sweep.gathered() as gathered:
        no_signal = share_without_signal(sweep.study, gathered)
        answers = overview.answers(sweep, gathered, no_signal)
        sweep.publish(comparison(sweep, gathered, answers[0]), "comparison")
        sweep.publish(overview.summary(sweep, answers, no_signal), "summary")
        save(overview.timings(sweep, gathered), sweep.folder / "timings.png")
        if outputs.SENSITIVITY in outline.files:
            sweep.publish(sensitivity(sweep, answers[0]), "sensitivity")
        if outputs.PERCENTILES in outline.files:
            gathered.write_percentiles(sweep.folder / outputs.PERCENTILES)
    _draw_own_sets(sweep, outline)
