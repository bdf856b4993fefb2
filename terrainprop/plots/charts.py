"""Panels that show one number for each case: lines, heat maps, ranges and percentile bands."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from terrainprop.arrays import Floats
from terrainprop.plots import parts, style
from terrainprop.plots.shape import Key, Metric
from terrainprop.sweeps.gathering.percentiles import percentiles

BANDS = (5, 25, 50, 75, 95)
MOST_NAMES = 30  # along one axis

_MOST_WRITTEN = 48  # cells of a heat map that show their value
_MOST_MARKED = 25
_MOST_TICKS = 7
_INK = style.COLOURS[0]


def _numeric_axis(axis: Any, key: str, values: list[float]) -> Floats:
    """Label an axis with a swept number. Return the values in the axis's unit."""
    factor, label = style.axis_unit(key, values)
    scaled = np.array(values) / factor
    axis.set_label_text(label)
    if style.is_logarithmic(values):
        getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
        plain_log(axis, scaled)
    if len(values) <= _MOST_TICKS:
        axis.set_ticks(scaled, [f"{value:.4g}" for value in scaled])
        axis.set_ticks([], minor=True)
    return scaled


def plain_log(axis: Any, values: Floats) -> None:
    """Ticks such as 0.2 and 500, in place of powers of ten."""
    known = values[values > 0]
    ratio = known.max() / known.min() if known.size else 1
    steps = (1,) if ratio > 500 else (1, 2, 5) if ratio > 5 else (1, 1.5, 2, 3, 4, 6, 8)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
    axis.set_minor_formatter(NullFormatter())


def metric_axis(axis: Any, metric: Metric) -> None:
    axis.set_label_text(metric.label)
    if metric.is_log and (metric.medians > 0).any():
        getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
        plain_log(axis, metric.medians)
    elif hasattr(axis.get_major_formatter(), "set_useOffset"):
        axis.get_major_formatter().set_useOffset(False)


def lines(axes: Axes, metric: Metric, values: Floats, x: Key, by: Key | None) -> None:
    """`values` is [x] or [x, by]."""
    places, columns = _numeric_axis(axes.xaxis, x.name, x.labels), values.reshape(len(values), -1).T
    for number, column in enumerate(columns):
        look: dict[str, Any] = {"color": _INK, "marker": "o" if len(places) <= _MOST_MARKED else ""}
        if by:
            look = style.apart(number, len(columns), len(places))
            look |= {"color": style.colour_of(by.name, by.labels, number)}
            look |= {"label": style.case_label({by.name: by.labels[number]})}
        if (known := ~np.isnan(column)).any():
            axes.plot(places[known], column[known], **look)
    metric_axis(axes.yaxis, metric)


def _cells(axis: Any, key: Key) -> Floats:
    """Label one side of a heat map, and return the edges of its cells."""
    count = len(key.labels)
    if key.is_numeric and count > _MOST_TICKS:
        values, log = _numeric_axis(axis, key.name, key.labels), style.is_logarithmic(key.labels)
        middles = np.log(values) if log else values
        edges = np.interp(np.arange(count + 1) - 0.5, np.arange(count), middles)
        edges[[0, -1]] = 2 * middles[[0, -1]] - edges[[1, -2]]
        return np.asarray(np.exp(edges) if log else edges, float)
    upright = axis.axis_name == "y"
    ticks = parts.spread_out(count, MOST_NAMES if upright else 12)
    factor, label = style.axis_unit(key.name, key.labels) if key.is_numeric else (1, key.name)
    names = [f"{key.labels[t] / factor:.4g}" if key.is_numeric else key.text(t) for t in ticks]
    slanted = not upright and sum(map(len, names)) > 36
    look: dict[str, Any] = {"rotation": 30, "ha": "right"} if slanted else {}
    axis.set_ticks(ticks, names, fontsize="small" if slanted or len(ticks) > 12 else None, **look)
    axis.set_label_text(label)
    return np.linspace(-0.5, count - 0.5, count + 1)


def colour_scale(metric: Metric, values: Floats) -> Normalize:
    known = values[values > 0 if metric.is_log else ~np.isnan(values)]
    low, high = (known.min(), known.max()) if known.size else (1, 1)
    if metric.is_log:
        return LogNorm(low, max(high, 1.5 * low))
    # Differences too small to matter must not look large.
    least = 1.0 if metric.name.endswith(("_db", "_dbm")) else 0.05 * (abs(high) or 1)
    spare = max(least - (high - low), 0) / 2
    return Normalize(low - spare, high + spare)


def heat_map(axes: Axes, values: Floats, x: Key, y: Key, scale: Normalize) -> Any:
    """`values` is [x, y]. Return what a colour bar needs."""
    across, up = _cells(axes.xaxis, x), _cells(axes.yaxis, y)
    mesh = axes.pcolormesh(across, up, values.T, norm=scale, cmap="viridis", rasterized=True)
    axes.grid(False)
    even = all(not key.is_numeric or len(key.labels) <= _MOST_TICKS for key in (x, y))
    for (i, j), value in np.ndenumerate(values) if even and values.size <= _MOST_WRITTEN else ():
        if not np.isnan(value):
            colour = (
                "black"
                if (value <= 0 and isinstance(scale, LogNorm)) or scale(value) > 0.55
                else "white"
            )
            axes.text(i, j, style.number(value), ha="center", va="center", color=colour, fontsize=9)
    return mesh


def ranges(axes: Axes, metric: Metric, levels: Floats, key: Key, of: str) -> None:
    """`levels` is [name, percentile]: 5, 50 and 95, or those of BANDS. `of` is what varies."""
    middle = levels.shape[1] // 2
    order = np.argsort(levels[:, middle], kind="stable")
    order = order[~np.isnan(levels[order, middle])]
    if len(order) > MOST_NAMES:
        bands(axes, np.linspace(1, len(order), len(order)), levels[order], of)
        ends = f"lowest: {key.text(order[0])}\nhighest: {key.text(order[-1])}"
        axes.text(0.02, 0.97, ends, va="top", transform=axes.transAxes, fontsize="small")
        axes.set_xlabel(f"{key.name}, in order of the median")
        metric_axis(axes.yaxis, metric)
        return
    for place, index in enumerate(order):
        colour = style.colour_of(key.name, key.labels, index) if key.name == "method" else _INK
        own = levels[index]
        for inset in range(middle) if own[0] < own[-1] else ():
            label = f"{BANDS[inset]} to {BANDS[-1 - inset]} % of {of}"
            look: dict[str, Any] = {"lw": 3 + 4 * inset, "alpha": 0.3, "solid_capstyle": "butt"}
            axes.plot(own[[inset, -1 - inset]], [place, place], color=colour, **look)
            axes.plot([], [], color=_INK, label=label, **look)
        axes.plot(own[middle], place, "o", color=colour)
        text = style.number(own[middle])
        offset: dict[str, Any] = {"xytext": (0, 5), "textcoords": "offset points"}
        axes.annotate(text, (own[middle], place), ha="center", fontsize="x-small", **offset)
    axes.set_yticks(range(len(order)), [key.text(index) for index in order], fontsize="small")
    axes.set(ylabel=key.name, ylim=(len(order) - 0.4, -0.7))
    axes.margins(x=0.08)
    metric_axis(axes.xaxis, metric)


def bands(axes: Axes, x: Floats, levels: Floats, of: str, upright: bool = False) -> None:
    """`levels` is [x, percentile], as for `ranges`. With `upright`, x runs up the panel."""
    middle, fill = levels.shape[1] // 2, axes.fill_betweenx if upright else axes.fill_between
    levels = np.where(np.isfinite(levels), levels, np.nan)
    for inset in range(middle) if (levels[:, 0] < levels[:, -1]).any() else ():
        label = f"{BANDS[inset]} to {BANDS[-1 - inset]} % of {of}"
        colour = ("#C6DBEF", "#6BAED6")[inset]
        fill(x, levels[:, inset], levels[:, -1 - inset], color=colour, lw=0, label=label)
    points = (levels[:, middle], x) if upright else (x, levels[:, middle])
    marker = "o" if len(x) <= _MOST_MARKED else ""
    axes.plot(*points, color=_INK, lw=1.2, marker=marker, ms=4, label="median")


def bands_against(axes: Axes, metric: Metric, values: Floats, x: Key) -> None:
    """`values` is [x, draw]."""
    levels = percentiles(values, BANDS)
    if x.is_numeric:
        bands(axes, _numeric_axis(axes.xaxis, x.name, x.labels), levels, "draws")
        metric_axis(axes.yaxis, metric)
    else:
        ranges(axes, metric, levels, x, "draws")


def distribution(axes: Axes, metric: Metric, values: Floats, of: str) -> None:
    """The share of `values` below each level, with its percentiles written in."""
    known = values[~np.isnan(values)]
    ranked = np.sort(known[np.isfinite(known)])
    shares = np.arange(len(ranked) + 1) / max(len(known), 1)
    if len(ranked):
        axes.step(np.insert(ranked, 0, ranked[0]), shares, where="post", color=_INK)
        found = percentiles(known, BANDS)
        rows = (f"{level} %: {style.number(v)}" for level, v in zip(BANDS, found, strict=True))
        axes.text(0.03, 0.96, "\n".join(rows), va="top", transform=axes.transAxes, fontsize="small")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(ylabel=f"Share of {of} below", ylim=(0, 1.02))
    metric_axis(axes.xaxis, metric._replace(is_log=False))


def scatter(axes: Axes, metric: Metric, values: Floats, key: str, drawn: list[float]) -> None:
    factor, label = style.axis_unit(key, drawn)
    size = 4 if len(drawn) < 300 else 2
    look: dict[str, Any] = {"ms": size, "mew": 0, "alpha": 0.6, "rasterized": True}
    axes.plot(np.array(drawn) / factor, values, "o", color=_INK, **look)
    if style.is_logarithmic(drawn):
        axes.set_xscale("log")
        plain_log(axes.xaxis, np.array(drawn) / factor)
    axes.set_xlabel(label)
    metric_axis(axes.yaxis, metric)
