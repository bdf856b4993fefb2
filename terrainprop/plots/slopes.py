"""Which slopes carry the scattered power to a route's furthest receiver, and when it arrives."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LightSource
from matplotlib.figure import Figure

from terrainprop.errors import InputError
from terrainprop.plots import parts, style

_RANGE_DB = 20.0
_DELAY_BINS = 40


def _draw_ground(axes: Axes, result: xr.Dataset) -> None:
    east_km, north_km = (result[f"surroundings_{way}_m"].values / 1000 for way in ("east", "north"))
    height_km = result["surroundings_height_m"].values / 1000
    if np.isnan(height_km).all():
        return
    filled = np.where(np.isnan(height_km), np.nanmean(height_km), height_km)
    steps = {"dx": east_km[1] - east_km[0], "dy": north_km[0] - north_km[1]}
    shade = LightSource().hillshade(filled, **steps) + 0 * height_km
    axes.pcolormesh(east_km, north_km, shade, cmap="gray", vmin=-0.8, vmax=1, rasterized=True)
    axes.contour(east_km, north_km, height_km, 7, colors="#777777", linewidths=0.4)


def _draw_map(figure: Figure, axes: Axes, result: xr.Dataset) -> None:
    _draw_ground(axes, result)
    slopes = result[["slope_east_m", "slope_north_m", "slope_share"]].sortby("slope_share")
    share_db = 10 * np.log10(slopes["slope_share"].values)
    east_km, north_km = (slopes[f"slope_{way}_m"] / 1000 for way in ("east", "north"))
    top_db = share_db.max()
    dots = axes.scatter(
        east_km, north_km, 14, share_db, cmap="plasma_r", vmin=top_db - _RANGE_DB, lw=0
    )
    figure.colorbar(dots, ax=axes, label="Share of the scattered power (dB)", shrink=0.8)
    end_km = [result[f"slope_receiver_{way}_m"].item() / 1000 for way in ("east", "north")]
    axes.plot([0, end_km[0]], [0, end_km[1]], "k--", lw=1, label="direct path")
    axes.plot(0, 0, "^", ms=10, mfc="white", mec="black", label="transmitter")
    axes.plot(*end_km, "o", ms=8, mfc="white", mec="black", label="receiver")
    axes.set(xlabel="East (km)", ylabel="North (km)", aspect="equal")


def _draw_delays(axes: Axes, result: xr.Dataset) -> None:
    delay_us, share = result["slope_delay_s"].values * 1e6, result["slope_share"].values
    axes.hist(delay_us, _DELAY_BINS, weights=100 * share, color=style.COLOURS[0])
    axes.set(xlabel="Delay after the straight path (µs)", ylabel="Share of the scattered power (%)")
    axes.grid(alpha=0.25)


def slopes_figure(result: xr.Dataset, title: str) -> Figure:
    if not result.sizes.get("slope"):
        raise InputError(
            "no slope scatters to the receiver in this result. That takes `terrain_scatter`, and a "
            "route or one link, cut from an elevation model that is not flat."
        )
    last = result  # of a link
    if "distance" in result.dims:
        last = result.isel(distance=-1).dropna("height", subset=["path_loss_db"]).isel(height=0)
        title += f": {parts.receiver_label(last)}"
    loss_db, own_db = (last[f"{name}_loss_db"].item() for name in ("terrain_scatter", "solved"))
    spread_us = last["terrain_scatter_delay_spread_s"].item() * 1e6
    figure = style.new_figure(11, 5.5, title)
    left, right = figure.subplots(1, 2, width_ratios=(2, 1))
    _draw_map(figure, left, result)
    _draw_delays(right, result)
    left.set_title(f"{loss_db:.1f} dB by the slopes, {own_db:.1f} dB along the path", size="medium")
    right.set_title(f"RMS delay spread {spread_us:.2g} µs", size="medium")
    return figure
