"""The figures of a study of links, and the page or the map of each of its cases."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from terrainprop.plots import labels, overview, parts, style
from terrainprop.plots.areas import MOST_DRAWN, CaseFiles
from terrainprop.plots.link import draw_links, is_one_link, write_links
from terrainprop.plots.sensitivity import sensitivity
from terrainprop.plots.shape import Metric, draws_of, share_without_signal, varying
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps import outputs
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.planning.plan import Plan

_MOST_CURVES = 6
_MARGINS = ("margin_db", "return_margin_db")


def _of_the_best_site(result: xr.Dataset, by_margin: bool) -> np.ndarray:
    """At each point, among the sites in use."""
    result = result.isel(site=result["chosen"].values) if "chosen" in result else result
    if not by_margin:
        return np.asarray(result["path_loss_db"].min("site"))
    least = result[[name for name in _MARGINS if name in result]].to_dataarray().min("variable")
    return np.asarray(least.max("site"))


def _by_point(sweep: Sweep) -> Figure:
    """How many points each case would keep, were the threshold another."""
    count, swept = len(sweep.plan.cases), [key for key, own in sweep.axes.items() if len(own) > 1]
    rows = parts.spread_out(count, _MOST_CURVES).tolist()
    results = [sweep.result(row) for row in rows]
    by_margin = all("served" in result for result in results)
    title = sweep.name + f": {len(rows)} of {count} cases" * (len(rows) < count)
    figure, (axes,) = style.grid(1, title)
    for at, (row, result) in enumerate(zip(rows, results, strict=True)):
        every = _of_the_best_site(result, by_margin)
        values = np.sort(every[np.isfinite(every)])[:: -1 if by_margin else 1]
        label = labels.case_label({key: sweep.plan.labels(row)[key] for key in swept})
        shares = 100 * np.arange(len(values) + 1) / len(every)
        look: style.Look = {"color": style.COLOURS[at], "lw": 3 - 0.4 * at, "label": label}
        axes.step(np.append(values[:1], values), shares[: len(values) * 2], where="post", **look)
    if by_margin:
        axes.axvline(0, color="0.3", lw=0.8)
    what, side = ("Margin", "least") if by_margin else ("Path loss", "most")
    axes.set(
        xlabel=f"{what} from the best site in use (dB)", ylabel=f"Points with at {side} this (%)"
    )
    if swept:
        style.shared_legend(figure)
    return figure


def draw_networks(links: Plan, layout: Layout, outline: Outline) -> None:
    sweep = CaseFiles(links, layout)
    for row, name in enumerate(sweep.plan.cases[:MOST_DRAWN]):
        for suffix in (".png", ".html", ".kmz", ".geojson"):
            write_links(sweep.result(row), sweep.maps.path(name).with_suffix(suffix))
    study, first = sweep.study, sweep.result(0)
    with sweep.gathered() as gathered:
        names = overview.of_links(gathered, first.sizes["point"])
        is_bound = share_without_signal(study, gathered) if is_one_link(first) else 0.0
        metrics = [Metric.read(gathered, name, is_bound) for name in names]
        title, varies = f"{sweep.name}: {study.cases:,} cases", varying(study) or draws_of(study)
        summary = overview.across_cases(study, metrics, title) if varies else draw_links(first)
        sweep.publish(summary, "summary")
        if first.sizes["point"] > 1:
            comparison = _by_point(sweep)
        elif varies:
            loss = Metric.read(gathered, "path_loss_db", is_bound)
            comparison = overview.across_cases(study, [loss], title)
        else:
            comparison = draw_links(first)
        sweep.publish(comparison, "comparison")
        style.save(overview.timings(sweep, gathered), sweep.folder / "timings.png")
        if outputs.SENSITIVITY in outline.files:
            sweep.publish(sensitivity(sweep, metrics[0]), "sensitivity")
