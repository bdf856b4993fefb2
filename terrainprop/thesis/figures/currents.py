"""Figures 26 to 28 of the thesis: currents by the direct sums and by FFT."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.problem import unpacked
from terrainprop.plots import style
from terrainprop.plots.sweep import Sweep
from terrainprop.thesis.figures.common import RATE

_METHODS = ("td_mfie", "td_mfie_fft")
_RATIO_FROM = 1e-3  # of the peak: a ratio of two zeros says nothing


def _ends(sweep: Sweep, method: str, rate_hz: float) -> Floats:
    currents = unpacked(sweep.solution({"method": method, RATE: rate_hz}).shared)["result"]
    first = int(np.searchsorted(currents.mesh.x_m, 0))  # past the ground behind the transmitter
    return currents.values[[first, -1]]


def draw(sweep: Sweep) -> None:
    sweep.case({"method": _METHODS[0]})  # fails with a clear message if there is none
    rate = max(float(entry.labels[RATE]) for entry in sweep.entries({"method": _METHODS[0]}))
    direct, fft = (_ends(sweep, method, rate) for method in _METHODS)
    time = np.arange(direct.shape[1]) / rate * 1e9
    titles = (
        "Currents by the direct sums and by FFT",
        "FFT less direct currents",
        f"FFT over direct currents, where they are above {_RATIO_FROM:g} of their peak",
    )
    figures, grids = zip(*(style.panels(1, 2, title) for title in titles), strict=True)
    colours = [style.method_colour(method) for method in _METHODS]
    for end, name in enumerate(("First segment", "Last segment")):
        both, difference, ratio = (grid[0][end] for grid in grids)
        peak = np.abs(direct[end]).max()
        both.plot(time, direct[end] / peak, color=colours[0], lw=4, alpha=0.5, label=_METHODS[0])
        both.plot(time, fft[end] / peak, color=colours[1], lw=1, label=_METHODS[1])
        difference.plot(time, (fft[end] - direct[end]) / peak, color=colours[1], lw=1)
        strong = np.where(np.abs(direct[end]) > _RATIO_FROM * peak, direct[end], np.nan)
        ratio.plot(time, fft[end] / strong - 1, ".", color=colours[1], ms=3)
        labels = ("Current / peak", "Difference / peak", "Ratio − 1")
        for axes, label in zip((both, difference, ratio), labels, strict=True):
            axes.set(xlabel="Time after the incident wave (ns)", ylabel=label)
            axes.set_title(name, loc="right")
    for number, figure in enumerate(figures, start=26):
        style.shared_legend(figure)
        style.save(figure, sweep.folder / f"figure_{number}.png")
