"""How each method of a study agrees with measured links: two tables and a figure."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from terrainprop.graphics import plain
from terrainprop.plots import labels, style
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps.gathering.tables import write_csv
from terrainprop.sweeps.planning.measured import Measured
from terrainprop.sweeps.planning.values import CASE

# Above this, old campaigns used directional antennas and kept only their stronger signals.
SPLIT_HZ = 2.5e9

_BANDS = ("below 2.5 GHz", "above 2.5 GHz")
_POOLED = "all"
_BELOW_A_BOUND_DB = 10.0
_KEYS = ["band", "land_cover", "group", "method"]


def predictions(sweep: Sweep) -> pd.DataFrame:
    """A row for each case. A prediction is the median over the link's receivers."""
    axis = next(axis for axis in sweep.plan.axes if axis.name == CASE)
    measured = {
        label: Measured(*row) for label, row in zip(axis.labels, axis.measured, strict=True)
    }
    rows = []
    for entry in sweep.entries():
        result, link = sweep.result(entry.row), measured[entry.labels[CASE]]
        others = {key: value for key, value in entry.labels.items() if key not in (CASE, "method")}
        method = style.scenario_of(result)["method"]
        rows.append(
            {
                "band": _BANDS[link.frequency_hz > SPLIT_HZ],
                "land_cover": "with" if link.has_cover else "without",
                "group": link.group,
                "method": ", ".join(filter(None, [method, labels.case_label(others)])),
                CASE: entry.labels[CASE],
                "path": link.path,
                "frequency_hz": link.frequency_hz,
                "measured_loss_db": link.loss_db,
                "lower_bound": int(link.is_bound),
                "path_loss_db": float(result["path_loss_db"].median()),
                "sigma_db": float(result["sigma_db"].median()) if "sigma_db" in result else np.nan,
            }
        )
    return pd.DataFrame(rows)


def _score(links: pd.DataFrame) -> dict[str, float]:
    error_db, is_bound = links["path_loss_db"] - links["measured_loss_db"], links["lower_bound"] > 0
    counted, sigma_db = error_db[~is_bound], links["sigma_db"][~is_bound]
    return {
        "links": len(counted),
        "mean_error_db": counted.mean(),
        "std_error_db": counted.std(ddof=0),
        "rms_error_db": np.sqrt((counted**2).mean()),
        "within_sigma_percent": 100 * (counted.abs() <= sigma_db)[sigma_db.notna()].mean(),
        "bounds": int(is_bound.sum()),
        "bounds_missed_by_10_db": int((error_db[is_bound] < -_BELOW_A_BOUND_DB).sum()),
    }


def scores(links: pd.DataFrame) -> pd.DataFrame:
    """Of predicted less measured loss, for each group and for all of them together."""
    if links["group"].nunique() > 1:
        links = pd.concat([links, links.assign(group=_POOLED)])
    rows = [dict(zip(_KEYS, key, strict=True)) | _score(own) for key, own in links.groupby(_KEYS)]
    return pd.DataFrame(rows).sort_values("band", ascending=False, kind="stable")


def _draw_errors(axes: Axes, table: pd.DataFrame, methods: list[str], groups: list[str]) -> None:
    """A bar for each method that took all of a group's links, and a pale one if it took some."""
    width = 0.8 / len(methods)
    for number, method in enumerate(methods):
        own = table[table["method"] == method].set_index("group").reindex(groups)
        share = own["links"] / table.groupby("group")["links"].max().reindex(groups)
        at, colour = np.arange(len(groups)) + width * (number + 0.5) - 0.4, _colour(method)
        bars = axes.barh(at, own["rms_error_db"], width, color=colour, label=plain(method))
        texts = [
            "" if np.isnan(rms) else f"{rms:.1f}" + f" ({links:.0f} links)" * (part < 1)
            for rms, links, part in zip(own["rms_error_db"], own["links"], share, strict=True)
        ]
        axes.bar_label(bars, texts, padding=2, fontsize="x-small")
    axes.set_yticks(range(len(groups)), map(plain, groups))
    axes.set(xlabel="RMS error (dB)", ylim=(len(groups) - 0.5, -0.5))
    axes.margins(x=0.25)


def _colour(method: str) -> str:
    return style.method_colour(method.partition(",")[0])


def _draw_links(axes: Axes, links: pd.DataFrame, method: str) -> None:
    own = links[links["method"] == method]
    for is_bound, look in ((0, {"marker": "o", "ms": 3.5}), (1, {"marker": ">", "mfc": "none"})):
        some = own[own["lower_bound"] == is_bound]
        if len(some):
            label = "measured loss is at least this" if is_bound else None
            x, y = some["measured_loss_db"], some["path_loss_db"]
            axes.plot(x, y, ls="", color=_colour(method), alpha=0.7, label=label, **look)
    axes.axline((own["measured_loss_db"].mean(),) * 2, slope=1, color="black", lw=0.8)
    axes.set(xlabel="Measured loss (dB)", ylabel="Predicted loss (dB)")
    axes.set_aspect("equal", "datalim")


def figure_of(links: pd.DataFrame, table: pd.DataFrame) -> Figure:
    band = table["band"].iloc[0]
    links, table = links[links["band"] == band], table[table["band"] == band]
    groups = sorted({*table["group"]}, key=lambda name: (name == _POOLED, name))
    covers, pooled = sorted({*table["land_cover"]}), table[table["group"] == groups[-1]]
    methods = [*pooled[pooled["land_cover"] == covers[-1]].sort_values("rms_error_db")["method"]]
    height = max(4.0, 0.2 * len(groups) * len(methods))
    title = f"Against measured links, {band}"
    figure, (row,) = style.panels(1, len(covers) + 1, title, (4.4, height))
    for axes, cover in zip(row, covers, strict=False):
        own = table[table["land_cover"] == cover]
        most = own.groupby("group")["links"].transform("max")
        _draw_errors(axes, own[2 * own["links"] >= most], methods, groups)
        axes.set_title(f"{cover.capitalize()} land cover", fontsize="medium")
        axes.grid(False, axis="y")
    right = max(axes.get_xlim()[1] for axes in row[:-1])
    for axes in row[:-1]:
        axes.set_xlim(0, right)
    _draw_links(row[-1], links[links["land_cover"] == covers[0]], methods[0])
    row[-1].set_title(f"{plain(methods[0])}, {covers[0]} land cover", fontsize="medium")
    style.shared_legend(figure, 8)
    return figure


def draw(sweep: Sweep) -> None:
    table = scores(links := predictions(sweep))
    for name, frame in (("predictions", links), ("scores", table)):
        rows = frame.round(2).astype(object).where(frame.notna(), "").to_numpy().tolist()
        write_csv(sweep.folder / f"{name}.csv", [*frame.columns], rows)
    sweep.publish(figure_of(links, table), "scores")
