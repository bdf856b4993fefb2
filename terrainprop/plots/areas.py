"""The figures and the map files of a study of areas."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from terrainprop import maps
from terrainprop.plots import overview, parts, style
from terrainprop.plots.sensitivity import sensitivity
from terrainprop.plots.shape import Metric, draws_of, varying
from terrainprop.plots.sweep import Sweep
from terrainprop.results.files import open_result
from terrainprop.sweeps import outputs
from terrainprop.sweeps.gathering.areas import Maps
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.planning.axes import Axis
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.values import columns_of

_MOST_PANELS = 9
_MOST_DRAWN = 24  # of each kind of map; `terrainprop plot` draws any other
_WIDEST_DB = 100.0


def _by_name(axis: Axis) -> Axis:
    """A table of sites goes by their names, if they tell its rows apart."""
    names = columns_of(axis.name, axis.settings).get("transmitter.name", [])
    return axis._replace(labels=names) if len(set(names)) == len(axis.labels) else axis


class _Areas(Sweep):
    def __init__(self, sectors: Plan, layout: Layout) -> None:
        self.maps = Maps(sectors, layout.root / sectors.name)
        axes = list(map(_by_name, self.maps.plan.axes))
        super().__init__(replace(self.maps.plan, axes=axes), layout)

    def result(self, row: int) -> xr.Dataset:
        return self.maps.whole(row).to_dataset()


def _side_by_side(sweep: Sweep) -> Figure:
    count = len(sweep.plan.cases)
    rows = parts.spread_out(count, _MOST_PANELS).tolist()
    figure, panels = style.grid(
        len(rows), sweep.name + f": {len(rows)} of {count} cases" * (len(rows) < count), (4.4, 4.2)
    )
    results = [sweep.result(row) for row in rows]
    losses = np.concatenate([result["path_loss_db"].values.ravel() for result in results])
    low, high = np.nanpercentile(losses, (0.5, 99.5))
    for axes, row, result in zip(panels, rows, results, strict=True):
        look = {
            "cmap": "viridis_r",
            "vmin": low,
            "vmax": min(high, low + _WIDEST_DB),
            "rasterized": True,
        }
        mesh = axes.pcolormesh(result["x"] / 1e3, result["y"] / 1e3, result["path_loss_db"], **look)
        name = result["site_name"].item()
        labels = {k: v for k, v in sweep.plan.labels(row).items() if not (name and k == "case")}
        title = ", ".join(filter(None, [style.plain(name), style.case_label(labels)]))
        axes.set(xlabel="East (km)", ylabel="North (km)", aspect=1)
        axes.set_title(
            "\n".join(style.titled("", title, width=45).splitlines()[1:]), fontsize="medium"
        )
        axes.grid(False)
    figure.colorbar(mesh, ax=panels, label="Path loss (dB)", extend="both", shrink=0.8)
    return figure


def _export(path: Path) -> None:
    result = open_result(path)
    for suffix in (".png", ".tif", ".kmz", ".html"):
        maps.write_map(result, path.with_suffix(suffix))


def draw_areas(sectors: Plan, layout: Layout, outline: Outline) -> None:
    sweep = _Areas(sectors, layout)
    for kind in ("case", outputs.BEST_SERVER, outputs.DIFFERENCE):
        for number in range(1, _MOST_DRAWN + 1):
            if (path := sweep.maps.path(f"{kind}-{number}")).exists():
                _export(path)
        if f"{kind}.png" in outline.files:
            shutil.copyfile(sweep.maps.folder / f"{kind}-1.png", sweep.folder / f"{kind}.png")
    style.save(_side_by_side(sweep), sweep.folder / "comparison.png")
    with sweep.gathered() as gathered:
        covered = gathered.over_receivers("covered_area_km2", (5, 50, 95))
        metric = Metric("covered_area_km2", "Area covered (km²)", covered)
        if varying(sweep) or draws_of(sweep):
            figure = overview.across_cases(sweep, [metric], f"{sweep.name}: area covered")
            style.save(figure, sweep.folder / "summary.png")
        else:
            shutil.copyfile(sweep.maps.folder / "case-1.png", sweep.folder / "summary.png")
        style.save(overview.timings(sweep, gathered), sweep.folder / "timings.png")
        if outputs.SENSITIVITY in outline.files:
            style.save(sensitivity(sweep, metric), sweep.folder / outputs.SENSITIVITY)
