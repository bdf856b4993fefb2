"""A study's comparison: what some of the cases give at their receivers, side by side."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from terrainprop.plots import charts, labels, parts, style
from terrainprop.plots.result import natural_kind, plot_result
from terrainprop.plots.shape import Key, Metric, choose_panels, draws_of, varying
from terrainprop.plots.style import Look
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps.gathering.percentiles import Gathered

_MOST_PANELS = 6
_MOST_CURVES = 4  # with free space, measurements and two kinds of flag, a legend of eight
_MOST_NAMED = 20
_FEWEST_FOR_A_DISTRIBUTION = 8


def _title(sweep: Sweep, shown: int, held: str = "") -> str:
    total = len(sweep.plan.cases)
    return style.titled(sweep.name + f": {shown:,} of {total:,} cases" * (shown < total), held)


def _draw_case(axes: Axes, result: xr.Dataset, first: bool, look: Look) -> str:
    """Draw the longest line of receivers, or the farthest one's pulse. Return which it was."""
    if "field" in result:
        lowest = int(np.argmax(parts.loss_of(result).notnull().values[-1]))
        receiver = result.isel(distance=-1, height=lowest)
        parts.draw_waveform(axes, receiver, look)
        return parts.receiver_label(receiver)
    if natural_kind(result) == "height_gain":
        line = result.isel(distance=-1)
        parts.draw_curve(axes, line, parts.loss_of(line).values, line["height"].values, look)
        axes.set(xlabel=parts.loss_label(result), ylabel=parts.height_label(result))
        axes.xaxis.set_inverted(True)
        return f"at {line['distance'].item():g} m"
    line = result.isel(height=0)
    parts.draw_curve(axes, line, line["distance"].values, parts.loss_of(line).values, look)
    if first:
        parts.draw_free_space(axes, line)
        parts.draw_measurements(axes, result)
    axes.set(xlabel="Distance (m)", ylabel=parts.loss_label(result))
    axes.yaxis.set_inverted(True)
    return f"{line['height'].item():g} m high"


def _maps(sweep: Sweep) -> Figure:
    panels, held = choose_panels(sweep.study, [], 4)
    figure, grid = style.grid(len(panels), _title(sweep, len(panels), held), (6.5, 3.6))
    for axes, panel in zip(grid, panels, strict=True):
        result = sweep.result(int(sweep.plan.rows[panel.where]))
        if natural_kind(result) == "map":
            parts.draw_map(axes, result)
        else:
            _draw_case(axes, result, True, {})
        axes.set_title(panel.title, fontsize="small")
    return figure


def _curves(sweep: Sweep, key: Key, is_pulse: bool) -> Figure:
    """A curve for some values of one key, and panels for the others."""
    most = len(style.MARKERS) if is_pulse and key.name == "method" else _MOST_CURVES
    chosen = parts.spread_out(len(key.labels), most)
    values = [key.labels[index] for index in chosen]
    panels, held = choose_panels(sweep.study, [key], _MOST_PANELS)
    rows = [sweep.plan.rows[panel.where][chosen] for panel in panels]
    count = sum(int((own >= 0).sum()) for own in rows)
    figure, grid = style.grid(len(panels), _title(sweep, count, held), (5.5, 3.3))
    for axes, panel, own in zip(grid, panels, rows, strict=True):
        places = set[str]()
        for number in np.flatnonzero(own >= 0).tolist():
            result = sweep.result(own[number])
            points = result.sizes.get("time", max(result["altitude_m"].shape))
            look = style.apart(number, len(chosen), points)
            look |= {"color": style.colour_of(key.name, values, number)}
            look |= {"label": key.setting(chosen[number])}
            # Free space is another curve at each frequency.
            first = not places and key.name != "frequency_hz"
            places.add(_draw_case(axes, result, first, look))
        known = len(places) != 1 or "receiver height" in panel.title
        where = [] if known else [f"receiver {places.pop()}"]
        axes.set_title("\n".join(filter(None, [panel.title, *where])), fontsize="small")
    return figure


def _bands(sweep: Sweep, gathered: Gathered, metric: Metric, draws: Key) -> Figure | None:
    """Percentiles over the draws along the line of receivers, if the draws have one in common."""
    panels, held = choose_panels(sweep.study, [draws], _MOST_PANELS)
    title = _title(sweep, len(panels) * len(draws.labels), held)
    figure, grid = style.grid(len(panels), title, (5.5, 3.3))
    for axes, panel in zip(grid, panels, strict=True):
        position = tuple(index for index in panel.where if not isinstance(index, slice))
        levels = gathered.over_draws(metric.name, position, charts.BANDS)
        distance, height = (axis.ravel() for axis in gathered.receivers(position))
        upright = len(height) > len(distance)
        along, levels = (height, levels[-1]) if upright else (distance, levels[:, 0])
        if np.isfinite(along).sum() < 2:
            return None
        charts.bands(axes, along, levels, "draws", upright)
        places, values = (axes.yaxis, axes.xaxis) if upright else (axes.xaxis, axes.yaxis)
        places.set_label_text("Receiver height (m)" if upright else "Distance (m)")
        values.set_label_text(metric.label)
        values.set_inverted("loss" in metric.name)
        fixed = distance[-1] if upright else height[0]
        where = f"receiver at {fixed:g} m" if upright else f"receiver {fixed:g} m high"
        axes.set_title(
            "\n".join(filter(None, [panel.title, where * np.isfinite(fixed).item()])),
            fontsize="small",
        )
    return figure


def _methods(sweep: Sweep, metric: Metric, key: Key) -> Figure:
    """For many cases with one receiver each: each method's distribution, and case by case its
    difference from the first."""
    shape = len(key.labels), -1
    values = np.moveaxis(metric.values[..., 1], key.number, 0).reshape(shape)
    is_bound = np.moveaxis(metric.is_bound, key.number, 0).reshape(shape)
    first = key.labels.index(sweep.axes["method"][0])
    figure, (left, right) = style.grid(2, _title(sweep, len(sweep.plan.cases)), (5.0, 4.0))
    charts.distribution(left, metric, values, "cases", key)
    known = np.where(is_bound | np.isinf(values), np.nan, values)
    for number in sorted({*range(len(key.labels))} - {first}):
        look: Look = charts.series_look(key, number) | {"ls": "", "ms": 5}
        right.plot(known[first], known[number] - known[first], **look)
    right.axhline(0, color=style.method_colour(key.text(first)), lw=1)
    units = labels.variable_units(metric.name)[1].replace("dBm", "dB")
    right.set_xlabel(metric.label.replace(metric.title, f"{metric.title} by {key.text(first)}"))
    right.set_ylabel(labels.with_units(f"Difference from {key.text(first)}", units))
    if count := int(is_bound.sum()):
        left.set_title(f"With {count:,} that have no signal, each at its bound", fontsize="small")
        right.set_title("Without those", fontsize="small")
    return figure


def _ranked(sweep: Sweep, metric: Metric) -> Figure:
    """For cases with one receiver each: a list by name, or their distribution if they are many."""
    count = len(sweep.plan.cases)
    for key in varying(sweep.study):
        if key.name == "method" and count >= _FEWEST_FOR_A_DISTRIBUTION * len(key.labels):
            return _methods(sweep, metric, key)
    height = 1 + 0.3 * count if count <= _MOST_NAMED else 3.6
    figure, (axes,) = style.grid(1, _title(sweep, count), (5.0, height))
    if count > _MOST_NAMED:
        charts.distribution(axes, metric, metric.values[..., 1].ravel(), "cases")
        return figure
    keys = [*varying(sweep.study), *filter(None, [draws_of(sweep.study)])]
    names = [", ".join(key.text(at[key.number]) for key in keys) for at in sweep.plan.positions]
    present = sweep.plan.rows >= 0
    cases = metric._replace(values=metric.values[present], is_bound=metric.is_bound[present])
    charts.ranking(axes, cases, cases.values, Key(0, "case", [*names]), "receivers")
    axes.set_ylabel("")
    titles = (labels.in_a_sentence(key.title) for key in keys)
    axes.set_title(f"By {'; '.join(titles)}", fontsize="small")
    return figure


def comparison(sweep: Sweep, gathered: Gathered, metric: Metric) -> Figure:
    keys, draws, example = varying(sweep.study), draws_of(sweep.study), sweep.result(0)
    if not (keys or draws):
        return plot_result(example)
    figure, is_pulse = None, "field" in example
    if draws and not is_pulse:
        figure = _bands(sweep, gathered, metric, draws)
    elif natural_kind(example) == "map":
        figure = _maps(sweep)
    elif is_pulse or example["altitude_m"].size > 1:
        # Curves compare best when they lie over the same ground, at the same frequency.
        keys.sort(key=lambda k: (k.name != "method", k.name.startswith(("terrain", "frequency"))))
        figure = _curves(sweep, draws or keys[0], is_pulse)
    figure = figure or _ranked(sweep, metric)
    style.shared_legend(figure)
    return figure
