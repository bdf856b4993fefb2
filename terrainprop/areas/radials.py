"""Solve radials, and keep of each its running means over the length of a pixel."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from terrainprop.areas.disc import KEPT_PER_PIXEL, Sector, distinct
from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.problem import slips
from terrainprop.results.dataset import with_scatter
from terrainprop.runtime.hardware import processor
from terrainprop.runtime.workers import Workers
from terrainprop.store.records import Record, Variable
from terrainprop.terrain.paths import horizon_slope

LOSS, LEVEL, VARIANCE, SIGHT, ERROR = range(5)  # the rows of a radial's means

_FAINTEST = 1e-30


class _Radial(NamedTuple):
    means: Floats
    steps: int
    notes: tuple[str, ...]
    warnings: list[str]


def _running_mean(values: Floats, count: int) -> Floats:
    """Over `count` spacings, by the trapezoid rule. A cumulative sum would lose the shadows."""
    if count == 1:
        return values
    weights, middle = np.convolve(np.ones(count), [0.5, 0.5]), slice(count // 2, -(count // 2))
    return np.convolve(values, weights)[middle] / np.convolve(np.ones(len(values)), weights)[middle]


def kept(count: int, per_pixel: int) -> slice:
    """Which of a radial's receivers its means are kept at. The last is one of them."""
    stride = max(per_pixel // KEPT_PER_PIXEL, 1)
    return slice((count - 1) % stride, None, stride)


def _solve(sector: Sector, index: int) -> _Radial:
    disc, (problem, receivers) = sector.disc, sector.radial(index)
    x, z, method = receivers.x_m, receivers.z_m, disc.method
    field, size, _ = with_scatter(problem, receivers, method, method.radial(problem, receivers))
    if not np.isfinite(size).all():
        raise InputError(
            f"method: {problem.scenario.method} gave a field that is not a number at a bearing of "
            f"{sector.bearing_deg[index]:g}°. Check the scenario for extreme values."
        )
    gain = np.maximum(
        size / problem.component(x, z) * problem.wavelength_m / (4 * np.pi), _FAINTEST
    )
    error = np.nan if field.relative_error is None else np.minimum(field.relative_error, 1e9)
    factor_db = 20 * np.log10(4 * np.pi * problem.range_to(x, z) / problem.wavelength_m * gain)
    if not method.fades:
        solved_m, x = x, disc.receiver_distance_m
        z = problem.profile.height_at(x) + disc.area.height_m
        gain, error = (
            np.exp(np.interp(np.log(x), np.log(solved_m), np.log(gain * solved_m))) / x,
            np.interp(x, solved_m, error + 0 * solved_m),
        )
    loss_db = -20 * np.log10(gain)
    is_seen = (z - problem.source_z_m) / x >= horizon_slope(problem.profile, problem.source_z_m, x)
    rows = gain**2, loss_db, loss_db**2, is_seen.astype(np.float64), (gain * error) ** 2
    power, level, square, sight, doubt = (_running_mean(row, disc.per_pixel) for row in rows)
    means = np.array(
        [-10 * np.log10(power), level, square - level**2, sight, np.sqrt(doubt / power)]
    )
    warnings = slips.doubts(problem, problem.terrain, float(x[-1]), disc.area.height_m)
    if index == 0:
        warnings += method.warnings(problem, receivers, factor_db)
    means = means[:, kept(len(x), disc.per_pixel)].astype(np.float32)
    return _Radial(means, field.segments, field.notes, warnings)


def solve_sectors(sectors: Sequence[Sector], workers: Workers) -> list[Record]:
    """Each record has `means`, as [row, radial, distance]. All of them share one progress bar."""
    sectors[0].disc.method.load(sectors[0].radial(0)[0])
    tasks = [(sector, index) for sector in sectors for index in range(len(sector))]
    solved: dict[tuple[Sector, int], _Radial] = {}
    # In a scattered order, so that the time left is right from the start.
    order, start = np.argsort(np.arange(len(tasks)) * 0.618034 % 1), time.perf_counter()

    def work(number: int) -> None:
        solved[tasks[order[number]]] = _solve(*tasks[order[number]])

    with threadpool_limits(1):
        workers.each("radials", work, len(tasks))
    each_s, records = (time.perf_counter() - start) / len(tasks), []
    for sector in sectors:
        means, steps, notes, warnings = zip(
            *(solved.pop((sector, n)) for n in range(len(sector))), strict=True
        )
        attributes = {
            "segments": max(steps),
            "solve_seconds": each_s * len(sector),
            "threads": workers.threads,
            "hardware": processor(),
            "notes": "\n".join(distinct(sum(notes, sector.notes))),
            "warnings": "\n".join(distinct(sum(warnings, [*sector.warnings]))),
        }
        records.append(Record({"means": Variable((), np.stack(means, axis=1), {})}, attributes))
    return records
