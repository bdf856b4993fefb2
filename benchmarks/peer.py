"""`pe` beside PyWaveProp 2.0.0, which must be installed apart: PYWAVEPROP_PYTHON names its Python.

Each side takes the quickest setting that a search found to meet the same accuracy, against `pe` at
a tolerance of 0.003 dB. A setting that no longer meets it is marked.
"""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Row, Setting, fastest
from terrainprop.arrays import Floats

DRIVER = Path(__file__).with_name("peer_driver.py")

# The median, and the 95th percentile. On Hadsund the peer is held to the median alone.
_ACCURACY_DB = {"mountains": (0.2, 1.0), "duct": (0.2, 1.0), "Hadsund": (0.2, np.inf)}
_AUDIBLE_DB = -150.0
# As `Choice` of the driver has them. On terrain, no setting of the JAX solver was fine enough.
_CHOICES: dict[str, list[tuple[Any, ...]]] = {
    "mountains": [("pade", 1, 0.25, 15, 30), ("jax", 0.5, 0.1, 50, 35)],
    "duct": [
        ("pade", 250, 1, 205, 1, (2, 3)),
        ("jax", 250, 0.03, 205, 1, (2, 3)),
        ("jax_automatic", 1000, 1, 320, 1),
    ],
    "Hadsund": [("pade", 12, 0.12, 3, 6), ("jax", 1, 0.025, 10, 6)],
}


def paths(danish_data: Path | None) -> dict[str, dict[str, Any]]:
    def path(terrain: Any, hertz: float, mast_m: float, step_m: float, heights: list[float]) -> Any:
        return {
            "terrain": terrain,
            "transmitter": {"height_m": mast_m},
            "receivers": {
                "distance_m": {"start": max(step_m, 500), "step": step_m},
                "height_m": heights,
            },
            "frequency_hz": hertz,
            "polarization": "horizontal",
            "method": "pe",
        }

    air = {"altitude_m": [0, 100, 150, 300, 3000], "m_units": [330, 342, 310, 328, 646.6]}
    mountains = {"sample": "jacksboro", "start": [36.61, -84.17], "end": [36.58, -84.24]}
    found = {
        "mountains": path(mountains, 144e6, 30, 50, [10]),
        "duct": path({"points": [[0, 0], [150e3, 0]]}, 3e9, 30, 1000, [10, 30, 100, 200])
        | {"atmosphere": air},
    }
    if danish_data:
        terrain = {"file": str(danish_data / "Hadsund" / "Hadsund.dhm")}
        found["Hadsund"] = path(terrain, 970e6, 10.4, 10, [2.4])
    return found


def posed(scenario: dict[str, Any]) -> tuple[dict[str, Any], Floats]:
    """The driver's `Link`, and the converged propagation factor."""
    result = fastest(scenario | {"tolerance_db": 0.003}, 1)
    link = {
        "frequency_hz": scenario["frequency_hz"],
        "profile": np.column_stack([result.terrain_distance_m, result.terrain_height_m]).tolist(),
        "transmitter_m": scenario["transmitter"]["height_m"],
        "distances_m": result.distance.values.tolist(),
        "heights_m": result.height.values.tolist(),
        "atmosphere": scenario.get("atmosphere"),
    }
    return link, result.propagation_factor_db.values


def errors_db(factor_db: Any, converged: Floats) -> Floats:
    return np.percentile(np.abs(factor_db - converged)[converged > _AUDIBLE_DB], (50, 95))


def _ask(python: str, link: dict[str, Any], choice: tuple[Any, ...]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        job, answer = Path(folder, "job.json"), Path(folder, "answer.json")
        job.write_text(json.dumps({"link": link, "choice": choice}))
        subprocess.run([python, DRIVER, job, answer], cwd=folder, check=True, capture_output=True)
        found: dict[str, Any] = json.loads(answer.read_text())
    return found


def _described(name: str, seconds: float, errors: Floats) -> str:
    missed = "" if (errors.round(2) <= _ACCURACY_DB[name]).all() else ", too coarse"
    return f"{seconds * 1e3:,.1f} ms ({errors[0]:.2g} and {errors[1]:.2g} dB{missed})"


def run(setting: Setting) -> Iterator[Row]:
    if not (python := os.environ.get("PYWAVEPROP_PYTHON")):
        return
    for name, scenario in paths(setting.danish_data).items():
        link, converged = posed(scenario)
        ours = fastest(scenario | {"tolerance_db": 6}, 15)
        seconds = ours.attrs["solve_seconds"]
        own = _described(name, seconds, errors_db(ours.propagation_factor_db.values, converged))
        for choice in _CHOICES[name]:
            theirs = _ask(python, link, choice)
            other = _described(name, theirs["seconds"], errors_db(theirs["factor_db"], converged))
            least = 10 if name != "duct" else 100 if choice[0].startswith("jax") else None
            what = f"PyWaveProp's `{choice[0]}` over `pe`, {name}"
            yield Row(what, f"{other}, {own}", theirs["seconds"] / seconds, at_least=least)
