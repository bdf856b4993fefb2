"""A pulse on its way over the terrain: snapshots, and an animation.

A pulse is far thinner than any grid of receivers. But on their own clocks the waveforms change
slowly from place to place, so those of one column give the whole field just behind it.
"""

from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from PIL import Image

from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.errors import InputError
from terrainprop.plots import parts, style
from terrainprop.plots.path import draw_ground
from terrainprop.runtime.files import written_aside

_FEWEST_HEIGHTS = 8
_SNAPSHOTS, _MOST_FRAMES = 4, 80
_FRAME_MS = 120
_VISIBLE = 0.05  # of the free-space peak
_ROWS, _MOST_STEPS = 240, 500


class _Travel:
    def __init__(self, result: xr.Dataset) -> None:
        if (
            "field" not in result
            or result.sizes["height"] < _FEWEST_HEIGHTS
            or result.sizes["distance"] < 2
        ):
            raise InputError(
                "to draw a pulse on its way, solve one for a grid of receivers: several distances, "
                f"and at least {_FEWEST_HEIGHTS} heights."
            )
        self.result, self._source_m = result, result["transmitter_altitude_m"].item()
        sent, time_s = np.abs(result["transmitted"].values), result["time"].values
        self._direct_m = np.hypot(
            result["distance"].values[:, None], result["altitude_m"].values - self._source_m
        )
        self._field = np.nan_to_num(result["field"].values) * (
            self._direct_m[..., None] / sent.max()
        )
        busy = np.flatnonzero(
            np.abs(self._field).max(axis=(0, 1)) > _VISIBLE * np.abs(self._field).max()
        )
        steps = np.arange(max(busy[0] - 8, 0), min(busy[-1] + 8, len(time_s)))
        steps = steps[:: len(steps) // _MOST_STEPS + 1]
        self._field, self._behind_m = self._field[..., steps], LIGHT_SPEED * time_s[steps]
        self._peak_m = LIGHT_SPEED * time_s[sent.argmax()]

    def _column(self, index: int) -> tuple[Floats, Floats]:
        """Altitudes, and the field at them; an echo is moved from height to height, not faded."""
        altitude, field = self.result["altitude_m"].values[index], self._field[index]
        size, lags = 2 * field.shape[1], np.fft.rfftfreq(2 * field.shape[1])
        spectra = np.fft.rfft(field, size)
        # The direct wave stands still on these clocks, so the shift is that of what differs.
        changes = np.fft.rfft(np.diff(field, axis=0), size)
        match = np.fft.irfft(changes[1:] * changes[:-1].conj(), size).argmax(axis=1)
        shifts = (np.append(match, match[-1]) + size // 2) % size - size // 2
        place = np.linspace(0, len(altitude) - 1, max(_ROWS, len(altitude)))
        below = np.minimum(place.astype(int), len(altitude) - 2)
        share, phase = (place - below)[:, None], -2j * np.pi * lags * shifts[below, None]
        with np.errstate(invalid="ignore", divide="ignore"):
            moved = np.expm1(phase * share) / np.expm1(phase)
        moved = np.where(np.abs(np.expm1(phase)) > 0.3 * np.minimum(np.abs(phase), 1), moved, share)
        between = np.fft.irfft(spectra[below] + changes[below] * moved, size)[:, : field.shape[1]]
        return np.interp(place, np.arange(len(altitude)), altitude), between

    def draw(self, whole: Axes, close: Axes, index: int) -> QuadMesh:
        """When the pulse's peak reaches one of the distances."""
        distance, (altitude, field) = self.result["distance"].values[index], self._column(index)
        travelled_m = distance + self._peak_m
        look: style.Look = {"cmap": "RdBu_r", "vmin": -1, "vmax": 1, "rasterized": True}
        mesh = close.pcolormesh(
            self._behind_m - self._peak_m, altitude, field, shading="gouraud", **look
        )
        foot = np.interp(
            distance, self.result["terrain_distance_m"], self.result["terrain_height_m"]
        )
        draw_ground(
            close,
            xr.Dataset(attrs={"scenario": "{}"}),
            self._behind_m[[0, -1]] - self._peak_m,
            np.full(2, foot),
            whole.get_ylim()[0],
        )
        close.set(
            xlim=(self._behind_m[-1] - self._peak_m, self._behind_m[0] - self._peak_m),
            ylim=whole.get_ylim(),
        )
        close.set(xlabel="Behind the front (m)", ylabel="Altitude (m)")
        label = f"{travelled_m / LIGHT_SPEED * 1e9:,.0f} ns"
        close.set_title(f"At {distance:,.6g} m, after {label}", fontsize="medium")
        front = np.sqrt(np.maximum(distance**2 - (altitude - self._source_m) ** 2, 0))
        whole.plot(front, altitude, color="#B2182B", lw=1.5, gid="front")
        whole.annotate(
            label, (front[-1], altitude[-1]), ha="right", va="top", fontsize="small", gid="front"
        )
        return mesh

    def terrain(self, axes: Axes) -> None:
        parts.draw_terrain(axes, self.result, receivers=False)
        axes.set_ylim(top=max(float(self.result["altitude_m"].max()), self._source_m))


def snapshots(result: xr.Dataset, title: str) -> Figure:
    travel, figure = _Travel(result), style.new_figure(12, 7, title)
    shown = parts.spread_out(result.sizes["distance"], _SNAPSHOTS)
    grid = figure.add_gridspec(2, len(shown), height_ratios=(1, 1.7))
    travel.terrain(whole := figure.add_subplot(grid[0, :]))
    closes = [figure.add_subplot(grid[1, number]) for number in range(len(shown))]
    for close, index in zip(closes, shown.tolist(), strict=True):
        mesh = travel.draw(whole, close, index)
    figure.colorbar(mesh, ax=closes, label="Field / free-space peak")
    return figure


def write_animation(result: xr.Dataset, title: str, path: Path) -> None:
    """A GIF, with a frame for each distance."""
    travel, figure, frames = _Travel(result), style.new_figure(10, 4, title), list[Image.Image]()
    (whole, close), canvas = figure.subplots(1, 2, width_ratios=(2, 1)), FigureCanvasAgg(figure)
    travel.terrain(whole)
    for index in parts.spread_out(result.sizes["distance"], _MOST_FRAMES).tolist():
        for artist in whole.findobj(lambda each: each.get_gid() == "front"):
            artist.remove()
        close.clear()
        mesh = travel.draw(whole, close, index)
        if not frames:
            figure.colorbar(mesh, ax=close, label="Field / free-space peak")
        canvas.draw()
        figure.set_layout_engine("none")
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    with written_aside(path) as aside:
        frames[0].save(
            aside, "GIF", save_all=True, append_images=frames[1:], duration=_FRAME_MS, loop=0
        )
