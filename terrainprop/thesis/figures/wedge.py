"""Figures 5, 7 and 8 of the thesis, and why its EFIE converged badly."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from terrainprop.analytic import wedge_field
from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.plots import labels, style
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps.planning.values import Label
from terrainprop.thesis.figures.common import DENSITY, geometry

_FACTOR = "Field over free space (dB)"
_EXACT: style.Look = {"color": style.REFERENCE, "lw": 0.9, "label": "exact", "zorder": 3}


def _exact_db(result: xr.Dataset, frequency_hz: float) -> Floats:
    points = np.column_stack([result["terrain_distance_m"], result["terrain_height_m"]])
    if len(points) != 3:
        raise InputError("figures: wedge needs a terrain of three points. Remove it from figures.")
    x, z = result["distance"].values, result["altitude_m"].values[:, 0]
    source = result["transmitter_altitude_m"].item()
    field = wedge_field(frequency_hz, points, (0, source), x, z)
    return 20 * np.log10(np.abs(field) * (x**2 + (z - source) ** 2) / x)


def _factor_db(sweep: Sweep, frequency_hz: float, method: str, **more: Label) -> Floats:
    more.setdefault("formulation", "corrected")
    return sweep.case(more | {"frequency_hz": frequency_hz, "method": method})[
        "propagation_factor_db"
    ].values[:, 0]


def _comparison(sweep: Sweep, frequency_hz: float, x: Floats, exact: Floats) -> Figure:
    title = f"The wedge at {labels.value_label('frequency_hz', frequency_hz)}"
    figure = style.new_figure(10, 7, title)
    panels = figure.subplot_mosaic([["field", "field"], ["mfie", "efie"]], height_ratios=(3, 2))
    field, densities = panels["field"], sweep.numbers(DENSITY)
    field.plot(x, exact, **_EXACT)
    for number, method in enumerate(("mfie", "efie", "utd")):
        level = _factor_db(sweep, frequency_hz, method, **{DENSITY: densities[0]})
        look: style.Look = style.apart(number, 3) | {
            "color": style.method_colour(method),
            "ls": "",
        }
        look["markevery"] = 3 * number, 9
        field.plot(x, level, label=method, **look)
    field.set(xlabel="Distance (m)", ylabel=_FACTOR)
    field.set_title(f"At {densities[0]:g} segments/λ", fontsize="medium")
    for method in ("mfie", "efie"):
        for number, density in enumerate(densities):
            level = _factor_db(sweep, frequency_hz, method, **{DENSITY: density})
            look = {"color": style.colour_of(DENSITY, densities, number), "lw": 1.1}
            panels[method].semilogy(x, abs(level - exact), label=f"{density:g} segments/λ", **look)
        panels[method].set(xlabel="Distance (m)", ylabel="From exact (dB)", ylim=(1e-4, 3))
        panels[method].set_title(method, fontsize="medium")
    for axes in panels.values():
        axes.grid(alpha=0.25)
    style.shared_legend(figure, 7)
    return figure


def _convergence(sweep: Sweep, x: Floats, exact: dict[float, Floats]) -> Figure:
    title = "The thesis's EFIE has a floor that no mesh removes: the profile's start radiates"
    figure, grid = style.panels(len(exact), 2, title, width_ratios=(3, 2))
    example, densities = sweep.case(), sweep.numbers(DENSITY)
    shadow = x > example["terrain_distance_m"].values[1]
    variants = (
        ("efie", "thesis", "efie, abrupt start (thesis)", "--"),
        ("efie", "corrected", "efie, ground continued behind the transmitter", "-"),
        ("mfie", "corrected", "mfie", "-"),
    )
    for (field, error), (frequency_hz, truth) in zip(grid, exact.items(), strict=True):
        for method, formulation, label, dash in variants:
            look: style.Look = {"color": style.method_colour(method), "ls": dash}
            levels = [
                _factor_db(sweep, frequency_hz, method, formulation=formulation, **{DENSITY: d})
                for d in densities
            ]
            if method == "efie":
                field.plot(x, levels[-1], lw=1.5 if dash == "--" else 4, alpha=0.7, **look)
            rms = [np.sqrt(np.mean((level - truth)[shadow] ** 2)) for level in levels]
            error.loglog(densities, rms, marker="o", label=label, **look)
        field.plot(x, truth, **_EXACT)
        name = f"{labels.value_label('frequency_hz', frequency_hz)}, {densities[-1]:g} segments/λ"
        field.set(xlabel="Distance (m)", ylabel=_FACTOR, title=name)
        error.set(xlabel="Segments per wavelength", ylabel="RMS error in the shadow (dB)")
        error.set_xticks(densities, [f"{density:g}" for density in densities])
        error.set_xticks([], minor=True)
    style.shared_legend(figure)
    return figure


def draw(sweep: Sweep) -> None:
    example, frequencies = sweep.case(), sweep.numbers("frequency_hz")
    x = example["distance"].values
    exact = {frequency: _exact_db(example, frequency) for frequency in frequencies}
    style.save(geometry(example, "The wedge"), sweep.folder / "figure_05.png")
    for name, frequency in (("figure_07.png", frequencies[-1]), ("figure_08.png", frequencies[0])):
        style.save(_comparison(sweep, frequency, x, exact[frequency]), sweep.folder / name)
    style.save(_convergence(sweep, x, exact), sweep.folder / "efie_convergence.png")
