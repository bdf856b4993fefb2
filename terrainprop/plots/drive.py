"""The figure of a drive test: where the prediction is off, and by how much."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LightSource
from matplotlib.figure import Figure

from terrainprop.errors import InputError
from terrainprop.plots import labels, style
from terrainprop.results.digest import agreement

ERROR_LABEL = "Predicted less measured loss (dB)"
_MOST_VECTOR_POINTS = 5000
_MOST_ALONG = 3000  # measurements: a longer drive is shown in part, or nothing could be made out
_GAP_STEPS = 10


def _dot(count: int) -> float:
    """In square points."""
    return float(np.clip(20_000 / count, 4, 36))


def _draw_ground(axes: Axes, result: xr.Dataset) -> None:
    east_km, north_km = (
        result[f"surroundings_{side}_m"].values / 1000 for side in ("east", "north")
    )
    height_m, cell_m = result["surroundings_height_m"].values, 1000 * (east_km[1] - east_km[0])
    filled_m = np.nan_to_num(height_m, nan=float(np.nan_to_num(height_m).mean()))
    shade = LightSource().hillshade(filled_m, dx=cell_m, dy=-cell_m)
    extent = (east_km[0], east_km[-1], north_km[0], north_km[-1])
    shade = np.where(np.isnan(height_m), np.nan, shade)
    axes.imshow(
        shade, "gray", vmin=-1.5, vmax=1.5, origin="lower", extent=extent, interpolation="bilinear"
    )


def _draw_residuals(axes: Axes, result: xr.Dataset) -> None:
    _draw_ground(axes, result)
    east_km, north_km = (
        result[f"measurement_{side}_m"].values / 1000 for side in ("east", "north")
    )
    error_db = (result["predicted_path_loss_db"] - result["measured_path_loss_db"]).values
    counted, bound = (result[f"measurement_is_{what}"].values == 1 for what in ("counted", "bound"))
    limit_db = 5 * np.ceil(np.percentile(np.abs(error_db[counted]), 95) / 5 + 1e-9)
    look: style.Look = {"s": _dot(len(bound)), "rasterized": len(bound) > _MOST_VECTOR_POINTS}
    if bound.any():
        axes.scatter(east_km[bound], north_km[bound], c="black", marker="x", lw=0.5, **look)
    look |= {"c": error_db[counted], "cmap": "RdBu", "vmin": -limit_db, "vmax": limit_db, "lw": 0}
    dots = axes.scatter(east_km[counted], north_km[counted], **look)
    axes.plot(0, 0, "^", color="black", mec="white", ms=10, label="transmitter")
    axes.set(xlabel="East of the transmitter (km)", ylabel="North of the transmitter (km)")
    label = f"{ERROR_LABEL}\nred: weaker than predicted; blue: stronger"
    axes.figure.colorbar(dots, ax=axes, label=label, extend="both", shrink=0.85)


def _draw_along(axes: Axes, result: xr.Dataset) -> None:
    part = result.isel(measurement=slice(_MOST_ALONG))
    km, count = part["measurement_along_m"].values / 1000, part.sizes["measurement"]
    measured_db, bound = (
        part["measured_path_loss_db"].values,
        part["measurement_is_bound"].values == 1,
    )
    predicted_db = part["predicted_path_loss_db"].values
    size = np.sqrt(_dot(count)) / 1.5
    axes.plot(km[~bound], measured_db[~bound], "o", color="0.55", ms=size, mew=0, label="measured")
    if bound.any():
        label = "at the floor: the loss may be greater"
        axes.plot(
            km[bound], measured_db[bound], "x", color="black", ms=size + 1, mew=0.5, label=label
        )
    gaps = 1 + np.flatnonzero(np.diff(km) > _GAP_STEPS * np.median(np.diff(km, prepend=0)))
    line = (np.insert(values, gaps, np.nan) for values in (km, predicted_db))
    colour = style.method_colour(result.attrs["method"])
    axes.plot(*line, color=colour, lw=0.9, marker="." if count < 60 else "", label="predicted")
    weakest_db = min(predicted_db.max(), measured_db.max() + 30)
    ends_db = max(weakest_db, measured_db.max()) + 4, min(predicted_db.min(), measured_db.min()) - 4
    shown = f": the first {count:,} measurements" * (count < result.sizes["measurement"])
    axes.set(xlabel=f"Along the drive (km){shown}", ylabel="Path loss (dB)", ylim=ends_db)
    axes.grid(alpha=0.25)


def _draw_groups(axes: Axes, result: xr.Dataset) -> None:
    names, counts = result["group_name"].values, result["group_measurement_count"].values
    rows, colour = np.arange(len(names)), style.method_colour(result.attrs["method"])
    mean_db, spread_db = result["group_mean_error_db"].values, result["group_std_error_db"].values
    axes.axvline(0, color="black", lw=0.8)
    axes.errorbar(mean_db, rows, xerr=spread_db, fmt="o", color=colour, capsize=3)
    axes.set_yticks(rows, [f"{name} ({n:,.0f})" for name, n in zip(names, counts, strict=True)])
    axes.set(xlabel=f"{ERROR_LABEL}:\nmean and standard deviation", ylim=(len(rows) - 0.5, -0.5))
    axes.grid(alpha=0.25)


_PANELS = {
    "residuals": (_draw_residuals, (8.0, 7.0)),
    "along": (_draw_along, (11.0, 4.5)),
    "groups": (_draw_groups, (8.0, 5.0)),
}


def plot_drive_test(result: xr.Dataset, kind: str) -> Figure:
    if kind not in ("auto", *_PANELS):
        raise InputError(f"kind: for a drive test, {kind!r} is not one of {', '.join(_PANELS)}.")
    band = labels.value_label("frequency_hz", style.scenario_of(result)["frequency_hz"])
    calibrated = ", calibrated" * ("measurement_calibration_db" in result)
    title = f"{result.attrs['method']} at {band}{calibrated}"
    title += f"\nPredicted less measured: {agreement(result)}"
    if kind == "auto":
        figure = style.new_figure(11, 9, title)
        rows = figure.add_gridspec(2, 1, height_ratios=(1.7, 1))
        above = rows[0].subgridspec(1, 2, width_ratios=(2, 1))
        left, right, below = above[0], above[1], rows[1]
        for draw, room in ((_draw_residuals, left), (_draw_groups, right), (_draw_along, below)):
            draw(figure.add_subplot(room), result)
    else:
        draw, size = _PANELS[kind]
        draw((figure := style.new_figure(*size, title)).add_subplot(), result)
    style.shared_legend(figure)
    return figure
