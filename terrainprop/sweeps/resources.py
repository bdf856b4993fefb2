"""What a job asks of the machine or the cluster."""

import math
from dataclasses import dataclass

from terrainprop import refinement, sizing
from terrainprop.meshing import plan_mesh
from terrainprop.methods import Method
from terrainprop.problem import Problem, Receivers
from terrainprop.sizing import Size

_START_MB = 700  # the interpreter, its libraries, and a compilation if the cache is cold
_START_S = 90.0
_SHORT_S = 10.0
_DRAWING_S = 60.0
_GATHERING_S = 0.1  # a case
_SECONDS_PER_THREAD = 5.0
_MOST_THREADS = 8
_TIME_MARGIN = 4.0
_MEMORY_MARGIN = 1.3


@dataclass(frozen=True)
class Needs:
    """`bytes` and `seconds` are for the work itself, on one core."""

    bytes: float
    seconds: float
    threads: int = 1

    @property
    def short(self) -> bool:
        return self.seconds < _SHORT_S

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(_START_MB + _MEMORY_MARGIN * self.bytes / 1e6) * 2 ** (attempt - 1)

    def minutes(self, attempt: int) -> int:
        # Threads are not counted on: the cluster may grant fewer than were asked for.
        return math.ceil((_START_S + _TIME_MARGIN * self.seconds) / 60) * 2 ** (attempt - 1)


def _threads(seconds: float) -> int:
    return min(1 + int(seconds / _SECONDS_PER_THREAD), _MOST_THREADS)


def _total(sizes: list[Size]) -> Size:
    return Size(sum(size.bytes for size in sizes), sum(size.seconds for size in sizes))


def segment_counts(problem: Problem) -> list[float]:
    stages = refinement.stages(problem).values()
    return [plan_mesh(stage.problem).segments(stage.level) for stage in stages]


def solve_needs(problem: Problem, method: Method, counts: list[float]) -> Needs:
    def size(threads: int) -> Size:
        return _total([sizing.currents_size(problem, method, count, threads) for count in counts])

    threads = _threads(size(1).seconds)
    return Needs(*size(threads), threads)


def receive_needs(
    problem: Problem, method: Method, counts: list[float], receivers: Receivers
) -> Needs:
    sizes = [sizing.receivers_size(problem, method, count, receivers) for count in counts or [0]]
    if counts:
        held = solve_needs(problem, method, counts)
        refined = 2 * (problem.segments_per_wavelength is None)  # the mesh may yet be doubled
        sizes.append(Size(held.bytes * (1 + refined), held.seconds * refined))
    size = _total(sizes)
    return Needs(*size, _threads(size.seconds) if method.has_currents else 1)


def study_needs(cases: list[Needs]) -> Needs:
    return Needs(max(case.bytes for case in cases), _DRAWING_S + _GATHERING_S * len(cases))
