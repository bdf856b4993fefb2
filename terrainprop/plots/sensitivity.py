"""Rank the keys of a study by how far each moves the result."""

import numpy as np
from matplotlib.figure import Figure

from terrainprop.arrays import Floats
from terrainprop.plots import labels, style
from terrainprop.plots.shape import Metric, draws_of, varying
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps.gathering.percentiles import percentiles

_DRAWS_PER_TERM = 5


def _along(values: Floats, axis: int) -> Floats:
    """The highest less the lowest value along an axis, at each combination of the others."""
    spans = np.fmax.reduce(values, axis) - np.fmin.reduce(values, axis)
    return spans[(~np.isnan(values)).sum(axis) > 1]


def _fitted(values: Floats, drawn: Floats) -> Floats:
    """The same for drawn keys, which all move at once: from a sum of one polynomial in the rank of
    each. `values` is [..., draw] and `drawn` is [key, draw]; the result is [key, combination]."""
    keys, count = drawn.shape
    ranks = drawn.argsort(axis=1).argsort(axis=1) / (count - 1) * 2 - 1
    degree = int(np.clip(count // (_DRAWS_PER_TERM * keys), 1, 3))
    terms = ranks[..., None] ** np.arange(1, degree + 1)
    design = np.column_stack([np.ones(count), *terms])
    spans = []
    for row in values.reshape(-1, count):
        if (known := ~np.isnan(row)).sum() > design.shape[1]:
            weights = np.linalg.lstsq(design[known], row[known])[0][1:].reshape(keys, degree, 1)
            spans.append(np.ptp(terms @ weights, axis=(1, 2)))
    return np.reshape(spans, (-1, keys)).T


def swings(sweep: Sweep, values: Floats) -> dict[str, Floats]:
    """For each key, how far it moves `values` while the others stand still."""
    found = {key.name: _along(values, key.number) for key in varying(sweep.study)}
    if draws_of(sweep.study):
        columns = sweep.study.drawn
        found |= zip(columns, _fitted(values, np.array(list(columns.values()))), strict=True)
    return found


def sensitivity(sweep: Sweep, metric: Metric) -> Figure:
    levels = {
        name: percentiles(spans, (5, 50, 95)) if spans.size else np.full(3, np.nan)
        for name, spans in swings(sweep, metric.medians).items()
    }
    names = sorted(levels, key=lambda name: np.nan_to_num(levels[name][1], nan=-1))
    unit = labels.variable_units(metric.name)[1].replace("dBm", "dB")
    title = f"{sweep.name}: what moves the {labels.in_a_sentence(metric.title)} most"
    figure, (axes,) = style.grid(1, title, (5.0, 0.9 + 0.45 * len(names)))
    for place, name in enumerate(names):
        low, middle, high = levels[name]
        axes.barh(place, np.nan_to_num(middle), 0.6, color="#6BAED6", label="median")
        if low < high:
            label = "5 to 95 % of the settings of the other keys"
            axes.plot([low, high], [place, place], "|-", color=style.COLOURS[0], label=label)
        text = "too few cases to tell" if np.isnan(middle) else f"{middle:.3g} {unit}"
        axes.text(np.nan_to_num(high), place, f"  {text}", va="center", fontsize="small")
    axes.set_yticks(range(len(names)), list(map(labels.key_title, names)))
    longest = max(np.nan_to_num(level[2]) for level in levels.values())
    axes.set(
        xlabel=labels.with_units("Change over the key's values", unit), xlim=(0, 1.2 * longest or 1)
    )
    axes.grid(False, axis="y")
    style.shared_legend(figure)
    return figure
