"""How `pe` grows with the path, and where its time goes."""

import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.measuring import Row, Setting, fastest, solve_peak_mb
from terrainprop.methods.parabolic import grid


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


def _seconds(length_m: float, frequency_hz: float) -> float:
    return float(fastest(_mountains(length_m, frequency_hz), 5).attrs["solve_seconds"])


def _share_in_ffts(scenario: dict[str, Any]) -> float:
    """The FFTs are run again alone, since they cannot be timed inside the compiled loop."""
    from terrainprop.methods.parabolic import split_step

    with mock.patch.object(split_step, "run", wraps=split_step.run) as spy:
        fastest(scenario, 1, threads=1)
    alone = []
    for _ in range(5):
        begun = time.perf_counter()
        for steps, start, stop, space, *_ in (call.args for call in spy.call_args_list):
            split_step.only_transforms(steps[start : stop + 1], space)
        alone.append(time.perf_counter() - begun)
    return float(min(alone) / fastest(scenario, 5, threads=1).attrs["solve_seconds"])


def run(_: Setting) -> Iterator[Row]:
    low, short, long = _seconds(15e3, 144e6), _seconds(15e3, 868e6), _seconds(150e3, 868e6)
    with mock.patch.object(
        grid, "DEEP", grid.DEEP._replace(gap_zones=grid.DEEP.gap_zones * 10**0.5)
    ):
        as_high = _seconds(15e3, 868e6)
    what = "`pe` at 868 MHz, 150 over 15 km"
    yield Row(
        "`pe` over 15 km of mountains, 868 over 144 MHz", f"{short:.2f} s, {low:.2f} s", short / low
    )
    yield Row(
        f"{what}, at one ceiling", f"{long:.2f} s, {as_high:.2f} s", long / as_high, at_most=12
    )
    yield Row(f"{what}, each at its own", f"{long:.2f} s, {short:.2f} s", long / short)
    peak = solve_peak_mb(_mountains(150e3, 868e6))
    yield Row("Memory of the 150 km over 500 MB", f"{peak:.0f} MB", peak / 500, at_most=1)
    yield Row(
        "Share of `pe`'s time in FFTs, 868 MHz", "", _share_in_ffts(_mountains(15e3, 868e6)), 0.5
    )
    yield Row("The same at 144 MHz", "", _share_in_ffts(_mountains(15e3, 144e6)))
