"""Seeded paths for the standard models. tests/reference has their reference programs' values."""

import csv
from pathlib import Path
from typing import get_args

import numpy as np
from cases import link

from terrainprop.methods.table import method_named
from terrainprop.problem.building import prepare
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import parse_scenario
from terrainprop.scenario.statistics import Climate


def reference(name):
    with (Path(__file__).parent / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def basic_loss(content):
    """Between isotropic antennas, without building a dataset."""
    case = prepare(parse_scenario(content))
    return method_named(content["method"]).basic_loss(case.problem, case.receivers, Workers())


def loss_db(content):
    return basic_loss(content).loss_db


def stretches(distance_m, values):
    """(from, to, value) of each run of equal values, which ends halfway to the next point."""
    firsts = np.flatnonzero(np.diff(values, prepend=np.nan))
    middles = (distance_m[firsts[1:] - 1] + distance_m[firsts[1:]]) / 2
    bounds = [0.0, *middles.tolist(), float(distance_m[-1])]
    return zip(bounds, bounds[1:], values[firsts].tolist(), strict=False)


def scenario_of(distance_m, height_m, masts_m, is_sea=None, clutter_m=None, **keys):
    points = np.column_stack([distance_m, height_m]).tolist()
    content = link(points, float(masts_m[0]), "end", float(masts_m[1]), **keys)
    if is_sea is not None:
        content["ground"] = [
            {"from_m": start, "ground": "sea" if sea else "average"}
            for start, _, sea in stretches(distance_m, is_sea)
        ]
    if clutter_m is not None and clutter_m.any():
        content["clutter"] = [
            {"from_m": start, "to_m": end, "kind": "forest", "height_m": height}
            for start, end, height in stretches(distance_m, clutter_m)
            if height
        ]
    return content


def seeded_path(seed, lowest_hz, highest_hz, is_regular=False):
    """Of 1 to 400 km, from plains to mountains. Every third reaches the sea; every other one has
    unequal steps. RandomState's stream is the same in every version of NumPy."""
    random = np.random.RandomState(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    length_m = between(1.2e3, 400e3)
    count = int(min(length_m / 70, between(30, 400)))
    steps = np.ones(count) if is_regular or seed % 2 else random.uniform(0.6, 1.4, count)
    distance_m = np.append(0, np.cumsum(steps)) * length_m / steps.sum()
    walk = np.cumsum(random.normal(size=count + 1))
    height_m = (walk - walk.min()) / np.ptp(walk) * between(3, min(1500, length_m / 8))
    if seed % 3 == 0:
        height_m = np.maximum(height_m - np.quantile(height_m, random.uniform(0.3, 1)), 0)
    is_sea = (height_m == 0) & (seed % 3 == 0)
    clutter_m = np.repeat(random.choice([0, 0, 10, 20], count + 1), 4)[: count + 1] * ~is_sea
    keys = {
        "frequency_hz": between(lowest_hz, highest_hz),
        "polarization": str(random.choice(["vertical", "horizontal"])),
        "earth": {"k_factor": 157 / (157 - random.uniform(30, 65))},
        "troposcatter": {"n0": random.uniform(300, 380)},
    }
    masts_m = between(2, 400), between(1.2, 60)
    return random, distance_m, height_m, masts_m, is_sea, clutter_m, keys


def itu_case(seed, method):
    """The scenario, and the points' distances, heights, sea and clutter."""
    limits = (30e6, 6e9) if method == "p1812" else (100e6, 50e9)
    random, x, z, masts_m, is_sea, clutter_m, keys = seeded_path(seed, *limits)
    percents = [1, 10, 30, 50, 50] if method == "p1812" else [0.001, 0.1, 1, 10, 50]
    asked = {
        "time_percent": float(random.choice(percents)),
        "latitude_deg": random.uniform(-78, 78),
    }
    if method == "p1812":
        asked["location_percent"] = float(random.choice([50, 50, 10, 95]))
    clutter_m = clutter_m * (method == "p1812" and seed % 5 > 1)
    keys |= {"method": method, "statistics": asked}
    return scenario_of(x, z, masts_m, is_sea, clutter_m, **keys), (x, z, is_sea, clutter_m)


def itm_case(seed):
    """At equal steps of whole metres, which NTIA's program needs, and without `earth`."""
    random, x, z, masts_m, is_sea, _, keys = seeded_path(seed, 20e6, 20e9, is_regular=True)
    if seed % 4 == 0:
        keys["frequency_hz"] = random.uniform(20e6, 160e6)
    constants = (81, 5) if is_sea.any() else [(15, 0.005), (4, 0.001), (25, 0.02)][seed // 3 % 3]
    asked = {
        "time_percent": float(random.choice([1, 10, 50, 50, 90, 99])),
        "situation_percent": float(random.choice([10, 50, 50, 95])),
        "climate": get_args(Climate)[seed % 7],
    }
    keys |= {"method": "itm", "statistics": asked, "earth": "flat"}
    keys["ground"] = dict(zip(("permittivity", "conductivity_s_per_m"), constants, strict=True))
    return scenario_of(np.arange(len(x)) * x[1].round(), z, masts_m, **keys)


def block_at(distance_m, method):
    """25 m high and 30 m wide, on a hop of 20 km between masts as high."""
    block = [[distance_m + x, z] for x, z in ((0, 0), (0.1, 25), (29.9, 25), (30, 0))]
    keys = {"frequency_hz": 6e9, "earth": {"k_factor": 4 / 3}, "ground": "average"}
    return link([[0, 0], *block, [20e3, 0]], 25, "end", 25, method=method, **keys)
