"""The figures of a study of drive tests, and its errors by group."""

import numpy as np
from matplotlib.figure import Figure

from terrainprop.plots import labels, overview, parts, style
from terrainprop.plots.areas import MOST_DRAWN, CaseFiles
from terrainprop.plots.drive import ERROR_LABEL, plot_drive_test
from terrainprop.plots.sensitivity import sensitivity
from terrainprop.plots.shape import Metric, draws_of, varying
from terrainprop.plots.sweep import Sweep
from terrainprop.results.comparison import GROUPS, STATISTICS
from terrainprop.sweeps import outputs
from terrainprop.sweeps.gathering.tables import write_csv
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.planning.plan import Plan

_MOST_CASES = 7


def _write_groups(sweep: Sweep) -> None:
    rows = []
    for row, swept in sweep.entries():
        result = sweep.result(row)
        columns = [result[f"group_{name}"].values.tolist() for name in ("name", *STATISTICS)]
        rows += [[*swept.values(), *cells] for cells in zip(*columns, strict=True)]
    write_csv(sweep.folder / outputs.GROUPS, [*sweep.axes, "group", *STATISTICS], rows)


def _by_group(sweep: Sweep) -> Figure:
    count, swept = len(sweep.plan.cases), [key for key, own in sweep.axes.items() if len(own) > 1]
    rows = parts.spread_out(count, _MOST_CASES).tolist()
    results = [sweep.result(row) for row in rows]
    names = [name for name in GROUPS if any(name in each["group_name"] for each in results)]
    title = sweep.name + f": {len(rows)} of {count} cases" * (len(rows) < count)
    figure, (axes,) = style.grid(1, title, (8.0, 1 + len(names) * (0.2 + 0.1 * len(rows))))
    for at, (row, result) in enumerate(zip(rows, results, strict=True)):
        own = {key: sweep.plan.labels(row)[key] for key in swept}
        look: style.Look = {"fmt": style.MARKERS[at], "label": labels.case_label(own), "lw": 1}
        look["color"] = (
            style.method_colour(str(own["method"])) if swept == ["method"] else style.COLOURS[at]
        )
        y = (
            np.array([*map(names.index, result["group_name"].values)])
            + 0.5 * (at + 0.5) / len(rows)
            - 0.25
        )
        axes.errorbar(result["group_mean_error_db"], y, xerr=result["group_std_error_db"], **look)
    axes.axvline(0, color="black", lw=0.8)
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel=f"{ERROR_LABEL}: mean and standard deviation", ylim=(len(names) - 0.5, -0.5))
    if swept:
        style.shared_legend(figure)
    return figure


def draw_drives(sectors: Plan, layout: Layout, outline: Outline) -> Sweep:
    sweep = CaseFiles(sectors, layout)
    for row, name in enumerate(sweep.plan.cases[:MOST_DRAWN]):
        figure = plot_drive_test(sweep.result(row), "auto")
        style.save(figure, sweep.maps.path(name).with_suffix(".png"))
    _write_groups(sweep)
    sweep.publish(_by_group(sweep), "comparison")
    with sweep.gathered() as gathered:
        names = "rms_error_db", "mean_error_db", "std_error_db"
        metrics = [Metric.read(gathered, name) for name in names]
        if varying(sweep.study) or draws_of(sweep.study):
            figure = overview.across_cases(sweep.study, metrics, f"{sweep.name}: against the log")
        sweep.publish(figure, "summary")
        style.save(overview.timings(sweep, gathered), sweep.folder / "timings.png")
        if outputs.SENSITIVITY in outline.files:
            sweep.publish(sensitivity(sweep, metrics[0]), "sensitivity")
    return sweep
