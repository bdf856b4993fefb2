"""The way from a scenario to its result: prepare the problem, solve, evaluate the receivers."""

import functools
import sys
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from threadpoolctl import ThreadpoolController

from terrainprop.errors import AccuracyWarning, InputError
from terrainprop.methods.contract import Method, Shared
from terrainprop.methods.table import method_named
from terrainprop.problem.building import Case, prepare
from terrainprop.problem.windows import cure_for_size
from terrainprop.results.dataset import build_record
from terrainprop.results.solution import Solution
from terrainprop.runtime.cache import is_compiled
from terrainprop.runtime.hardware import processor
from terrainprop.runtime.memory import require_memory
from terrainprop.runtime.workers import Workers, available_cores
from terrainprop.scenario import Scenario, parse_scenario
from terrainprop.store.records import Record

if TYPE_CHECKING:
    import xarray as xr


@functools.cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def _timed(workers: Workers) -> Iterator[list[float]]:
    """Yield a list that receives the seconds. BLAS gets one thread: the workers have the rest."""
    with _libraries().limit(limits=1):
        seconds, start = list[float](), time.perf_counter() - workers.untimed_s
        yield seconds
        seconds.append(time.perf_counter() - workers.untimed_s - start)


def _announce_compiling(method: Method, workers: Workers) -> None:
    if workers.progress and method.kernels and not is_compiled(method.sources[0]):
        print("Compiling the kernels. This is done once, and takes a minute.", file=sys.stderr)


def solve(case: Case, workers: Workers, for_others: bool = False) -> Solution:
    """What the receivers share. With `for_others`, it is worth solving even if this case's own
    receivers are too many."""
    method = method_named(case.scenario.method)
    method.admit(case.problem)
    cost = method.cost(case.problem, case.receivers, workers.threads)
    cure = cure_for_size(case.problem, method.smaller)
    if for_others and method.shares:
        require_memory(cost.shared.bytes, cost.what, cure)
    else:
        what = " and ".join(filter(None, [cost.what, f"{len(case.receivers):,} receivers"]))
        require_memory(cost.shared.bytes + cost.field.bytes, what, cure)
    _announce_compiling(method, workers)
    if not method.shares:
        return Solution(Shared(), 0.0, workers.threads, processor())
    method.load(case.problem)
    with _timed(workers) as seconds:
        shared = method.solve(case.problem, workers)
    return Solution(shared, seconds[0], workers.threads, processor())


def receive(case: Case, solution: Solution, workers: Workers) -> Record:
    """The result at a case's receivers. The solution may be from the store."""
    method = method_named(case.scenario.method)
    method.load(case.problem)
    with _timed(workers) as seconds:
        field = method.field(case.problem, solution.shared, case.receivers, workers)
    if not np.isfinite(field.values).all():
        raise InputError(
            f"method: {case.scenario.method} gave a field that is not a number. Check the scenario "
            "for extreme values, or use another method."
        )
    record = build_record(case, method, field)
    record.attrs.update(
        solve_seconds=solution.seconds + seconds[0],
        currents_seconds=solution.seconds,
        threads=solution.threads,
        hardware=solution.hardware,
    )
    return record


def _cover(scenario: Scenario, workers: Workers) -> Record:
    """All the ground is read, and so checked, before anything is solved."""
    from terrainprop.areas.disc import Disc  # GDAL is slow to load
    from terrainprop.areas.pixels import assemble
    from terrainprop.areas.radials import solve_sectors

    disc = Disc(scenario)
    sectors = [disc.sector(number) for number in range(disc.sectors)]
    each = max(sector.size().bytes for sector in sectors)
    require_memory(disc.bytes + each * workers.threads, "the radials", disc.method.smaller)
    _announce_compiling(disc.method, workers)
    return assemble(disc, solve_sectors(sectors, workers))


def run(scenario: Scenario, threads: int | None = None, progress: bool = True) -> Record:
    if threads is not None and threads < 1:
        raise InputError(f"threads: {threads} is too few. Use 1 or more.")
    workers = Workers(threads or available_cores(), progress)
    if scenario.area:
        return _cover(scenario, workers)
    case = prepare(scenario)
    return receive(case, solve(case, workers), workers)


def simulate(
    scenario: Scenario | Mapping[str, Any], *, threads: int | None = None, progress: bool = True
) -> "xr.Dataset":
    """Run one scenario, and return the `xarray.Dataset` that `terrainprop run` writes.

    - `scenario`: a `Scenario`, or a mapping with its keys. Paths start at the working folder.
    - `threads`: by default, every core that the process may use.
    - `progress`: whether a solve of more than two seconds shows a bar on standard error.

    Variables are [distance, height], and a pulse's `field` is [distance, height, time]. Those of
    an area are [y, x].

    >>> import terrainprop
    >>> link = {
    ...     "terrain": {"points": [[0, 0], [2500, 50], [5000, 0]]},
    ...     "transmitter": {"height_m": 10},
    ...     "receivers": {"distance_m": [3000, 4950], "height_m": 10},
    ...     "frequency_hz": 100e6,
    ...     "method": "mfie",
    ... }
    >>> result = terrainprop.simulate(link)
    >>> result.path_loss_db.shape
    (2, 1)
    >>> round(result.propagation_factor_db.sel(distance=4950).item(), 1)
    -40.2
    """
    record = run(parse_scenario(scenario), threads, progress)
    for message in record.attrs["warnings"].splitlines():
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return record.to_dataset()
