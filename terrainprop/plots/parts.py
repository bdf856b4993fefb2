"""Panels that several figures share."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.flags import MEANINGS, Flag
from terrainprop.plots.labels import variable_label
from terrainprop.plots.path import draw_ground
from terrainprop.plots.style import REFERENCE, Look, flag_mark

_MARKED_POINTS = 12
_MOST_MARKS = 70
_FLAG_DOTS = ("white", "#F0E442", "#E69F00", "#D55E00", "black")  # by severity
_BUSY_LEVEL = 0.02  # of its peak: a waveform is shown while it is above this
_MAP_RANGE_DB = (-50.0, 10.0)


def spread_out(count: int, most: int) -> Integers:
    """Up to `most` indices, from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.int64))


def loss_of(result: xr.Dataset) -> xr.DataArray:
    return result["path_loss_db" if "path_loss_db" in result else "energy_path_loss_db"]


def loss_label(result: xr.Dataset) -> str:
    return variable_label(str(loss_of(result).name))


def height_label(result: xr.Dataset) -> str:
    return result["height"].attrs["long_name"].capitalize() + " (m)"


def receiver_label(receiver: xr.Dataset) -> str:
    return f"{receiver['height'].item():g} m high at {receiver['distance'].item():g} m"


def flags_in(result: xr.Dataset) -> list[tuple[Flag, Booleans]]:
    """Each flag that marks some value, with where it does."""
    flags = result["flag"].values if "flag" in result else np.zeros(0)
    found = ((flag, flags == flag) for flag in MEANINGS if flag not in (Flag.GOOD, Flag.NO_RAY))
    return [(flag, where) for flag, where in found if where.any()]


def draw_terrain(axes: Axes, result: xr.Dataset, receivers: bool = True) -> None:
    x, z = result["terrain_distance_m"].values, result["terrain_height_m"].values
    source = result["transmitter_altitude_m"].item()
    top = max(z.max(), source, float(result["altitude_m"].max()))
    draw_ground(axes, result, x, z, z.min() - 0.08 * (top - z.min()))
    mast: Look = {"marker": "^", "markevery": [1], "clip_on": False, "zorder": 3}
    axes.plot([0, 0], [z[0], source], color=REFERENCE, label="transmitter", **mast)
    if receivers:
        altitude = result["altitude_m"].where(loss_of(result).notnull())
        distance = result["distance"].broadcast_like(altitude).values.ravel()
        size = 4 if altitude.size <= 4 * _MARKED_POINTS else 0.8
        dots: Look = {"color": REFERENCE, "ms": size, "clip_on": False, "mew": 0}
        axes.plot(distance, altitude.values.ravel(), "o", **dots)
        axes.plot([], [], "o", label="receiver" + "s" * (altitude.size > 1), color=REFERENCE, ms=3)
    axes.set(xlabel="Distance (m)", ylabel="Altitude (m)", xlim=(0, x[-1]))
    axes.set_ylim(bottom=z.min() - 0.08 * (top - z.min()))


def draw_curve(axes: Axes, line: xr.Dataset, x: Floats, y: Floats, look: Look) -> None:
    """A curve through a line of receivers, with its flagged points marked."""
    usual: Look = {"lw": 1.1, "marker": "o" if len(x) <= _MARKED_POINTS else None, "ms": 4}
    (curve,) = axes.plot(x, y, **usual | look)
    for flag, flagged in flags_in(line):
        # A long flagged stretch keeps its ends and a mark here and there, so the curve shows.
        padded = np.pad(flagged, 1)
        spaced = np.arange(len(x)) % (len(x) // _MOST_MARKS + 1) == 0
        shown = flagged & (spaced | ~(padded[2:] & padded[:-2]))
        axes.plot(x[shown], y[shown], color=curve.get_color(), **flag_mark(flag))
        axes.plot([], [], color=REFERENCE, label=MEANINGS[flag].cause, **flag_mark(flag))


def draw_free_space(axes: Axes, line: xr.Dataset) -> None:
    marker = "_" if line.sizes["distance"] == 1 else None
    style: Look = {"color": REFERENCE, "ls": ":", "lw": 1, "marker": marker, "ms": 14}
    axes.plot(line["distance"], line["free_space_loss_db"], label="free space", **style)


def draw_measurements(axes: Axes, result: xr.Dataset) -> None:
    if "measured_path_loss_db" in result:
        x, loss = result["measurement_distance_m"], result["measured_path_loss_db"]
        axes.plot(x, loss, ".", color="#999999", ms=2.5, label="measured", zorder=1)


def draw_map(axes: Axes, result: xr.Dataset) -> None:
    """The field over range and height, with the terrain drawn in and flagged points dotted."""
    factor = result["propagation_factor_db" if "path_loss_db" in result else "energy_factor_db"]
    x = result["distance"].broadcast_like(factor).values
    z, (low, high) = result["altitude_m"].values, _MAP_RANGE_DB
    values = np.maximum(factor.values, low - 1)
    shading: Look = {"shading": "gouraud", "cmap": "viridis", "rasterized": True}
    mesh = axes.pcolormesh(x, z, _down_to_ground(values), vmin=low, vmax=high, **shading)
    axes.figure.colorbar(mesh, ax=axes, label="Field over free space (dB)", extend="min")
    for flag, flagged in flags_in(result):
        colour = _FLAG_DOTS[min(MEANINGS[flag].severity, len(_FLAG_DOTS)) - 1]
        axes.plot(x[flagged], z[flagged], ".", ms=1.2, mew=0, color=colour, rasterized=True)
        label = f"{MEANINGS[flag].cause} (map)"
        axes.plot([], [], "o", color=colour, mec=REFERENCE, mew=0.5, label=label)
    axes.grid(False)
    draw_terrain(axes, result, receivers=False)


def _down_to_ground(values: Floats) -> Floats:
    """Fill underground points, which the terrain covers, so that no gap shows above it."""
    lowest = np.take_along_axis(values, np.argmax(~np.isnan(values), axis=1)[:, None], axis=1)
    return np.where(np.isnan(values), lowest, values)


def draw_waveform(axes: Axes, receiver: xr.Dataset, look: Look) -> None:
    """One receiver's pulse, relative to the peak that free space would give it."""
    rise = receiver["altitude_m"].item() - receiver["transmitter_altitude_m"].item()
    scale = np.hypot(receiver["distance"].item(), rise) / float(abs(receiver["transmitted"]).max())
    usual: Look = {"lw": 1.1}
    axes.plot(receiver["time"] * 1e9, receiver["field"] * scale, **usual | look)
    axes.set(xlabel="Time after the straight path (ns)", ylabel="Field / free-space peak")
    size = np.abs(receiver["field"].values)
    busy = receiver["time"].values[size >= _BUSY_LEVEL * size.max()] * 1e9
    margin = 0.1 * (busy[-1] - busy[0]) + float(receiver["time"][1]) * 1e9
    shown = axes.get_xlim() if len(axes.lines) > 1 else (np.inf, 0.0)
    axes.set_xlim(max(min(busy[0] - margin, shown[0]), 0), max(busy[-1] + margin, shown[1]))
