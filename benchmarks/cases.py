"""The scenarios that are timed."""

from pathlib import Path
from typing import Any

import numpy as np

THESIS: dict[str, Any] = {
    "terrain": {"points": [[0, 0], [50, 2], [100, 0], [150, 2], [200, 0]]},
    "transmitter": {"height_m": 5},
    "receivers": {"distance_m": 200, "height_m": [5, 15, 30, 90]},
    "pulse": {"peak_frequency_hz": 850e6, "sampling_rate_hz": 40e9},
    "segments_per_wavelength": 0.5,
}
ROUTE_M = 11_100.0


def route(danish_data: Path | None) -> dict[str, Any]:
    """Hjørringvej at 970 MHz, or without its data a seeded route as long and as hilly."""
    if danish_data:
        terrain: dict[str, Any] = {"file": str(danish_data / "Hjorring" / "Hjorring.dhm")}
    else:
        x = np.linspace(0, ROUTE_M, 223)
        slopes = np.convolve(
            np.random.default_rng(1).normal(0, 0.04, len(x)), np.ones(5) / 5, "same"
        )
        terrain = {"points": np.column_stack([x, np.cumsum(slopes) * x[1]]).tolist()}
    return {
        "terrain": terrain,
        "transmitter": {"height_m": 10.4},
        "receivers": {"distance_m": {"start": 100, "stop": ROUTE_M, "step": 10}, "height_m": 2.4},
        "frequency_hz": 970e6,
        "method": "mfie",
    }
