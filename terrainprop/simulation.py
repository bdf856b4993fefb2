"""Run a scenario: solve the currents, then evaluate the receivers."""

import functools
import importlib
import sys
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from terrainprop import refinement, sizing
from terrainprop.answers.dataset import build_record
from terrainprop.arrays import Floats
from terrainprop.case import Case, prepare
from terrainprop.compute.cache import is_compiled
from terrainprop.compute.workers import Workers, available_cores
from terrainprop.errors import AccuracyWarning, InputError
from terrainprop.meshing import plan_mesh
from terrainprop.methods import METHODS, Method
from terrainprop.problem import Problem, Receivers
from terrainprop.scenario import Scenario, parse_scenario
from terrainprop.solution import Outcome, Solution
from terrainprop.store.records import Record
from terrainprop.windows import receiver_window_s

if TYPE_CHECKING:
    import xarray as xr

_SMALLER = "Lower segments_per_wavelength, the frequency or the sampling rate, or shorten the path."


def load_solver(problem: Problem, method: Method, progress: bool = False) -> Any:
    """Import and compile all that a solve will need, so that none of it is timed."""
    if progress and method.has_currents and not is_compiled(method.module):
        print("Compiling the kernels. This is done once, and takes a minute.", file=sys.stderr)
    if problem.backscatter:
        importlib.import_module("terrainprop.frequency.backscatter")
    if not method.has_currents:
        importlib.import_module(
            "scipy.interpolate" if problem.diffractions > 1 else "scipy.special"
        )
    return method.load()


@functools.cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def _timed() -> Iterator[list[float]]:
    """Yield a list that receives the seconds. BLAS gets one thread: the workers have the rest."""
    with _libraries().limit(limits=1):
        seconds, start = list[float](), time.perf_counter()
        yield seconds
        seconds.append(time.perf_counter() - start)


def _require_room(
    problem: Problem, method: Method, threads: int, refinements: int, receivers: Receivers | None
) -> None:
    stages = refinement.stages(problem, refinements).values() if method.has_currents else ()
    counts = [plan_mesh(stage.problem).segments(stage.level) for stage in stages]
    needed = sum(sizing.currents_size(problem, method, count, threads).bytes for count in counts)
    segments = max(counts, default=0)
    what = f"{segments:,.0f} segments"
    if receivers:
        needed += sizing.receivers_size(problem, method, segments, receivers).bytes
        what += f" and {len(receivers):,} receivers"
    sizing.require_memory(needed, what, _SMALLER)


def solve(problem: Problem, method: Method, workers: Workers, refinements: int = 0) -> Solution:
    """The currents, which do not depend on the receivers."""
    if not method.has_currents:
        return Solution({}, 0.0, workers.threads)
    _require_room(problem, method, workers.threads, refinements, None)
    solver = load_solver(problem, method)
    with _timed() as seconds:
        currents = {
            name: solver.solve(stage.problem, plan_mesh(stage.problem).mesh(stage.level), workers)
            for name, stage in refinement.stages(problem, refinements).items()
        }
    return Solution(currents, seconds[0], workers.threads)


def _floor(problem: Problem, receivers: Receivers, solution: Solution) -> Floats | float:
    """The absolute error that both meshes share: what the fast solver or an iteration leaves."""
    if problem.is_pulse:
        return 0.0
    residual = solution.currents["result"].report.get("residual", 0)
    level = 2e-6 * min(problem.tolerance_db, 1) + residual
    return level / problem.range_to(receivers.x_m, receivers.z_m)


def _evaluate(case: Case, solution: Solution, workers: Workers) -> Outcome:
    """The receivers' fields. An auto mesh is refined here, for the receivers that need it."""
    problem, method, receivers = case.problem, METHODS[case.scenario.method], case.receivers
    solver = method.load()
    window_s = receiver_window_s(problem, receivers) if problem.is_pulse else 0.0
    if not method.has_currents:
        return Outcome(solver.receive(problem, None, receivers, window_s, workers), window_s)

    def listen(solved: Solution, some: Receivers) -> tuple[NDArray[Any], Floats | None]:
        field, *check = (
            solver.receive(stage.problem, solved.currents[name], some, window_s, workers)
            for name, stage in refinement.stages(problem).items()
        )
        floor = _floor(problem, some, solved)
        return field, refinement.difference(field, check[0], floor) if check else None

    field, error = listen(solution, receivers)
    if error is not None and problem.segments_per_wavelength is None:
        pending = np.flatnonzero(refinement.misses(problem, error))
        for refinements in refinement.further(problem):
            if len(pending) <= refinement.NULLS * len(receivers):
                break
            try:
                solution = solve(problem, method, workers, refinements)
            except InputError:  # no memory for a finer mesh: the flags say who is left out
                break
            finer, rest = listen(
                solution, Receivers(receivers.x_m[pending], receivers.z_m[pending])
            )
            assert rest is not None
            change = refinement.difference(finer, field[pending])
            field[pending], error[pending] = finer, np.maximum(rest, change)
            # Where the mesh changed little, the error is the method's, and would stay.
            pending = pending[refinement.misses(problem, error[pending]) & (change > rest / 4)]
    currents = solution.currents["result"]
    return Outcome(field, window_s, len(currents.mesh), currents.report, error)


def receive(case: Case, solution: Solution, workers: Workers) -> Record:
    """The result for a case's receivers, from currents that may have been solved earlier."""
    method = METHODS[case.scenario.method]
    segments = len(solution.currents["result"].mesh) if solution.currents else 0
    size = sizing.receivers_size(case.problem, method, segments, case.receivers)
    sizing.require_memory(size.bytes, f"{len(case.receivers):,} receivers", "Use fewer receivers.")
    load_solver(case.problem, method)
    with _timed() as seconds:
        outcome = _evaluate(case, solution, workers)
    record = build_record(case, outcome)
    record.attrs.update(
        solve_seconds=solution.seconds + seconds[0],
        currents_seconds=solution.seconds,
        threads=solution.threads if solution.currents else workers.threads,
        hardware=solution.hardware,
    )
    return record


def simulate(
    scenario: Scenario | Mapping[str, Any], *, threads: int | None = None, progress: bool = True
) -> "xr.Dataset":
    """Run one scenario and return what `terrainprop run` writes.

    `threads` defaults to every core that the process may use. With `progress`, a solve that takes
    more than two seconds shows a bar on standard error.

    >>> result = simulate({
    ...     "terrain": {"points": [[0, 0], [2500, 50], [5000, 0]]},
    ...     "transmitter": {"height_m": 10},
    ...     "receivers": {"distance_m": 4950, "height_m": 10},
    ...     "frequency_hz": 100e6,
    ...     "method": "mfie",
    ... })
    >>> round(result.propagation_factor_db.item(), 1)
    -40.2
    """
    if threads is not None and threads < 1:
        raise InputError(f"threads: {threads} is too few. Use 1 or more.")
    case = prepare(parse_scenario(scenario))
    method, workers = METHODS[case.scenario.method], Workers(threads or available_cores(), progress)
    _require_room(case.problem, method, workers.threads, 0, case.receivers)
    load_solver(case.problem, method, progress)
    record = receive(case, solve(case.problem, method, workers), workers)
    for message in record.attrs["warnings"].splitlines():
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return record.to_dataset()
