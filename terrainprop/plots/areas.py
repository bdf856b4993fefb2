"""The figures and the map files of a study of areas."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from terrainprop import maps
from terrainprop.flags import NO_SIGNAL
from terrainprop.graphics import plain
from terrainprop.plots import labels, overview, parts, style
from terrainprop.plots.sensitivity import sensitivity
from terrainprop.plots.shape import Metric, draws_of, varying
from terrainprop.plots.style import Look
from terrainprop.plots.sweep import Sweep
from terrainprop.results.files import open_result
from terrainprop.sweeps import outputs
from terrainprop.sweeps.gathering.areas import Maps
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.planning.axes import Axis
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.values import columns_of

_MOST_PANELS = 9
MOST_DRAWN = 24  # of each kind of map; `terrainprop plot` draws any other
_WIDEST_DB = 100.0
_NO_SIGNAL_GREY = "0.75"


def _by_name(axis: Axis) -> Axis:
    """A table of sites goes by their names, if they tell its rows apart."""
    names = columns_of(axis.name, axis.settings).get("transmitter.name", [])
    return axis._replace(labels=names) if len(set(names)) == len(axis.labels) else axis


class CaseFiles(Sweep):
    """A study whose cases are put together from parts, each in a file of its own."""

    def __init__(self, sectors: Plan, layout: Layout) -> None:
        self.maps = Maps(sectors, layout.root / sectors.name)
        axes = list(map(_by_name, self.maps.plan.axes))
        super().__init__(replace(self.maps.plan, axes=axes), layout)

    def result(self, row: int) -> xr.Dataset:
        return self.maps.whole(row).to_dataset()


def _panel_title(sweep: Sweep, row: int, result: xr.Dataset) -> str:
    name = result["site_name"].item() if result.sizes["site"] == 1 else ""
    settings = {k: v for k, v in sweep.plan.labels(row).items() if not (name and k == "case")}
    title = ", ".join(filter(None, [plain(name), labels.case_label(settings)]))
    return style.titled("", title, width=45).strip()


def _side_by_side(sweep: Sweep) -> Figure:
    count = len(sweep.plan.cases)
    rows = parts.spread_out(count, _MOST_PANELS).tolist()
    figure, panels = style.grid(
        len(rows), sweep.name + f": {len(rows)} of {count} cases" * (len(rows) < count), (4.4, 4.2)
    )
    results = [sweep.result(row) for row in rows]
    losses = np.concatenate([result["path_loss_db"].values.ravel() for result in results])
    low, high = np.percentile(losses[np.isfinite(losses)], (0.5, 99.5))
    scale: Look = {"cmap": "viridis_r", "vmin": low, "vmax": min(high, low + _WIDEST_DB)}
    for axes, row, result in zip(panels, rows, results, strict=True):
        x, y = result["x"] / 1e3, result["y"] / 1e3
        mesh = axes.pcolormesh(x, y, result["path_loss_db"], rasterized=True, **scale)
        if "flag" in result and (is_bound := result["flag"].isin(NO_SIGNAL)).any():
            grey = ListedColormap([_NO_SIGNAL_GREY])
            axes.pcolormesh(x, y, is_bound.where(is_bound), cmap=grey, rasterized=True)
            axes.plot([], [], "s", color=_NO_SIGNAL_GREY, label="no signal")
        axes.set(xlabel="East (km)", ylabel="North (km)", aspect=1)
        axes.set_title(_panel_title(sweep, row, result), fontsize="medium")
        axes.grid(False)
    label = labels.variable_label("path_loss_db")
    figure.colorbar(mesh, ax=panels, label=label, extend="both", shrink=0.8)
    style.shared_legend(figure)
    return figure


def _export(path: Path) -> None:
    result = open_result(path)
    for suffix in (".png", ".tif", ".kmz", ".html"):
        maps.write_map(result, path.with_suffix(suffix))


def draw_areas(sectors: Plan, layout: Layout, outline: Outline) -> None:
    sweep = CaseFiles(sectors, layout)
    for name in sweep.plan.cases[:MOST_DRAWN]:
        _export(sweep.maps.path(name))
    for kind in (outputs.BEST_SERVER, outputs.DIFFERENCE):
        paths = sorted(sweep.maps.folder.glob(f"{kind}-*.nc"), key=lambda p: (len(p.name), p.name))
        for path in paths[:MOST_DRAWN]:
            _export(path)
        if f"{kind}.png" in outline.files:
            shutil.copyfile(paths[0].with_suffix(".png"), sweep.folder / f"{kind}.png")
    sweep.publish(_side_by_side(sweep), "comparison")
    with sweep.gathered() as gathered:
        metric = Metric.read(gathered, "covered_area_km2")
        if varying(sweep.study) or draws_of(sweep.study):
            summary = overview.across_cases(sweep.study, [metric], f"{sweep.name}: area covered")
        else:
            summary = maps.draw(sweep.result(0))
        sweep.publish(summary, "summary")
        style.save(overview.timings(sweep, gathered), sweep.folder / "timings.png")
        if outputs.SENSITIVITY in outline.files:
            sweep.publish(sensitivity(sweep, metric), "sensitivity")
