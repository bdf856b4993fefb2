"""Panels that show one number for each case: lines, heat maps, ranges and percentile bands."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import (
    FuncFormatter,
    LogLocator,
    NullFormatter,
    PercentFormatter,
    ScalarFormatter,
)

from terrainprop.arrays import Floats, Integers
from terrainprop.flags import Flag
from terrainprop.plots import labels, parts, style
from terrainprop.plots.shape import Key, Metric
from terrainprop.plots.style import Look
from terrainprop.sweeps.gathering.percentiles import percentiles

BANDS = (5, 25, 50, 75, 95)
MOST_NAMES = 60  # down the side of a panel

_MOST_WRITTEN = 48  # cells of a heat map that show their value
_MOST_MARKED = 25  # points of a line that get a mark, or of a list that show their value
_MOST_TICKS = 7
_INK = style.COLOURS[0]


def _numeric_axis(axis: XAxis | YAxis, key: str, values: list[float]) -> Floats:
    """Label an axis with a swept number. Return the values in the axis's unit."""
    factor, label = labels.key_axis(key, values)
    scaled = np.array(values) / factor
    axis.set_label_text(label)
    if style.is_logarithmic(values):
        getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
        plain_log(axis, scaled)
    if len(values) <= _MOST_TICKS:
        axis.set_ticks(scaled, [f"{value:.4g}" for value in scaled])
        axis.set_ticks([], minor=True)
    return scaled


def plain_log(axis: XAxis | YAxis, values: Floats) -> None:
    """Ticks such as 0.2 and 500, in place of powers of ten."""
    known = values[values > 0]
    ratio = known.max() / known.min() if known.size else 1
    steps = (1,) if ratio > 500 else (1, 2, 5) if ratio > 5 else (1, 1.5, 2, 3, 4, 6, 8)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
    axis.set_minor_formatter(NullFormatter())


def metric_axis(axis: XAxis | YAxis, metric: Metric) -> None:
    axis.set_label_text(metric.label)
    if metric.is_log and (metric.medians > 0).any():
        getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
        plain_log(axis, metric.medians)
    elif isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
        formatter.set_useOffset(False)


def mark_bounds(axes: Axes, x: Floats, y: Floats) -> None:
    """Cross out the cases that have no signal."""
    if np.isfinite(x + y).any():
        look: Look = style.flag_mark(Flag.FLOOR) | {"ms": 7, "color": style.REFERENCE}
        axes.plot(x, y, label="no signal: the value is only a bound", **look)


def series_look(by: Key | None, number: int, points: float = 1) -> Look:
    """How to draw the cases that have one value of the key `by`, or all if there is none."""
    if by is None:
        return {"color": _INK, "marker": "o" if points <= _MOST_MARKED else ""}
    colour = style.colour_of(by.name, by.labels, number)
    return style.apart(number, len(by.labels), points) | {
        "color": colour,
        "label": by.setting(number),
    }


def lines(axes: Axes, metric: Metric, x: Key, by: Key | None) -> None:
    """The metric is [x] or [x, by]."""
    places = _numeric_axis(axes.xaxis, x.name, x.numbers)
    for number, column in enumerate(metric.medians.reshape(len(places), -1).T):
        if (known := ~np.isnan(column)).any():
            axes.plot(places[known], column[known], **series_look(by, number, len(places)))
    mark_bounds(axes, places[np.nonzero(metric.is_bound)[0]], metric.medians[metric.is_bound])
    metric_axis(axes.yaxis, metric)


def _cells(axis: XAxis | YAxis, key: Key) -> Floats:
    """Label one side of a heat map, and return the edges of its cells."""
    count = len(key.labels)
    if key.is_numeric and count > _MOST_TICKS:
        values, log = _numeric_axis(axis, key.name, key.numbers), style.is_logarithmic(key.numbers)
        middles = np.log(values) if log else values
        edges = np.interp(np.arange(count + 1) - 0.5, np.arange(count), middles)
        edges[[0, -1]] = 2 * middles[[0, -1]] - edges[[1, -2]]
        return np.asarray(np.exp(edges) if log else edges, float)
    upright = isinstance(axis, YAxis)
    ticks = parts.spread_out(count, MOST_NAMES if upright else 12)
    factor, label = labels.key_axis(key.name, key.numbers) if key.is_numeric else (1, key.title)
    names = [f"{key.numbers[t] / factor:.4g}" if key.is_numeric else key.text(t) for t in ticks]
    slanted = not upright and sum(map(len, names)) > 36
    look: Look = {"rotation": 30, "ha": "right"} if slanted else {}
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


def heat_map(axes: Axes, metric: Metric, x: Key, y: Key, scale: Normalize) -> QuadMesh:
    """The metric is [x, y]. A case that has no signal is crossed out, and has no colour."""
    across, up = _cells(axes.xaxis, x), _cells(axes.yaxis, y)
    values = np.where(metric.is_bound, np.nan, metric.medians)
    mesh = axes.pcolormesh(across, up, values.T, norm=scale, cmap="viridis", rasterized=True)
    axes.grid(False)
    i, j = np.nonzero(metric.is_bound)
    mark_bounds(axes, (across[i] + across[i + 1]) / 2, (up[j] + up[j + 1]) / 2)
    even = all(not key.is_numeric or len(key.labels) <= _MOST_TICKS for key in (x, y))
    for cell in np.argwhere(~np.isnan(values)) if even and values.size <= _MOST_WRITTEN else ():
        value = values[*cell]
        is_light = (value <= 0 and isinstance(scale, LogNorm)) or scale(value) > 0.55
        look: Look = {"color": "black" if is_light else "white", "ha": "center", "va": "center"}
        axes.text(cell[0], cell[1], labels.number(value), fontsize=9, **look)
    return mesh


def _long_ranking(axes: Axes, levels: Floats, order: Integers, key: Key, by: Key | None) -> None:
    """Too many names to write: only the first and the last are."""
    ranks, middle = np.arange(1.0, len(order) + 1), levels.shape[-1] // 2
    for number in range(levels.shape[1]) if by else ():
        look: Look = series_look(by, number) | {"ls": "", "ms": 3, "mew": 0.7}
        axes.plot(ranks, levels[order, number, middle], **look)
    ends = f"lowest: {key.text(order[0])}\nhighest: {key.text(order[-1])}"
    axes.text(0.02, 0.97, ends, va="top", transform=axes.transAxes, fontsize="small")
    axes.set_xlabel(f"{key.title}, in order of the median")


def _spans(axes: Axes, places: Floats, levels: Floats, colours: list[str], of: str) -> None:
    """A bar between each pair of percentiles. `levels` is [place, percentile]."""
    for inset in range(levels.shape[1] // 2):
        look: Look = {"lw": 3 + 4 * inset, "alpha": 0.3}
        axes.hlines(places, levels[:, inset], levels[:, -1 - inset], colors=colours, **look)
        label = f"{BANDS[inset]} to {BANDS[-1 - inset]} % of {of}"
        axes.plot([], [], color="0.3", label=label, solid_capstyle="butt", **look)


def ranking(
    axes: Axes, metric: Metric, levels: Floats, key: Key, of: str, by: Key | None = None
) -> None:
    """A row for each name, in order of the median, with a mark for each value of `by`.

    `levels` is [name, percentile] or [name, by, percentile]: 5, 50 and 95, or those of BANDS.
    `of` is what they are taken over."""
    levels = levels.reshape(len(levels), -1, levels.shape[-1])
    levels = np.where(np.isfinite(levels), levels, np.nan)
    count, medians = levels.shape[1], levels[..., levels.shape[-1] // 2]
    means = np.ma.masked_invalid(medians).mean(axis=1)
    order = np.argsort(means.filled(np.inf), kind="stable")[: means.count()]
    is_bound = metric.is_bound.reshape(len(levels), count, -1).mean(axis=-1)[order] >= 0.5
    rows, columns = np.nonzero(is_bound)
    if len(order) > MOST_NAMES:
        if by is None:
            bands(axes, np.arange(1.0, len(order) + 1), levels[order, 0], of)
        _long_ranking(axes, levels, order, key, by)
        mark_bounds(axes, (rows + 1).astype(float), medians[order][is_bound])
        metric_axis(axes.yaxis, metric)
        return
    has_spans = bool((levels[..., 0] < levels[..., -1]).any())
    aside = 0.7 * ((np.arange(count) + 0.5) / count - 0.5) if has_spans else np.zeros(count)
    places = np.arange(len(order))[:, None] + aside
    for number in range(count):
        look, own = series_look(by, number), levels[order, number]
        colours = [
            style.colour_of(key.name, key.labels, index) if key.name == "method" else look["color"]
            for index in order
        ]
        if has_spans:
            _spans(axes, places[:, number], own, colours, of)
        if by:
            look |= {"ls": "", "ms": look["ms"] + 1}
            axes.plot(medians[order, number], places[:, number], **look)
        else:
            axes.scatter(medians[order, 0], places[:, 0], c=colours, zorder=2)
    shows_values = by is None and len(order) <= _MOST_MARKED
    for place, value in enumerate(medians[order, 0]) if shows_values else ():
        offset: Look = {"xytext": (0, 5), "textcoords": "offset points", "fontsize": "x-small"}
        axes.annotate(labels.number(value), (value, place), ha="center", **offset)
    mark_bounds(axes, medians[order][is_bound], places[rows, columns])
    axes.set_yticks(range(len(order)), [key.text(index) for index in order], fontsize="small")
    axes.set(ylabel=key.title, ylim=(len(order) - 0.4, -0.7))
    axes.margins(x=0.08)
    metric_axis(axes.xaxis, metric)


def bands(axes: Axes, x: Floats, levels: Floats, of: str, upright: bool = False) -> None:
    """`levels` is [x, percentile], as for `ranking`. With `upright`, x runs up the panel."""
    middle, fill = levels.shape[1] // 2, axes.fill_betweenx if upright else axes.fill_between
    levels = np.where(np.isfinite(levels), levels, np.nan)
    for inset in range(middle) if (levels[:, 0] < levels[:, -1]).any() else ():
        label = f"{BANDS[inset]} to {BANDS[-1 - inset]} % of {of}"
        colour = ("#C6DBEF", "#6BAED6")[inset]
        fill(x, levels[:, inset], levels[:, -1 - inset], color=colour, lw=0, label=label)
    points = (levels[:, middle], x) if upright else (x, levels[:, middle])
    marker = "o" if len(x) <= _MOST_MARKED else ""
    axes.plot(*points, color=_INK, lw=1.2, marker=marker, ms=4, label="median")


def bands_against(axes: Axes, metric: Metric, x: Key) -> None:
    """The metric is [x, draw]."""
    levels = percentiles(metric.medians, BANDS)
    if x.is_numeric:
        places = _numeric_axis(axes.xaxis, x.name, x.numbers)
        is_bound = metric.is_bound.mean(axis=1) >= 0.5
        bands(axes, places, levels, "draws")
        mark_bounds(axes, places[is_bound], levels[is_bound, len(BANDS) // 2])
        metric_axis(axes.yaxis, metric)
    else:
        ranking(axes, metric, levels, x, "draws")


def distribution(
    axes: Axes, metric: Metric, values: Floats, of: str, by: Key | None = None
) -> None:
    """The share of `values` below each level: a curve for each row, which is one value of `by`; or
    one for all, with its percentiles written in."""
    for number, row in enumerate(values.reshape(len(by.labels) if by else 1, -1)):
        known = row[~np.isnan(row)]
        if not (ranked := np.sort(known[np.isfinite(known)])).size:
            continue
        shares, look = np.arange(len(ranked) + 1) / len(known), series_look(by, number, np.inf)
        axes.step(np.insert(ranked, 0, ranked[0]), shares, where="post", **look)
        if by is None:
            found = zip(BANDS, percentiles(known, BANDS), strict=True)
            text = "\n".join(f"{level} %: {labels.number(value)}" for level, value in found)
            axes.text(0.03, 0.96, text, va="top", transform=axes.transAxes, fontsize="small")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel=metric.label, ylabel=f"Share of {of} below", ylim=(0, 1.02))


def scatter(axes: Axes, metric: Metric, values: Floats, key: str, drawn: list[float]) -> None:
    factor, label = labels.key_axis(key, drawn)
    size = 4 if len(drawn) < 300 else 2
    look: Look = {"ms": size, "mew": 0, "alpha": 0.6, "rasterized": True}
    axes.plot(np.array(drawn) / factor, values, "o", color=_INK, **look)
    if style.is_logarithmic(drawn):
        axes.set_xscale("log")
        plain_log(axes.xaxis, np.array(drawn) / factor)
    axes.set_xlabel(label)
    is_bound = metric.is_bound.ravel()
    mark_bounds(axes, np.array(drawn)[is_bound] / factor, values[is_bound])
    metric_axis(axes.yaxis, metric)
