"""Scenarios for the tests of links and networks."""

import warnings
from pathlib import Path

from terrainprop import AccuracyWarning, simulate

SITES = {"Ridge": (36.59, -84.25), "Tower": (36.62, -84.21), "Gap": (36.565, -84.29)}
POINTS = {
    "Barn": (36.60, -84.26),
    "Well": (36.575, -84.235),
    "Mill": (36.61, -84.22),
    "Creek": (36.555, -84.275),
}


def table(name, places, **columns):
    rows = [("name", "latitude", "longitude", *columns)]
    rows += [
        (key, *at, *own) for (key, at), *own in zip(places.items(), *columns.values(), strict=True)
    ]
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return name


def link(site=None, point=None, **keys):
    return {
        "terrain": {"sample": "jacksboro"},
        "transmitter": {"position": SITES["Ridge"], "height_m": 20, **(site or {})},
        "receivers": {"position": POINTS["Barn"], "height_m": 2, **(point or {})},
        "frequency_hz": 144e6,
        "method": "p1812",
        **keys,
    }


def network(site=None, point=None, **keys):
    return link(**keys) | {
        "transmitter": {"file": table("sites.csv", SITES), "height_m": 20, **(site or {})},
        "receivers": {"file": table("points.csv", POINTS), "height_m": 2, **(point or {})},
    }


def solved(scenario, threads=1):
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        return simulate(scenario, threads=threads, progress=False)
