"""Draw all of a study's figures."""

import importlib

from terrainprop.plots import comparison
from terrainprop.plots.style import save
from terrainprop.plots.sweep import Sweep


def draw_study(sweep: Sweep, figure_sets: list[str]) -> None:
    for draw in (comparison.comparison, comparison.summary, comparison.timings):
        save(draw(sweep), sweep.folder / f"{draw.__name__}.png")
    for name in figure_sets:
        importlib.import_module(f"terrainprop.plots.studies.{name}").draw(sweep)
