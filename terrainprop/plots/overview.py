"""summary.png and timings.png: one number for each case, in the form that suits the sweep."""

import numpy as np
from matplotlib.figure import Figure

from terrainprop.plots import charts, style
from terrainprop.plots.shape import Key, Metric, choose_panels, draws_of, in_order, varying
from terrainprop.plots.sweep import Sweep
from terrainprop.results.digest import digest
from terrainprop.results.trust import FLOOR
from terrainprop.sweeps.gathering.percentiles import Gathered
from terrainprop.sweeps.planning.values import columns_of

_MOST_PANELS = 9
_MOST_LINES = 7
_MOST_METRICS = 4
_LEVELS = (5, 50, 95)
_POWER = "received_power_dbm"
_ANSWERS = {
    _POWER: ("Received power (dBm)", 1.0),
    "path_loss_db": ("Path loss (dB)", 1.0),
    "energy_path_loss_db": ("Energy path loss (dB)", 1.0),
    "rms_delay_spread_s": ("RMS delay spread (ns)", 1e9),
    "fidelity": ("Fidelity", 1.0),
    "rms_error_db": ("RMS error against measurement (dB)", 1.0),
    "mean_error_db": ("Mean error against measurement (dB)", 1.0),
    "std_error_db": ("Deviation against measurement (dB)", 1.0),
}


def answers(sweep: Sweep, gathered: Gathered) -> list[Metric]:
    """The main answer first: the loss, or the received power if a power or a gain varies."""
    keys = [key for axis in sweep.plan.axes for key in axis.keys]
    powered = any(key.endswith(("_dbm", "_dbi")) for key in keys)
    names = [name for name in _ANSWERS if name in gathered and (name != _POWER or powered)]
    return [
        Metric(name, _ANSWERS[name][0], gathered.over_receivers(name, _LEVELS) * _ANSWERS[name][1])
        for name in names[:_MOST_METRICS]
    ]


def _only_draws(sweep: Sweep, metric: Metric, title: str) -> Figure:
    axis, values = sweep.plan.axes[-1], metric.medians.ravel()
    columns = list(columns_of(axis.name, axis.settings).items())[: _MOST_PANELS - 1]
    figure, panels = style.grid(1 + len(columns), title)
    charts.distribution(panels[0], metric, metric.values[..., 1].ravel(), "draws")
    for axes, (key, drawn) in zip(panels[1:], columns, strict=True):
        charts.scatter(axes, metric, values, key, list(map(float, drawn)))
    return figure


def _is_heat_map(keys: list[Key]) -> bool:
    few_names = not keys[-1].is_numeric and len(keys[-1].labels) <= _MOST_LINES
    return len(keys) == 2 and not (keys[0].is_numeric and few_names)


def across_cases(sweep: Sweep, metrics: list[Metric], title: str, remark: str = "") -> Figure:
    """A line against one number, a heat map for two, and panels for more; bands for draws."""
    draws = draws_of(sweep)
    keys = varying(sweep)[: 1 if draws else 2]
    if not keys:
        return _only_draws(sweep, metrics[0], style.titled(title, remark))
    if not any(key.is_numeric for key in keys):
        keys.reverse()  # the longer list of names reads better down the side
    shown = keys + ([draws] if draws else [])
    panels, held = choose_panels(sweep, shown, _MOST_PANELS)
    pairs = [(panel, metric) for panel in panels for metric in metrics[: 1 if panels[1:] else None]]
    names = 0 if keys[-1].is_numeric else len(keys[-1].labels)
    height = max(3.4, 1 + 0.24 * names * (names <= charts.MOST_NAMES))
    figure, grid = style.grid(len(pairs), style.titled(title, held, remark), (5.0, height))
    for axes, (panel, metric) in zip(grid, pairs, strict=True):
        values = in_order(metric.medians[panel.where], shown)
        if draws:
            charts.bands_against(axes, metric, values, keys[0])
        elif _is_heat_map(keys):
            scale = charts.colour_scale(metric, np.array([metric.medians[p.where] for p in panels]))
            mesh = charts.heat_map(axes, values, keys[0], keys[1], scale)
            if not panels[1:] or axes is grid[-1]:
                bar = figure.colorbar(mesh, ax=grid if panels[1:] else axes, label=metric.label)
                if metric.is_log:
                    charts.plain_log(bar.ax.yaxis, metric.medians)
        elif keys[0].is_numeric:
            charts.lines(axes, metric, values, keys[0], keys[1] if keys[1:] else None)
        else:
            charts.ranges(axes, metric, metric.values[panel.where], keys[0], "receivers")
        axes.set_title(panel.title, fontsize="small")
    style.shared_legend(figure)
    return figure


def summary(sweep: Sweep, gathered: Gathered, metrics: list[Metric]) -> Figure:
    if varying(sweep) or draws_of(sweep):
        many = bool((metrics[0].values[..., 0] < metrics[0].values[..., 2]).any())
        title = (
            f"{sweep.name}: {len(sweep.plan.cases):,} cases"
            + ", each by its median receiver" * many
        )
        floor = gathered.share_flagged(FLOOR)
        remark = f"{100 * floor:.2g} % of the receivers are numerical floor" * (floor >= 0.01)
        return across_cases(sweep, metrics, title, remark)
    result = sweep.result(0)
    figure, (axes,) = style.grid(1, sweep.name)
    if result["altitude_m"].size > 8:
        charts.distribution(axes, metrics[0], result[metrics[0].name].values.ravel(), "receivers")
    else:  # too few for a curve
        axes.text(0, 1, "\n".join(digest(result)), va="top", family="monospace", fontsize=11)
        axes.set_axis_off()
        figure.set_size_inches(10, 2.4)
    return figure


def timings(sweep: Sweep, gathered: Gathered) -> Figure:
    title = f"{sweep.name}: cost"
    if varying(sweep) or draws_of(sweep):
        labels = {"solve_seconds": "Currents and receivers (s)", "segments": "Segments"}
        metrics = [Metric(n, t, gathered.over_receivers(n, _LEVELS)) for n, t in labels.items()]
        metrics[0] = metrics[0]._replace(is_log=True)
        return across_cases(sweep, [m for m in metrics if (m.medians > 0).any()], title)
    about = sweep.result(0).attrs
    seconds = [about["currents_seconds"], about["solve_seconds"] - about["currents_seconds"]]
    figure, (axes,) = style.grid(1, f"{title}, with {about['segments']:,} segments", (5.0, 1.6))
    names = ["First currents", "Receivers, and refinement"]
    axes.bar_label(axes.barh(names, seconds, color=style.COLOURS[0]), fmt=" %.2g s")
    axes.set(xlabel="Time (s)", ylim=(1.6, -0.6), xlim=(0, 1.15 * max(seconds)))
    return figure
