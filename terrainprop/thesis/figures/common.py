"""What the shipped studies' figures share."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from terrainprop.arrays import Floats
from terrainprop.plots import parts, style

RATE, HEIGHT = "pulse.sampling_rate_hz", "receivers.height_m"
DENSITY = "segments_per_wavelength"


def geometry(result: xr.Dataset, title: str, receivers: bool = True) -> Figure:
    figure = style.new_figure(9, 3.8, title)
    parts.draw_terrain(figure.subplots(), result, receivers)
    style.shared_legend(figure)
    return figure


def ray_reference(result: xr.Dataset) -> xr.Dataset:
    """The same case by TD-UTD with triple diffraction, which shares no code with the integral
    equations and is closer to a converged result than any of them on their thesis mesh."""
    from terrainprop.simulation import simulate

    rays = {"method": "td_utd", "diffraction": "triple", "solver": "auto"}
    return simulate(style.scenario_of(result) | rays, threads=1, progress=False)


def error_percent(result: xr.Dataset, reference: xr.Dataset) -> Floats:
    """The relative L2 error at each receiver, over the instants that both have."""
    ours, theirs = xr.align(result["field"], reference["field"])
    energy = ((ours - theirs) ** 2).sum("time") / (theirs**2).sum("time")
    return 100 * np.sqrt(energy.values.ravel())
