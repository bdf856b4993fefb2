"""Seeded paths for the standard models. tests/reference has their reference programs' values."""

import csv
from pathlib import Path

import numpy as np
from cases import link

from terrainprop.methods.table import method_named
from terrainprop.problem.building import prepare
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import parse_scenario


def reference(name):
    with (Path(__file__).parent / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def loss_db(content):
    """Between isotropic antennas, without building a dataset."""
    case = prepare(parse_scenario(content))
    return method_named(content["method"]).loss_db(case.problem, case.receivers, Workers())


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
