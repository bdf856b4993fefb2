"""Scenarios and measures that many tests share."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np

import terrainprop
from terrainprop.analytic import wedge_pulse
from terrainprop.methods.integral.problem import unpacked
from terrainprop.problem.building import prepare
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import parse_scenario
from terrainprop.simulation import solve
from terrainprop.sources.pulses import thesis_pulse, thesis_spectrum
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.planning.planner import plan_studies
from terrainprop.thesis.catalogue import FIGURE_SETS

C = 299_792_458.0
PULSE = {
    "peak_frequency_hz": 850e6,
    "order": 2,
    "delay_s": 4e-9,
    "duration_s": 8e-9,
    "sampling_rate_hz": 40e9,
}
SINGLE_WEDGE = [[0, 0], [100, 2], [200, 0]]
DOUBLE_WEDGE = [[0, 0], [50, 2], [100, 0], [150, 2], [200, 0]]
SHORT_WEDGE = [[0, 0], [20, 0.4], [40, 0]]
WEDGE_5KM = [[0, 0], [2500, 50], [5000, 0]]

spectrum = partial(thesis_spectrum, peak_frequency_hz=850e6, delay_s=4e-9)


def waveform(time_s):
    return thesis_pulse(time_s, 850e6, delay_s=4e-9) * ((time_s >= 0) & (time_s <= 8.000001e-9))


def link(terrain, source_m, distance_m, height_m, **more):
    """`terrain` is a list of points, or the scenario's mapping."""
    return {
        "terrain": terrain if isinstance(terrain, dict) else {"points": terrain},
        "transmitter": {"height_m": source_m},
        "receivers": {"distance_m": distance_m, "height_m": height_m},
    } | more


def span(start, stop, step):
    return {"start": start, "stop": stop, "step": step}


def thesis_case(method, points=DOUBLE_WEDGE, **more):
    settings = {"method": method, "pulse": PULSE, "segments_per_wavelength": 0.5} | more
    return link(points, 5, 200, [5, 15, 30, 90], **settings)


def short_case(method, points=SHORT_WEDGE, **more):
    settings = {"method": method, "pulse": PULSE, "segments_per_wavelength": 0.5} | more
    return link(points, 1.5, 40, [1.5, 4], **settings)


def route_case(**more):
    return link(WEDGE_5KM, 10, span(250, 5000, 250), 10, method="mfie", frequency_hz=100e6) | more


def run(scenario, threads=1):
    with warnings.catch_warnings(action="ignore", category=terrainprop.AccuracyWarning):
        return terrainprop.simulate(scenario, threads=threads, progress=False)


def currents_of(scenario, threads=1):
    solution = solve(prepare(parse_scenario(scenario)), Workers(threads))
    return unpacked(solution.shared)["result"]


def plans_of(sources):
    return plan_studies(sources, Layout(), FIGURE_SETS)


def reference(name):
    path = Path(__file__).parent / "reference" / f"{name}.csv"
    return np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)


def percent(ours, theirs):
    """The relative L2 error of each waveform, the shorter continued with zeros."""
    ours, theirs = np.atleast_2d(ours), np.atleast_2d(theirs)
    size = max(ours.shape[1], theirs.shape[1])
    ours, theirs = (np.pad(a, ((0, 0), (0, size - a.shape[1]))) for a in (ours, theirs))
    return 100 * np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)


def estimated_percent(result):
    return 100 * (1 - 10 ** (-result.error_db.values[0] / 20))


def exact_wedge_pulses(result, points, vertical=True):
    source, x = (0, result.transmitter_altitude_m.item()), result.distance.item()
    return [
        wedge_pulse(spectrum, result.time.values, points, source, (x, z), 12e9, vertical)
        for z in result.altitude_m.values[0]
    ]


def complex_field(result):
    return (result.field_real + 1j * result.field_imag).values


def receiver_points(result):
    return result.distance.values[:, None] + 0 * result.altitude_m.values, result.altitude_m.values


def db_apart(ours, theirs):
    return np.abs(20 * np.log10(np.abs(ours / theirs)))


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def random_terrain(seed, length_m, points, slope):
    generator = np.random.default_rng(seed)
    steps = generator.uniform(0.3, 1, points - 1)
    x = np.concatenate([[0], np.cumsum(steps)]) * length_m / steps.sum()
    x[-1] = length_m
    z = np.concatenate([[0], np.cumsum(generator.normal(0, slope, points - 1) * np.diff(x))])
    return np.column_stack([x, z]).tolist()
