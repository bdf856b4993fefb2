"""Figures 16 to 25 of the thesis: the path, the pulse, and what each method receives."""

import itertools

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from terrainprop.errors import InputError
from terrainprop.plots import labels, parts, style
from terrainprop.plots.sweep import Sweep
from terrainprop.thesis.catalogue import PULSE_FIGURES
from terrainprop.thesis.figures.common import HEIGHT, RATE, geometry


def _transmitted(result: xr.Dataset) -> Figure:
    figure, ((wave, spectrum),) = style.panels(1, 2, "The transmitted pulse")
    time, sent = result["time"].values, result["transmitted"].values
    wave.plot(time * 1e9, sent / np.abs(sent).max(), color=style.REFERENCE)
    wave.set(xlabel="Time (ns)", ylabel="Amplitude / peak", xlim=(0, time[sent != 0][-1] * 1e9))
    size = 16 * len(time)
    level, frequency = np.abs(np.fft.rfft(sent, size)), np.fft.rfftfreq(size, time[1]) / 1e9
    level /= level.max()
    spectrum.plot(frequency, level, color=style.REFERENCE)
    top = frequency[level > 1e-3][-1]
    spectrum.set(xlabel="Frequency (GHz)", ylabel="Spectrum / peak", xlim=(0, top))
    return figure


def _received(sweep: Sweep, height_m: float, equation: str) -> Figure:
    methods = ("td_utd", f"{equation}_ift", f"td_{equation}", f"td_{equation}_fft")
    rate = max(entry.labels[RATE] for entry in sweep.entries({"method": f"td_{equation}"}))
    title = (
        f"{equation.upper()} family, receiver at {height_m:g} m, {labels.value_label(RATE, rate)}"
    )
    figure, ((wave,), (apart,)) = style.panels(2, 1, title, (9, 2.6), height_ratios=(2, 1))
    receivers = [sweep.case({"method": m, RATE: rate, HEIGHT: height_m}).squeeze() for m in methods]
    for number, (method, receiver) in enumerate(zip(methods, receivers, strict=True)):
        look = style.apart(number, len(methods)) | {"color": style.method_colour(method)}
        parts.draw_waveform(wave, receiver, look | {"label": method})
        if number != 1:
            receiver["field"] = receiver["field"] - receivers[1]["field"]
            parts.draw_waveform(apart, receiver.dropna("time", subset=["field"]), look)
    wave.set_xlabel("")
    apart.set(xlim=wave.get_xlim(), ylabel=f"Less {methods[1]}")
    style.shared_legend(figure)
    return figure


def draw(sweep: Sweep) -> None:
    heights = sweep.numbers(HEIGHT)
    if len(heights) != len(PULSE_FIGURES) // 2:
        raise InputError("figures: pulses needs a sweep over four heights.")
    cases = [sweep.case({HEIGHT: height, RATE: sweep.numbers(RATE)[-1]}) for height in heights]
    mast = xr.concat(
        cases, "height", data_vars="minimal", coords="minimal", compat="override", join="inner"
    )
    style.save(geometry(mast, "The path"), sweep.folder / "figure_16.png")
    style.save(_transmitted(cases[0]), sweep.folder / "figure_17.png")
    pairs = itertools.product(heights, ("mfie", "efie"))
    for name, (height, equation) in zip(PULSE_FIGURES, pairs, strict=True):
        style.save(_received(sweep, height, equation), sweep.folder / name)
