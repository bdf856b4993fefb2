"""How `pe` grows with the path, and where its time goes."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.measuring import Row, Setting, fastest, solve_peak_mb


def _mountains(length_m: float, frequency_hz: float) -> dict[str, Any]:
    """Ridges 300 m high and 3 km apart, with slopes to 27°, and a receiver every 50 m."""
    x = np.arange(0, length_m + 1, 50.0)
    z = 500 + 150 * np.cos(2 * np.pi * x / 3000) + 20 * np.cos(2 * np.pi * x / 600)
    return {
        "terrain": {"points": np.column_stack([x, z]).round(2).tolist()},
        "transmitter": {"height_m": 30},
        "receivers": {"distance_m": {"start": 200, "step": 50}, "height_m": 2},
        "frequency_hz": frequency_hz,
        "ground": "average",
        "method": "pe",
    }


def _share_in_ffts(scenario: dict[str, Any]) -> float:
    from terrainprop.methods.parabolic.spectra import Transform

    spent = [0.0]

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start, result = time.perf_counter(), method(*arguments)
            spent[0] += time.perf_counter() - start
            return result

        return call

    with ExitStack() as stack:
        for name in ("analyse", "synthesise"):
            stack.enter_context(mock.patch.object(Transform, name, timed(getattr(Transform, name))))
        whole = fastest(scenario, 1, threads=1).attrs["solve_seconds"]
    return float(spent[0] / whole)


def run(_: Setting) -> Iterator[Row]:
    low, short, long = (
        fastest(_mountains(*each)).attrs["solve_seconds"]
        for each in ((15e3, 144e6), (15e3, 868e6), (150e3, 868e6))
    )
    yield Row(
        "`pe` over 15 km of mountains, 868 over 144 MHz", f"{short:.2f} s, {low:.2f} s", short / low
    )
    yield Row(
        "`pe` at 868 MHz, 150 over 15 km", f"{long:.2f} s, {short:.2f} s", long / short, at_most=12
    )
    peak = solve_peak_mb(_mountains(150e3, 868e6))
    yield Row("Memory of the 150 km over 500 MB", f"{peak:.0f} MB", peak / 500, at_most=1)
    yield Row("Share of `pe`'s time in FFTs", "", _share_in_ffts(_mountains(15e3, 868e6)), 0.5)
