"""Panels of the path itself: its clearance, its clutter and its air."""

import textwrap
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from terrainprop.arrays import Floats
from terrainprop.plots.style import COLOURS, GROUND, REFERENCE, Look, scenario_of
from terrainprop.terrain.profile import EARTH_RADIUS_M, STANDARD_K

_TREES, _ZONE = "#1B5E20", "#0072B2"
_MOST_AIRS = 4


def stands_of(result: xr.Dataset) -> Floats:
    """[stand, (from, to, height)]. A file may have them in its scenario alone."""
    keys = "from_m", "to_m", "height_m"
    if "clutter_from_m" in result:
        return np.array([result[f"clutter_{key}"].values for key in keys]).T
    listed = scenario_of(result).get("clutter")
    stands = [each for each in listed if "height_m" in each] if isinstance(listed, list) else []
    return np.array([[stand[key] for key in keys] for stand in stands]).reshape(-1, 3)


def draw_ground(axes: Axes, result: xr.Dataset, x: Floats, z: Floats, bottom: float) -> None:
    axes.fill_between(x, bottom, z, color=GROUND, lw=0, zorder=2)
    axes.plot(x, z, color="#5A4F3C", lw=0.8, zorder=2)
    for number, (start, end, height) in enumerate(stands_of(result)):
        along = np.unique(np.clip(x, start, min(end, x[-1])))
        foot, label = np.interp(along, x, z), "" if number else "clutter"
        look: Look = {"fc": "none", "ec": _TREES, "hatch": "||||", "lw": 0.8, "zorder": 2}
        axes.fill_between(along, foot, foot + height, label=label, **look)


class Sight(NamedTuple):
    """The straight line between two antennas."""

    length_m: float
    altitudes_m: tuple[float, float]
    wavelength_m: float


def draw_path(axes: Axes, result: xr.Dataset) -> None:
    """To a route's last receiver."""
    end = result.isel(distance=-1, height=-1)
    length = end["distance"].item()
    heights = result["transmitter_altitude_m"].item(), end["altitude_m"].item()
    direct = np.hypot(length, np.ptp(heights))
    wavelength = 4 * np.pi * direct / 10 ** (end["free_space_loss_db"].item() / 20)
    draw_sight(axes, result, Sight(length, heights, wavelength), ("transmitter", "receiver"))


def _tops(result: xr.Dataset, x: Floats) -> Floats:
    """The height of the clutter at each distance."""
    start, end, height = stands_of(result).T[..., None]
    return np.asarray((height * ((start <= x) & (x <= end))).max(axis=0, initial=0))


def draw_sight(axes: Axes, result: xr.Dataset, line: Sight, names: tuple[str, str]) -> None:
    """The earth's bulge lifts the ground, so that rays are straight."""
    (length, heights, wavelength), scenario = line, scenario_of(result)
    profile = result["terrain_distance_m"].values, result["terrain_height_m"].values
    x = np.union1d(
        profile[0][profile[0] < length], length * np.sin(np.linspace(0, np.pi / 2, 301)) ** 2
    )
    x = np.union1d(x, stands_of(result)[:, :2].clip(0, length))
    k_factor = STANDARD_K if "atmosphere" in scenario else np.inf
    k_factor = scenario["earth"]["k_factor"] if isinstance(scenario["earth"], dict) else k_factor
    bulge = x * (length - x) / (2 * k_factor * EARTH_RADIUS_M)
    ground, sight = np.interp(x, *profile) + bulge, np.interp(x, (0, length), heights)
    zone = np.sqrt(wavelength * np.maximum(x * (length - x), 0) / length)

    low = (ground - bulge).min()
    bottom = min(low, (sight - zone).min()) - 0.08 * (max(ground.max(), *heights) - low)
    draw_ground(axes, result, x, ground, bottom)
    if bulge.any():
        label = f"earth's bulge, {bulge.max():.3g} m at k = {k_factor:.3g}"
        axes.plot(x, low + bulge, "--", color="#5A4F3C", lw=1, label=label, zorder=3)
    look: Look = {"color": _ZONE, "zorder": 3}
    axes.fill_between(
        x, sight - zone, sight + zone, alpha=0.18, lw=0, label="first Fresnel zone", **look
    )
    axes.plot(x, sight, lw=1.2, label="line of sight", **look)
    for at, marker, name in ((0, "^", names[0]), (-1, "o", names[1])):
        mast: Look = {"marker": marker, "markevery": [1], "clip_on": False, "zorder": 4}
        axes.plot(x[[at, at]], [ground[at], sight[at]], color=REFERENCE, label=name, **mast)
    gap = sight - ground - (tops := _tops(result, x))
    share = (gap / np.maximum(zone, 1e-9))[1:-1]
    worst = int(share.argmin()) + 1
    obstacle = "the clutter" if tops[worst] else "the ground"
    title = (
        f"At {x[worst]:,.0f} m the line of sight {'clears' if gap[worst] > 0 else 'is below'} "
        f"{obstacle} by {abs(gap[worst]):,.1f} m, {abs(share.min()):.2f} of the zone's radius"
    )
    letters = max(int(11 * axes.figure.bbox.width / axes.figure.dpi), 40)
    axes.set_title(textwrap.fill(title, letters), fontsize="medium")
    axes.set(
        xlabel="Distance (m)",
        ylabel="Altitude, with the bulge (m)" if bulge.any() else "Altitude (m)",
        xlim=(0, length),
    )
    axes.set_ylim(bottom=bottom)


def draw_air(axes: Axes, result: xr.Dataset) -> None:
    """M against altitude. Where it falls, waves are trapped."""
    starts, altitude, m = (
        result[f"air_{key}"].values for key in ("from_m", "altitude_m", "m_units")
    )
    for start, colour in zip(np.unique(starts)[:_MOST_AIRS], COLOURS, strict=False):
        own, label = starts == start, f"M from {start:,.0f} m" if starts.any() else ""
        axes.plot(m[own], altitude[own], color=colour, label=label)
        ducting = np.convolve(np.diff(m[own]) < 0, [1, 1]) > 0
        axes.plot(np.where(ducting, m[own], np.nan), altitude[own], color=colour, lw=4, alpha=0.4)
    axes.set(
        xlabel="Refractivity (M units)",
        ylabel="Altitude (m)",
        ylim=(altitude.min(), altitude.max()),
    )
    axes.grid(alpha=0.25)
