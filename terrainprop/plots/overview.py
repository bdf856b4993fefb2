"""A study's summary and timings: one number for each case, in the form that suits the sweep."""

from collections.abc import Container, Iterable

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.plots import charts, style
from terrainprop.plots.shape import (
    LEVELS,
    Key,
    Metric,
    choose_panels,
    draws_of,
    varying,
    without_signal,
)
from terrainprop.plots.study import Study
from terrainprop.plots.sweep import Sweep
from terrainprop.results.digest import digest
from terrainprop.sweeps.gathering.percentiles import Gathered, percentiles

_MOST_PANELS = 9
_MOST_LINES = 7
_MOST_METRICS = 4
_TALL_INCHES, _MOST_TALL_PANELS = 6.0, 3
_POWER, _AREA, _SERVED = "received_power_dbm", "covered_area_km2", "served_percent"
_ANSWERS = (
    *(_POWER, "path_loss_db", "energy_path_loss_db", "rms_delay_spread_s", "fidelity"),
    *("rms_error_db", "mean_error_db", "std_error_db"),
)


def _answering(held: Container[str], keys: Iterable[str]) -> list[str]:
    """The main answer first: the loss, or the received power if a power or a gain varies."""
    powered = any(key.endswith(("_dbm", "_dbi")) for key in keys)
    names = [name for name in _ANSWERS if name in held and (name != _POWER or powered)]
    return names[:_MOST_METRICS]


def of_links(held: Container[str] | Gathered, points: int) -> list[str]:
    """What answers a study of links: the points served, or a link's margins and outages."""
    if points > 1 and _SERVED in held:
        return [_SERVED]
    names = "margin_db", "return_margin_db", "rain_outage_percent", "multipath_outage_percent"
    return [name for name in names if name in held] or ["path_loss_db"]


def answers(sweep: Sweep, gathered: Gathered, no_signal: Floats) -> list[Metric]:
    held = [name for name in _ANSWERS if name in gathered]
    names = _answering(held, (key for axis in sweep.plan.axes for key in axis.keys))
    return [Metric.read(gathered, name, no_signal) for name in names]


def _only_draws(study: Study, metric: Metric, title: str) -> Figure:
    values = metric.medians.ravel()
    columns = list(study.drawn.items())[: _MOST_PANELS - 1]
    figure, panels = style.grid(1 + len(columns), title)
    charts.distribution(panels[0], metric, metric.values[..., 1].ravel(), "draws")
    for axes, (key, drawn) in zip(panels[1:], columns, strict=True):
        charts.scatter(axes, metric, values, key, list(map(float, drawn)))
    return figure


def _is_heat_map(keys: list[Key]) -> bool:
    return len(keys) == 2 and (keys[1].is_numeric or len(keys[1].labels) > _MOST_LINES)


def _height_inches(keys: list[Key]) -> float:
    """Of a panel, with room for the names down its side."""
    is_heat_map, side = _is_heat_map(keys), keys[-1 if _is_heat_map(keys) else 0]
    names = 0 if side.is_numeric else len(side.labels)
    rows = min(names, charts.MOST_NAMES) if is_heat_map or names <= charts.MOST_NAMES else 0
    return max(3.4, 1 + rows * (0.3 if rows <= 20 else 0.19))


def across_cases(study: Study, metrics: list[Metric], title: str, remark: str = "") -> Figure:
    """Lines against a number, a ranking of names, a heat map for two long keys, and panels for
    further keys; bands for draws."""
    draws = draws_of(study)
    keys = varying(study)[: 1 if draws else 2]
    if not keys:
        return _only_draws(study, metrics[0], style.titled(title, remark))
    if _is_heat_map(keys) and not keys[0].is_numeric:
        keys.reverse()  # the longer list of names reads better down the side
    shown, by = keys + ([draws] if draws else []), keys[1] if keys[1:] else None
    height = _height_inches(keys)
    most = _MOST_TALL_PANELS if height > _TALL_INCHES else _MOST_PANELS
    panels, held = choose_panels(study, shown, most)
    pairs = [(panel, metric) for panel in panels for metric in metrics[: 1 if panels[1:] else most]]
    figure, grid = style.grid(len(pairs), style.titled(title, held, remark), (5.0, height))
    for axes, (panel, whole) in zip(grid, pairs, strict=True):
        metric = whole.at(panel.where, shown)
        if draws:
            charts.bands_against(axes, metric, keys[0])
        elif _is_heat_map(keys):
            values = [whole.medians[each.where][~whole.is_bound[each.where]] for each in panels]
            scale = charts.colour_scale(metric, np.concatenate(values))
            mesh = charts.heat_map(axes, metric, keys[0], keys[1], scale)
            if not panels[1:] or axes is grid[-1]:
                bar = figure.colorbar(mesh, ax=grid if panels[1:] else axes, label=metric.label)
                if metric.is_log:
                    charts.plain_log(bar.ax.yaxis, whole.medians)
        elif keys[0].is_numeric:
            charts.lines(axes, metric, keys[0], by)
        else:
            charts.ranking(axes, metric, metric.values, keys[0], "receivers", by)
        axes.set_title(panel.title, fontsize="small")
    style.shared_legend(figure)
    return figure


def _without_signal(study: Study, no_signal: Floats) -> str:
    share = no_signal[study.present].mean()
    return f"{100 * share:.0f} % of the receivers have no signal" if share >= 0.01 else ""


def _medians(study: Study, metrics: list[Metric], no_signal: Floats) -> Figure:
    many = bool((metrics[0].values[..., 0] < metrics[0].values[..., 2]).any())
    title = f"{study.name}: {study.cases:,} cases" + ", each by its median receiver" * many
    return across_cases(study, metrics, title, _without_signal(study, no_signal))


def summary_of_dataset(sweep: xr.Dataset, name: str | None = None) -> Figure:
    """The summary of sweep.nc, or of a selection from it: of its main answers, or of `name`."""
    study = Study.of_dataset(sweep)
    held = [str(key) for key, each in sweep.data_vars.items() if each.dtype.kind == "f"]
    if name and name not in held:
        raise InputError(f"kind: this study has no variable {name!r}. Use {', '.join(held)}.")
    if not (varying(study) or draws_of(study)):
        raise InputError(
            "this sweep has only one case. Plot its result, which cases.csv names, or select more."
        )

    def by_case(name: str) -> Floats:
        return sweep[name].transpose(*study.axes, ...).values.reshape(*study.present.shape, -1)

    usual = [_AREA] if _AREA in held else _answering(held, map(str, sweep.coords))
    usual = of_links(held, sweep.sizes["point"]) if "point" in sweep.dims else usual
    names = [name] if name else usual
    is_flagged = "flag" in held and names not in ([_AREA], [_SERVED])  # they leave such levels out
    no_signal = without_signal(by_case("flag")) if is_flagged else np.zeros(study.present.shape)
    metrics = [Metric.of(each, percentiles(by_case(each), LEVELS), no_signal) for each in names]
    return _medians(study, metrics, no_signal)


def summary(sweep: Sweep, metrics: list[Metric], no_signal: Floats) -> Figure:
    if varying(sweep.study) or draws_of(sweep.study):
        return _medians(sweep.study, metrics, no_signal)
    result = sweep.result(0)
    figure, (axes,) = style.grid(1, sweep.name)
    if result["altitude_m"].size > 8:
        charts.distribution(axes, metrics[0], result[metrics[0].name].values, "receivers")
        axes.set_title(_without_signal(sweep.study, no_signal), fontsize="small")
    else:  # too few for a curve
        axes.text(0, 1, "\n".join(digest(result)), va="top", family="monospace", fontsize=11)
        axes.set_axis_off()
        figure.set_size_inches(10, 2.4)
    return figure


def timings(sweep: Sweep, gathered: Gathered) -> Figure:
    title = f"{sweep.name}: cost"
    if varying(sweep.study) or draws_of(sweep.study):
        metrics = [Metric.read(gathered, name) for name in ("solve_seconds", "segments")]
        return across_cases(sweep.study, [m for m in metrics if (m.medians > 0).any()], title)
    about = sweep.result(0).attrs
    seconds = [about["currents_seconds"], about["solve_seconds"] - about["currents_seconds"]]
    figure, (axes,) = style.grid(1, f"{title}, with {about['segments']:,} segments", (5.0, 1.6))
    names = ["First currents", "Receivers, and refinement"]
    axes.bar_label(axes.barh(names, seconds, color=style.COLOURS[0]), fmt=" %.2g s")
    axes.set(xlabel="Time (s)", ylim=(1.6, -0.6), xlim=(0, 1.15 * max(seconds)))
    return figure
