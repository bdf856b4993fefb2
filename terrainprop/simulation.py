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
from terrainprop.mechanisms.contract import Path
from terrainprop.mechanisms.table import levels_on, load_mechanisms
from terrainprop.methods.contract import Field, Loss, Shared
from terrainprop.methods.sources import home_of_method
from terrainprop.methods.table import method_named
from terrainprop.methods.traits import traits_of
from terrainprop.problem.building import Case, prepare
from terrainprop.problem.calibration import with_its_terms
from terrainprop.problem.windows import cure_for_size
from terrainprop.results.dataset import build_record
from terrainprop.results.solution import Solution
from terrainprop.runtime.cache import is_compiled
from terrainprop.runtime.hardware import processor
from terrainprop.runtime.memory import require_memory
from terrainprop.runtime.workers import Workers, available_cores
from terrainprop.scenario import Scenario, parse_scenario
from terrainprop.scenario.calibration import Calibration
from terrainprop.store.records import Record

if TYPE_CHECKING:
    import xarray as xr

    from terrainprop.areas.disc import Disc

_LONG_S, _LONGEST_S = 10.0, 30 * 86400.0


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


def _announce_compiling(method: str, workers: Workers) -> None:
    if workers.progress and traits_of(method).kernels and not is_compiled(home_of_method(method)):
        print("Compiling the kernels. This is done once, and takes a minute.", file=sys.stderr)


def _announce_time(seconds: float, method: str, workers: Workers) -> None:
    """Refuse what would not end, and say how long the rest takes before it starts."""
    if seconds > _LONGEST_S:
        raise InputError(
            f"method: {method} would take about {seconds / 86400:,.0f} days here. "
            + traits_of(method).smaller
        )
    if workers.progress and seconds > _LONG_S:
        units = ((86400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
        size, unit = next((size, unit) for size, unit in units if seconds >= 2 * size)
        print(f"This will take roughly {seconds / size:.0f} {unit}.", file=sys.stderr)


def solve(case: Case, workers: Workers, for_others: bool = False) -> Solution:
    """What the receivers share. With `for_others`, it is worth solving even if this case's own
    receivers are too many."""
    method = method_named(case.scenario.method)
    method.admit(case.problem)
    cost = method.cost(case.problem, case.receivers, workers.threads)
    cure = cure_for_size(case.problem, traits_of(case.scenario.method).smaller)
    if for_others and method.shares:
        require_memory(cost.shared.bytes, cost.what, cure)
    else:
        what = " and ".join(filter(None, [cost.what, f"{len(case.receivers):,} receivers"]))
        require_memory(cost.shared.bytes + cost.field.bytes, what, cure)
    seconds = (cost.shared.seconds + cost.field.seconds) / (workers.threads**cost.is_parallel)
    _announce_time(seconds, case.scenario.method, workers)
    _announce_compiling(case.scenario.method, workers)
    if not method.shares:
        return Solution(Shared(), 0.0, workers.threads, processor())
    method.load(case.problem)
    with _timed(workers) as taken_s:
        shared = method.solve(case.problem, workers)
    return Solution(shared, taken_s[0], workers.threads, processor())


def receive(case: Case, solution: Solution, workers: Workers) -> Record:
    """The result at a case's receivers. The solution may be from the store."""
    method = method_named(case.scenario.method)
    method.load(case.problem)
    load_mechanisms(case.scenario)

    def ask(path: Path) -> Field | Loss:
        is_solved = path.problem is case.problem
        shared = solution.shared if is_solved else method.solve(path.problem, workers)
        return method.field(path.problem, shared, path.receivers, workers)

    path = Path(case.problem, case.receivers, workers)
    with _timed(workers) as seconds:
        answer, levels = (ask(path), None) if case.problem.is_pulse else levels_on(path, ask)
    if isinstance(answer, Field) and not np.isfinite(answer.values).all():
        raise InputError(
            f"method: {case.scenario.method} gave a field that is not a number. Check the scenario "
            "for extreme values, or use another method."
        )
    record = build_record(case, answer, levels)
    record.attrs.update(
        solve_seconds=solution.seconds + seconds[0],
        currents_seconds=solution.seconds,
        threads=solution.threads,
        hardware=solution.hardware,
    )
    return record


def _cover(scenario: Scenario, workers: Workers) -> Record:
    """All the ground is read, and so checked, before anything is solved."""
    from terrainprop.areas.pixels import assemble  # GDAL is slow to load
    from terrainprop.areas.radials import solve_sectors
    from terrainprop.decisions.areas import decide, require_decidable
    from terrainprop.networks.coverage import Coverage

    coverage = Coverage(scenario)
    require_decidable(coverage)
    name = coverage.discs[0].solved.method
    seconds = sum(coverage.each_site(lambda disc: disc.sector(0).size().seconds * disc.sectors))
    _announce_time(seconds / workers.threads, name, workers)
    sectors = coverage.each_site(lambda disc: [*map(disc.sector, range(disc.sectors))])
    each = max(sector.size().bytes for own in sectors for sector in own)
    require_memory(coverage.bytes + each * workers.threads, "the radials", traits_of(name).smaller)
    _announce_compiling(name, workers)

    def map_of(disc: "Disc") -> Record:
        with workers.in_stage(disc.scenario.transmitter.name or ""):
            return assemble(disc, solve_sectors(sectors.pop(0), workers), workers)

    return decide(coverage, coverage.each_site(map_of))


def _compare(scenario: Scenario, workers: Workers) -> Record:
    """Of a drive test. The log and all the ground are read before anything is solved."""
    from terrainprop.areas.radials import solve_sectors  # GDAL is slow to load
    from terrainprop.surveys.drive import Drive
    from terrainprop.surveys.result import assemble

    drive = Drive(scenario)
    name, sectors = drive.solved.method, [*map(drive.sector, range(drive.sectors))]
    sizes = [sector.size() for sector in sectors]
    _announce_time(sum(size.seconds for size in sizes) / workers.threads, name, workers)
    each = max(size.bytes for size in sizes)
    require_memory(drive.bytes + each * workers.threads, "the radials", traits_of(name).smaller)
    _announce_compiling(name, workers)
    return assemble(drive, solve_sectors(sectors, workers), workers)


def _connect(scenario: Scenario, workers: Workers) -> Record:
    """Every row is read, and every link's ground is cut, before anything is solved."""
    from terrainprop.decisions.links import decide, require_decidable  # GDAL is slow to load
    from terrainprop.networks.network import Network
    from terrainprop.networks.solving import solve_links
    from terrainprop.networks.table import assemble

    network = Network(scenario)
    require_decidable(network)
    network.cut_all(workers)
    size = network.size()
    _announce_time(size.seconds / workers.threads, scenario.method, workers)
    each = size.bytes * min(workers.threads, len(network.pairs))
    require_memory(each, "the links", traits_of(scenario.method).smaller)
    _announce_compiling(scenario.method, workers)
    return decide(network, assemble(network, solve_links(network, network.pairs, workers)))


def run(scenario: Scenario, threads: int | None = None, progress: bool = True) -> Record:
    if threads is not None and threads < 1:
        raise InputError(f"threads: {threads} is too few. Use 1 or more.")
    workers = Workers(threads or available_cores(), progress)
    scenario = with_its_terms(scenario)
    if scenario.is_drive_test:
        return _compare(scenario, workers)
    if scenario.area:
        return _cover(scenario, workers)
    if scenario.points:
        return _connect(scenario, workers)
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
    an area are [y, x], and those of a link or a network [site, point].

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
    _warn(record.attrs["warnings"].splitlines())
    return record.to_dataset()


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, AccuracyWarning, stacklevel=3)


def to_calibrate(scenario: Scenario) -> Scenario:
    """Without any calibration of its own, which the new one replaces."""
    if scenario.measurements is None:
        raise InputError("measurements: missing. A calibration is fitted to them: add a log.")
    return scenario.with_defaults("calibration")


def calibrate(
    *sources: "Scenario | Mapping[str, Any] | xr.Dataset",
    threads: int | None = None,
    progress: bool = True,
) -> Calibration:
    """Fit a `Calibration` to the measurements of a drive test or of a route.

    Each source is a scenario, as `simulate` takes it, or its result. Several are fitted together.
    A calibration that does not help gives an `AccuracyWarning`.

    >>> import terrainprop
    >>> from pathlib import Path
    >>> _ = Path("log.csv").write_text("distance,loss\\n1000,82\\n2000,88\\n4000,94\\n8000,100")
    >>> route = {
    ...     "terrain": {"points": [[0, 0], [8000, 0]]}, "transmitter": {"height_m": 300},
    ...     "receivers": {"distance_m": "end", "height_m": 300}, "earth": {"k_factor": 1.333},
    ...     "frequency_hz": 1e8, "method": "knife_edge", "measurements": {"file": "log.csv"},
    ... }
    >>> calibration = terrainprop.calibrate(route)
    >>> round(calibration.offset_db)
    9
    >>> result = terrainprop.simulate(route | {"calibration": calibration})
    """
    import xarray as xr

    from terrainprop.surveys.calibrating import fit_calibration, fit_warnings

    results: list[Record | xr.Dataset] = [each for each in sources if isinstance(each, xr.Dataset)]
    given = [to_calibrate(parse_scenario(s)) for s in sources if not isinstance(s, xr.Dataset)]
    for scenario in given:
        results.append(run(scenario, threads, progress))
        _warn(results[-1].attrs["warnings"].splitlines())
    calibration = fit_calibration(results)
    _warn(fit_warnings(calibration))
    return calibration
