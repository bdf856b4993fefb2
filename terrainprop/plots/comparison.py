"""The figures that every study gets."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from terrainprop.plots import parts, style
from terrainprop.plots.result import natural_kind, plot_result
from terrainprop.plots.sweep import Sweep
from terrainprop.results import open_result
from terrainprop.sweeps.layout import Entry
from terrainprop.sweeps.values import Label, units_of

_MOST_PANELS = 16
_MOST_MAPS = 6
_MOST_CURVES = 8
_MOST_TICKS = 16
_METRICS = {
    "path_loss_db": ("Path loss (dB)", 1.0),
    "energy_path_loss_db": ("Energy path loss (dB)", 1.0),
    "received_power_dbm": ("Received power (dBm)", 1.0),
    "mean_excess_delay_s": ("Mean excess delay (ns)", 1e9),
    "rms_delay_spread_s": ("RMS delay spread (ns)", 1e9),
    "coherence_bandwidth_hz": ("Coherence bandwidth (MHz)", 1e-6),
    "fidelity": ("Fidelity", 1.0),
    "mean_error_db": ("Mean error against measurement (dB)", 1.0),
    "std_error_db": ("Deviation against measurement (dB)", 1.0),
    "rms_error_db": ("RMS error against measurement (dB)", 1.0),
}

Group = tuple[dict[str, Label], list[Entry]]


def _varying(sweep: Sweep) -> list[str]:
    return [key for key, values in sweep.axes.items() if len(values) > 1]


def _grouped(entries: list[Entry], keys: list[str]) -> list[Group]:
    groups: dict[tuple[Label, ...], list[Entry]] = {}
    for entry in entries:
        groups.setdefault(tuple(entry.labels[key] for key in keys), []).append(entry)
    return [(dict(zip(keys, values, strict=True)), group) for values, group in groups.items()]


def _some(items: list[Any], most: int) -> list[Any]:
    return [items[index] for index in parts.spread_out(len(items), most)]


def _grid(count: int, title: str, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    columns = 1 if count == 1 else math.ceil(count**0.5)
    figure, grid = style.panels(math.ceil(count / columns), columns, title, size)
    for spare in grid.flat[count:]:
        spare.remove()
    return figure, list(grid.flat[:count])


def _title(sweep: Sweep, shown: int, remark: str = "") -> str:
    total = len(sweep.entries())
    return sweep.name + (f": {shown} of {total} cases" if shown < total else "") + remark


def _draw_case(axes: Axes, result: xr.Dataset, first: bool, **look: Any) -> str:
    """Draw the longest line of receivers, or the farthest one's pulse. Return which it was."""
    if "field" in result:
        lowest = int(np.argmax(parts.loss_of(result).notnull().values[-1]))
        receiver = result.isel(distance=-1, height=lowest)
        parts.draw_waveform(axes, receiver, **look)
        return parts.receiver_label(receiver)
    if natural_kind(result) == "height_gain":
        line = result.isel(distance=-1)
        parts.draw_curve(axes, line, parts.loss_of(line).values, line["height"].values, **look)
        axes.set(xlabel=parts.loss_label(result), ylabel=parts.height_label(result))
        axes.xaxis.set_inverted(True)
        return f"at {line['distance'].item():g} m"
    line = result.isel(height=0)
    parts.draw_curve(axes, line, line["distance"].values, parts.loss_of(line).values, **look)
    if first:
        parts.draw_free_space(axes, line)
        parts.draw_measurements(axes, result)
    axes.set(xlabel="Distance (m)", ylabel=parts.loss_label(result))
    axes.yaxis.set_inverted(True)
    return f"{line['height'].item():g} m high"


def _panel_title(labels: dict[str, Label], *more: str) -> str:
    return "\n".join([*(style.case_label({k: v}) for k, v in labels.items()), *more])


def _maps(sweep: Sweep) -> Figure:
    groups = _some(_grouped(sweep.entries(), _varying(sweep)), _MOST_MAPS)
    figure, panels = _grid(len(groups), _title(sweep, len(groups)), (6.5, 3.6))
    for axes, (labels, (entry,)) in zip(panels, groups, strict=True):
        result = open_result(entry.result)
        if natural_kind(result) == "map":
            parts.draw_map(axes, result)
        else:
            _draw_case(axes, result, True)
        axes.set_title(_panel_title(labels), fontsize="small")
    return figure


def comparison(sweep: Sweep) -> Figure:
    """One curve for each method, or for each value of the first key; a panel for the other keys."""
    keys, example = _varying(sweep), sweep.case()
    if not keys:
        return plot_result(example)
    if natural_kind(example) == "map":
        figure = _maps(sweep)
        style.shared_legend(figure)
        return figure
    key = "method" if "method" in keys else keys[0]
    values = _some(sweep.axes[key], _MOST_CURVES)
    entries = [entry for value in values for entry in sweep.entries({key: value})]
    groups = _grouped(entries, [other for other in keys if other != key])
    groups = _some(sorted(groups, key=lambda group: list(group[0].values())), _MOST_PANELS)
    title = _title(sweep, sum(len(group) for _, group in groups))
    figure, panels = _grid(len(groups), title, (5.0, 3.3))
    for axes, (labels, group) in zip(panels, groups, strict=True):
        places = set()
        for entry in group:
            value = entry.labels[key]
            number = values.index(value)
            colour = style.METHOD_COLOURS[str(value)] if key == "method" else style.COLOURS[number]
            look = {"color": colour, "ls": style.DASHES[number % 3]}
            label = style.case_label({key: value})
            result = open_result(entry.result)
            places.add(_draw_case(axes, result, entry is group[0], label=label, **look))
        known = len(places) > 1 or "receivers.height_m" in labels
        where = [] if known else [f"receiver {places.pop()}"]
        axes.set_title(_panel_title(labels, *where), fontsize="small")
    style.shared_legend(figure)
    return figure


def _abscissa(sweep: Sweep) -> str | None:
    """The key with the most values; the method only if nothing else varies."""
    keys = _varying(sweep)
    return max(keys, key=lambda key: (key != "method", len(sweep.axes[key])), default=None)


def _series(sweep: Sweep, key: str | None) -> Iterator[tuple[dict[str, Any], list[Entry]]]:
    """The entries that differ only by `key`, and how to draw them."""
    others = [other for other in _varying(sweep) if other != key]
    groups = _grouped(sweep.entries(), others)
    groups = _some(groups, 4 * _MOST_CURVES)
    variants: list[dict[str, Label]] = []
    for number, (labels, group) in enumerate(groups):
        colour, turn = style.COLOURS[number % len(style.COLOURS)], number // len(style.COLOURS)
        if "method" in labels:
            rest = {k: v for k, v in labels.items() if k != "method"}
            variants += [rest] * (rest not in variants)
            colour, turn = style.METHOD_COLOURS[str(labels["method"])], variants.index(rest)
        look = {"color": colour, "ls": style.DASHES[turn % 4], "marker": "os^vD"[turn % 5], "ms": 4}
        yield look | {"label": style.case_label(labels), "lw": 1}, group


def _against_key(axes: Axes, sweep: Sweep, variable: xr.DataArray, scale: float = 1.0) -> int:
    """Draw the median over each case's receivers. Return how many cases were drawn."""
    key, drawn = _abscissa(sweep), 0
    values: list[Any] = sweep.axes[key] if key else [sweep.name]
    numeric = isinstance(values[0], float)
    for look, group in _series(sweep, key):
        x: list[Any] = [entry.labels[key] if key else sweep.name for entry in group]
        y = [_median(variable[entry.position].values) * scale for entry in group]
        if not numeric:
            x, look = [values.index(value) for value in x], look | {"ls": "", "ms": 6}
        axes.plot(x, y, **look)
        if key == "method":
            axes.scatter(x, y, c=[style.METHOD_COLOURS[values[at]] for at in x], s=50, zorder=3)
        drawn += len(group)
    if not numeric:
        ticks = parts.spread_out(len(values), _MOST_TICKS)
        names = [style.value_label(key or "", values[tick]) for tick in ticks]
        axes.set_xticks(ticks, names, rotation=25, ha="right", fontsize="small")
        axes.set_xlim(-0.5, len(values) - 0.5)
    elif values[0] > 0 and values[-1] > 30 * values[0]:
        axes.set_xscale("log")
    units = units_of(key or "")
    if numeric and units in ("Hz", "s"):
        axes.xaxis.set_major_formatter(EngFormatter())
    axes.set_xlabel((key or "study") + (f" ({units})" if units != "1" else ""))
    return drawn


def _median(values: Any) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def _across_cases(sweep: Sweep, metrics: dict[str, tuple[str, float]], remark: str) -> Figure:
    with sweep.gathered() as dataset:
        names = [name for name in metrics if name in dataset]
        figure, panels = _grid(len(names), "", (5.0, 3.4))
        for axes, name in zip(panels, names, strict=True):
            drawn = _against_key(axes, sweep, dataset[name], metrics[name][1])
            axes.set_ylabel(metrics[name][0])
    figure.suptitle(_title(sweep, drawn, remark))
    figure.set_figheight(figure.get_figheight() + 0.1 * len(panels[0].lines))
    style.shared_legend(figure)
    return figure


def summary(sweep: Sweep) -> Figure:
    return _across_cases(sweep, _METRICS, " (medians over each case's receivers)")


def timings(sweep: Sweep) -> Figure:
    metrics = {"solve_seconds": ("Currents and receivers (s)", 1.0), "segments": ("Segments", 1.0)}
    figure = _across_cases(sweep, metrics, " (cost)")
    figure.axes[0].set_yscale("log")
    figure.axes[1].set_ylim(bottom=0)
    return figure
