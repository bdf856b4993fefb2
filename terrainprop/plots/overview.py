"""A study's summary and timings: one number for each case, in the form that suits the sweep."""

import numpy as np
from matplotlib.figure import Figure

from terrainprop.arrays import Floats
from terrainprop.plots import charts, style
from terrainprop.plots.shape import Key, Metric, choose_panels, draws_of, varying
from terrainprop.plots.sweep import Sweep
from terrainprop.results.digest import digest
from terrainprop.sweeps.gathering.percentiles import Gathered
from terrainprop.sweeps.planning.values import columns_of

_MOST_PANELS = 9
_MOST_LINES = 7
_MOST_METRICS = 4
_TALL_INCHES, _MOST_TALL_PANELS = 6.0, 3
_POWER = "received_power_dbm"
_ANSWERS = (
    *(_POWER, "path_loss_db", "energy_path_loss_db", "rms_delay_spread_s", "fidelity"),
    *("rms_error_db", "mean_error_db", "std_error_db"),
)


def answers(sweep: Sweep, gathered: Gathered, no_signal: Floats) -> list[Metric]:
    """The main answer first: the loss, or the received power if a power or a gain varies."""
    keys = [key for axis in sweep.plan.axes for key in axis.keys]
    powered = any(key.endswith(("_dbm", "_dbi")) for key in keys)
    names = [name for name in _ANSWERS if name in gathered and (name != _POWER or powered)]
    return [Metric.read(gathered, name, no_signal) for name in names[:_MOST_METRICS]]


def _only_draws(sweep: Sweep, metric: Metric, title: str) -> Figure:
    axis, values = sweep.plan.axes[-1], metric.medians.ravel()
    columns = list(columns_of(axis.name, axis.settings).items())[: _MOST_PANELS - 1]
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


def across_cases(sweep: Sweep, metrics: list[Metric], title: str, remark: str = "") -> Figure:
    """Lines against a number, a ranking of names, a heat map for two long keys, and panels for
    further keys; bands for draws."""
    draws = draws_of(sweep)
    keys = varying(sweep)[: 1 if draws else 2]
    if not keys:
        return _only_draws(sweep, metrics[0], style.titled(title, remark))
    if _is_heat_map(keys) and not keys[0].is_numeric:
        keys.reverse()  # the longer list of names reads better down the side
    shown, by = keys + ([draws] if draws else []), keys[1] if keys[1:] else None
    height = _height_inches(keys)
    most = _MOST_TALL_PANELS if height > _TALL_INCHES else _MOST_PANELS
    panels, held = choose_panels(sweep, shown, most)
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


def summary(sweep: Sweep, metrics: list[Metric], no_signal: Floats) -> Figure:
    share = no_signal[sweep.plan.rows >= 0].mean()
    remark = f"{100 * share:.0f} % of the receivers have no signal" * int(share >= 0.01)
    if varying(sweep) or draws_of(sweep):
        many = bool((metrics[0].values[..., 0] < metrics[0].values[..., 2]).any())
        title = (
            f"{sweep.name}: {len(sweep.plan.cases):,} cases"
            + ", each by its median receiver" * many
        )
        return across_cases(sweep, metrics, title, remark)
    result = sweep.result(0)
    figure, (axes,) = style.grid(1, sweep.name)
    if result["altitude_m"].size > 8:
        charts.distribution(axes, metrics[0], result[metrics[0].name].values, "receivers")
        axes.set_title(remark, fontsize="small")
    else:  # too few for a curve
        axes.text(0, 1, "\n".join(digest(result)), va="top", family="monospace", fontsize=11)
        axes.set_axis_off()
        figure.set_size_inches(10, 2.4)
    return figure


def timings(sweep: Sweep, gathered: Gathered) -> Figure:
    title = f"{sweep.name}: cost"
    if varying(sweep) or draws_of(sweep):
        metrics = [Metric.read(gathered, name) for name in ("solve_seconds", "segments")]
        return across_cases(sweep, [m for m in metrics if (m.medians > 0).any()], title)
    about = sweep.result(0).attrs
    seconds = [about["currents_seconds"], about["solve_seconds"] - about["currents_seconds"]]
    figure, (axes,) = style.grid(1, f"{title}, with {about['segments']:,} segments", (5.0, 1.6))
    names = ["First currents", "Receivers, and refinement"]
    axes.bar_label(axes.barh(names, seconds, color=style.COLOURS[0]), fmt=" %.2g s")
    axes.set(xlabel="Time (s)", ylim=(1.6, -0.6), xlim=(0, 1.15 * max(seconds)))
    return figure
