"""Solve radials, and keep of each its running means over the length of a pixel."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from terrainprop.areas.disc import KEPT_PER_PIXEL, Sector, distinct
from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.mechanisms.contract import Path
from terrainprop.mechanisms.levels import FAINTEST_DB, Levels, as_loss_db
from terrainprop.mechanisms.table import levels_on
from terrainprop.methods.contract import LIKELY_ERROR
from terrainprop.problem import slips
from terrainprop.runtime.hardware import processor
from terrainprop.runtime.workers import Workers
from terrainprop.store.records import Record, Variable
from terrainprop.terrain.paths import horizon_slope
from terrainprop.variables import DECLARED

# Beside the declared variables, a sector's record holds these, each as [radial, distance].
LOSS, ERROR, CAUSE = "path_loss_db", "relative_error", "cause"
LEVEL, VARIANCE = "mean_of_decibels", "variance_of_decibels"

_SAMPLE_STRIDE = 6  # radials: three of a sector's sixteen


class _Radial(NamedTuple):
    means: dict[str, Floats]
    steps: int
    notes: tuple[str, ...]
    warnings: list[str]
    likely_error: float | None


@lru_cache(maxsize=8)
def _trapezoid(count: int, length: int) -> tuple[Floats, Floats]:
    """Its weights, and their sum at each place along so many values."""
    weights = np.convolve(np.ones(count), [0.5, 0.5])
    return weights, np.convolve(np.ones(length), weights)


def _running_mean(values: Floats, count: int) -> Floats:
    """Over `count` spacings, by the trapezoid rule. A cumulative sum would lose the shadows."""
    if count == 1:
        return values
    weights, totals = _trapezoid(count, len(values))
    return (np.convolve(values, weights) / totals)[count // 2 : -(count // 2)]


def kept(count: int, per_pixel: int) -> slice:
    """Which of a radial's receivers its means are kept at. The last is one of them."""
    stride = max(per_pixel // KEPT_PER_PIXEL, 1)
    return slice((count - 1) % stride, None, stride)


def _interpolated(levels: Levels, solved_m: Floats, x_m: Floats) -> Levels:
    """At more distances. A loss is linear in the logarithm of distance, and as in free space
    before the first."""

    def of_loss(loss_db: Floats) -> Floats:
        excess_db = np.minimum(loss_db, FAINTEST_DB) - 20 * np.log10(solved_m)
        return np.interp(np.log(x_m), np.log(solved_m), excess_db) + 20 * np.log10(x_m)

    def linear(values: Floats) -> Floats:
        return np.interp(x_m, solved_m, values)

    error = levels.relative_error
    return replace(
        levels.taken(np.searchsorted(solved_m, x_m).clip(max=len(solved_m) - 1)),
        loss_db=of_loss(levels.loss_db),
        relative_error=None if error is None else linear(np.fmin(error, 1e9)),
        outputs={
            name: (of_loss if DECLARED[name].average == "loss" else linear)(values)
            for name, values in levels.outputs.items()
        },
    )


def _means(levels: Levels, per_pixel: int) -> dict[str, Floats]:
    centres = kept(len(levels.loss_db), per_pixel)

    def mean(values: Floats) -> Floats:
        return _running_mean(values, per_pixel)[centres]

    local, loss_db = levels.averaged(mean, centres), np.minimum(levels.loss_db, FAINTEST_DB)
    means = {name: values for name, values in local.outputs.items() if DECLARED[name].average}
    means |= {LOSS: local.loss_db, LEVEL: mean(loss_db)}
    means[VARIANCE] = mean(loss_db**2) - means[LEVEL] ** 2
    if local.relative_error is not None:
        means |= {ERROR: local.relative_error, CAUSE: np.asarray(local.cause, float)}
    return {
        name: np.where(np.isposinf(values), FAINTEST_DB, values).astype(np.float32)
        for name, values in means.items()
    }


def _solve(sector: Sector, index: int, likely_error: float | None = None) -> _Radial:
    disc, (problem, receivers) = sector.disc, sector.radial(index)
    method, x = disc.method, sector.receiver_distance_m
    path = Path(problem, replace(receivers, likely_error=likely_error), Workers(), is_radial=True)
    try:
        answer, levels = levels_on(path, lambda own: method.radial(own.problem, own.receivers))
    except InputError as error:
        raise InputError(f"{error} (At a bearing of {sector.bearing_deg[index]:g}°.)") from None
    warnings = slips.warnings_of(problem, problem.terrain, float(x[-1]), disc.area.height_m)
    warnings += levels.warnings
    if index == 0:
        warnings += method.warnings(problem, receivers, levels.free_space_db - levels.loss_db)
    if not method.fades:
        levels = _interpolated(levels, receivers.x_m, x)
    rise_m = problem.profile.height_at(x) + disc.area.height_m - problem.source_z_m
    horizon = horizon_slope(problem.profile, problem.source_z_m, x)
    is_seen = rise_m / x >= horizon
    if disc.scenario.transmitter.pattern != "isotropic":
        leaving = np.abs(problem.pattern(np.arctan(np.maximum(rise_m / x, horizon))))
        levels = levels.naming(pattern_loss_db=as_loss_db(leaving))
    means = _means(levels.naming(line_of_sight=is_seen.astype(np.float64)), disc.per_pixel)
    found = answer.attributes.get(LIKELY_ERROR)
    found = None if found is None else float(found)
    return _Radial(means, answer.segments, levels.notes, warnings, found)


def _solve_all(sectors: Sequence[Sector], workers: Workers) -> dict[tuple[Sector, int], _Radial]:
    """A sample of each sector's radials comes first, and the rest are told the error that its
    checks found. Both go in a scattered order, so that the time left is right from the start."""
    tasks = [(sector, index) for sector in sectors for index in range(len(sector))]
    tasks = [tasks[at] for at in np.argsort(np.arange(len(tasks)) * 0.618034 % 1)]
    stride = _SAMPLE_STRIDE if sectors[0].disc.scenario.terrain_scatter else 1
    solved: dict[tuple[Sector, int], _Radial] = {}

    def work(sector: Sector, index: int) -> None:
        sample = range(0, len(sector), stride) if index % stride else ()
        found = [solved[sector, at].likely_error for at in sample]
        likely_error = max((each for each in found if each is not None), default=None)
        solved[sector, index] = _solve(sector, index, likely_error)
        advance(1)

    with threadpool_limits(1), workers.bar("radials", len(tasks)) as advance:
        workers.run(partial(work, *task) for task in tasks if task[1] % stride == 0)
        workers.run(partial(work, *task) for task in tasks if task[1] % stride)
    return solved


def solve_sectors(sectors: Sequence[Sector], workers: Workers) -> list[Record]:
    """A record for each. All of them share one progress bar."""
    sectors[0].disc.method.load(sectors[0].radial(0)[0])
    start, solved = time.perf_counter(), _solve_all(sectors, workers)
    each_s, records = (time.perf_counter() - start) / len(solved), []
    for sector in sectors:
        means, steps, notes, warnings, _ = zip(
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
        stacks = {name: np.stack([each[name] for each in means]) for name in means[0]}
        variables = {name: Variable((), values, {}) for name, values in stacks.items()}
        records.append(Record(variables, attributes))
    return records
