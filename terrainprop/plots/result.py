"""The figure of one result."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from numpy.typing import ArrayLike

from terrainprop import maps
from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.flags import MEANINGS, Flag
from terrainprop.graphics import use_fallback_fonts
from terrainprop.plots import labels, parts, path, slopes, style, travel
from terrainprop.plots.drive import plot_drive_test
from terrainprop.results.digest import agreement

_FEW = 4  # curves in a panel
_MAP_FROM = 8  # distances, and heights
_PULSE_ROWS = 4
_AIR_INCHES = 2.4


def _method(result: xr.Dataset) -> str:
    """The one that `auto` chose first."""
    return str(result.attrs.get("method") or style.scenario_of(result)["method"]).partition(",")[0]


def _flag(receiver: xr.Dataset) -> Flag:
    return Flag(int(receiver["flag"].item())) if "flag" in receiver else Flag.GOOD


def _level(receiver: xr.Dataset, name: str) -> str:
    """A loss or a power at one receiver, as a bound if it is only that."""
    bound = "" if MEANINGS[_flag(receiver)].is_signal else "≥ " if "loss" in name else "≤ "
    return f"{bound}{receiver[name].item():.1f} {labels.variable_units(name)[1]}"


def _title(result: xr.Dataset) -> str:
    scenario = style.scenario_of(result)
    if "frequency_hz" not in scenario:
        return f"{_method(result)}, pulse"
    return f"{_method(result)} at {labels.value_label('frequency_hz', scenario['frequency_hz'])}"


def _figure(result: xr.Dataset, width: float, height: float) -> tuple[Figure, SubplotSpec]:
    """The figure, and the part of it that the refractivity leaves."""
    if "air_m_units" not in result:
        figure = style.new_figure(width, height, _title(result))
        return figure, figure.add_gridspec()[0]
    figure = style.new_figure(width + _AIR_INCHES, height, _title(result))
    columns = figure.add_gridspec(1, 2, width_ratios=(_AIR_INCHES - 0.7, width))
    path.draw_air(figure.add_subplot(columns[0]), result)
    return figure, columns[1]


def _colours(result: xr.Dataset, count: int) -> tuple[str, ...]:
    own = style.method_colour(_method(result))
    return (own,) if count == 1 else style.COLOURS[:count]


def _along_route(axes: Axes, result: xr.Dataset, most: int = _FEW) -> None:
    chosen = parts.spread_out(result.sizes["height"], most)
    for index, colour in zip(chosen, _colours(result, len(chosen)), strict=True):
        line = result.isel(height=index)
        x, label = line["distance"].values, f"receiver at {line['height'].item():g} m"
        parts.draw_curve(
            axes, line, x, parts.loss_of(line).values, {"color": colour, "label": label}
        )
    if len(chosen) == 1 and "sigma_db" in line:
        low, high = (line["path_loss_db"] + side * line["sigma_db"] for side in (-1, 1))
        axes.fill_between(x, low, high, color=colour, alpha=0.15, lw=0, label="± sigma_db")
    parts.draw_free_space(axes, line)
    parts.draw_measurements(axes, result)
    if "rms_error_db" in result:
        axes.set_title(f"Predicted less measured: {agreement(result)}", fontsize="medium")
    axes.set_ylabel(parts.loss_label(result))
    axes.invert_yaxis()
    axes.grid(alpha=0.25)
    if "received_power_dbm" in result:
        total = (
            (result["received_power_dbm"] + parts.loss_of(result).where(np.isfinite)).max().item()
        )
        if np.isfinite(total):

            def swap(level: ArrayLike) -> Floats:
                return total - np.asarray(level)

            power = axes.secondary_yaxis("right", (swap, swap))
            power.set_ylabel(labels.variable_label("received_power_dbm"))


def _against_height(axes: Axes, result: xr.Dataset, most: int = _FEW) -> None:
    count = result.sizes["distance"]
    chosen = parts.spread_out(count, most + 1)[count > most :]
    for index, colour in zip(chosen, _colours(result, len(chosen)), strict=True):
        line = result.isel(distance=index)
        z, label = line["height"].values, f"at {line['distance'].item():g} m"
        parts.draw_curve(
            axes, line, parts.loss_of(line).values, z, {"color": colour, "label": label}
        )
    axes.set(xlabel=parts.loss_label(result), ylabel=parts.height_label(result))
    axes.invert_xaxis()
    axes.grid(alpha=0.25)


def _link(result: xr.Dataset) -> Figure:
    """One receiver: its path, and its loss beside that of free space."""
    figure, room = _figure(result, 10, 4.2)
    left, right = room.subgridspec(1, 2, width_ratios=(3, 1)).subplots(squeeze=False).flat
    path.draw_path(left, result)
    loss, flag = parts.loss_of(result), _flag(result)
    levels = [result["free_space_loss_db"].item(), np.nan_to_num(loss.item(), posinf=0)]
    bars = right.bar(["free space", "this path"], levels, color=["#BBBBBB", *_colours(result, 1)])
    lines = [_level(result, str(loss.name))] if levels[1] else []
    lines += textwrap.wrap(MEANINGS[flag].cause, 15) if flag != Flag.GOOD else []
    right.bar_label(bars, [f"{levels[0]:.1f} dB", "\n".join(lines)], fontsize="small")
    right.set(ylabel=parts.loss_label(result), ylim=(0, (1.08 + 0.07 * len(lines)) * max(levels)))
    if not MEANINGS[flag].is_signal:
        bars[1].set(alpha=0.4, hatch="//")
        right.set_title("No signal", fontsize="medium")
    elif "received_power_dbm" in result:
        right.set_title(f"{_level(result, 'received_power_dbm')} received", fontsize="medium")
    return figure


def _route(result: xr.Dataset) -> Figure:
    if result["altitude_m"].size == 1 and "rms_error_db" not in result:
        return _link(result)
    figure, room = _figure(result, 9, 6)
    above, below = (
        room.subgridspec(2, 1, height_ratios=(2.6, 1)).subplots(squeeze=False, sharex=True).flat
    )
    _along_route(above, result)
    parts.draw_terrain(below, result, receivers=result["altitude_m"].size <= 50)
    return figure


def _path(result: xr.Dataset) -> Figure:
    figure, room = _figure(result, 10, 4.5)
    path.draw_path(figure.add_subplot(room), result)
    return figure


def _height_gain(result: xr.Dataset) -> Figure:
    figure, room = _figure(result, 10, 5)
    left, right = room.subgridspec(1, 2).subplots(squeeze=False).flat
    parts.draw_terrain(left, result)
    _against_height(right, result)
    return figure


def _map(result: xr.Dataset) -> Figure:
    if min(result["altitude_m"].shape) < 2:
        raise InputError("a map needs several distances and several heights. Use another kind.")
    figure, room = _figure(result, 12, 5.5)
    left, right = room.subgridspec(1, 2, width_ratios=(3, 1)).subplots(squeeze=False).flat
    parts.draw_map(left, result)
    _against_height(right, result, most=2)
    return figure


def _channel_text(receiver: xr.Dataset) -> str:
    if (flag := _flag(receiver)) == Flag.NO_RAY:
        return MEANINGS[flag].cause
    bandwidth = receiver["coherence_bandwidth_hz"].item()
    coherence = "over half the band" if np.isnan(bandwidth) else f"{bandwidth / 1e6:.0f} MHz"
    lines = [
        f"energy path loss {_level(receiver, 'energy_path_loss_db')}",
        f"fidelity {receiver['fidelity'].item():.3f}",
        f"mean excess delay {receiver['mean_excess_delay_s'].item() * 1e9:z.2f} ns",
        f"delay spread {receiver['rms_delay_spread_s'].item() * 1e9:.2f} ns",
        f"coherence {coherence}",
    ]
    if "received_power_dbm" in receiver:
        lines.append(f"received power {_level(receiver, 'received_power_dbm')}")
    if "error_db" in receiver:
        lines.append(f"error {receiver['error_db'].item():.2g} dB")
    if flag != Flag.GOOD:
        lines += textwrap.wrap(MEANINGS[flag].cause, 30)
    return "\n".join(lines)


def _draw_channel(row: Iterable[Axes], receiver: xr.Dataset, colour: str) -> None:
    wave, transfer, profile, text = row
    parts.draw_waveform(wave, receiver, {"color": colour})
    wave.set_title(parts.receiver_label(receiver), loc="left", fontsize="medium")
    text.text(0, 0.5, _channel_text(receiver), va="center", fontsize="small")
    text.set_axis_off()
    if _flag(receiver) == Flag.NO_RAY:  # it has no spectrum
        transfer.set_axis_off()
        profile.set_axis_off()
        return
    power = receiver["transfer_real"] ** 2 + receiver["transfer_imag"] ** 2
    transfer.plot(receiver["frequency"] / 1e9, 10 * np.log10(power + 1e-30), color=colour, lw=1)
    transfer.set(xlabel="Frequency (GHz)", ylabel="Transfer function (dB)")
    delay_ns = receiver["delay"] * 1e9
    level = 10 * np.log10(receiver["power_delay_profile"] + 1e-30)
    profile.plot(delay_ns, level, color=colour, lw=1)
    peak = float(level.max())
    profile.set(xlabel="Delay (ns)", ylabel="Power delay profile (dB)", ylim=(peak - 60, peak + 5))
    visible = delay_ns[level > peak - 60]
    margin = (visible.max() - visible.min()) / 10
    profile.set_xlim(float(visible.min() - margin), float(visible.max() + margin))


def _pulse(result: xr.Dataset) -> Figure:
    if "field" not in result:
        raise InputError("this result is of a continuous wave, and has no pulse. Use another kind.")
    places = np.argwhere(parts.loss_of(result).notnull().values)
    shown = places[parts.spread_out(len(places), _PULSE_ROWS)]
    title = _title(result)
    if len(shown) < len(places):
        title += f": {len(shown)} of {len(places)} receivers"
    figure, grid = style.panels(len(shown), 4, title, (3.4, 2.4), width_ratios=(1.5, 1, 1, 0.75))
    for row, (i, j) in zip(grid, shown, strict=True):
        _draw_channel(row, result.isel(distance=i, height=j), _colours(result, 1)[0])
    return figure


def _snapshots(result: xr.Dataset) -> Figure:
    return travel.snapshots(result, _title(result))


def animate(result: xr.Dataset, output: Path) -> None:
    travel.write_animation(result, _title(result) if "scenario" in result.attrs else "", output)


def _slopes(result: xr.Dataset) -> Figure:
    return slopes.slopes_figure(result, _title(result))


KINDS = {
    "snapshots": _snapshots,
    "route": _route,
    "path": _path,
    "map": _map,
    "height_gain": _height_gain,
    "pulse": _pulse,
    "slopes": _slopes,
}


def natural_kind(result: xr.Dataset) -> str:
    distances, heights = result["altitude_m"].shape
    if "field" in result:
        return "pulse"
    if min(distances, heights) >= _MAP_FROM:
        return "map"
    return "height_gain" if heights > distances and "rms_error_db" not in result else "route"


def plot_result(result: xr.Dataset, kind: str = "auto") -> Figure:
    """Draw the dataset of one scenario, and return the matplotlib `Figure`.

    `kind` is `route`, `path`, `map`, `height_gain`, `pulse`, `snapshots` or `slopes`.
    `auto` goes by the receivers. For an area, `kind` is the name of the variable to draw. So it is
    for a study's `sweep.nc`, or a selection from it, which gives the study's summary. One link
    gives its page, or with `map` its map. A network gives its map. A drive test has `residuals`,
    `along` and `groups`, and `auto` draws all three.

    >>> import terrainprop
    >>> result = terrainprop.simulate({
    ...     "terrain": {"points": [[0, 0], [900, 0]]}, "transmitter": {"height_m": 9},
    ...     "receivers": {"distance_m": [500, 900], "height_m": 2},
    ...     "frequency_hz": 1e8, "method": "utd",
    ... })
    >>> terrainprop.plot_result(result).savefig("link.png")
    """
    if "crs" in result:
        return maps.draw(result, None if kind == "auto" else kind)
    if maps.is_network(result) and kind != "slopes":
        from terrainprop.plots.link import draw_links  # GDAL is slow to load

        return draw_links(result, kind)
    if "swept_keys" in result.attrs:
        from terrainprop.plots.overview import summary_of_dataset  # sweeps are slow to load

        figure = summary_of_dataset(result, None if kind == "auto" else kind)
        use_fallback_fonts(figure)
        return figure
    if "scenario" not in result.attrs:
        raise InputError("this dataset has lost its attributes. Plot the result as it was given.")
    if result.attrs.get("kind") == "drive_test":
        return plot_drive_test(result, kind)
    if kind not in ("auto", *KINDS):
        raise InputError(f"kind: {kind!r} is not one of {', '.join(KINDS)}.")
    figure = KINDS[natural_kind(result) if kind == "auto" else kind](result)
    style.shared_legend(figure, 6)
    return figure
