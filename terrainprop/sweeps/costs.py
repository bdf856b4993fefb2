"""Estimate what each case of a study will cost."""

import math
from typing import Any

import numpy as np

from terrainprop import refinement, sizing
from terrainprop.arrays import Floats
from terrainprop.case import Case
from terrainprop.meshing import plan_mesh
from terrainprop.methods import METHODS, Method
from terrainprop.problem import Problem, Receivers
from terrainprop.sizing import Size
from terrainprop.sweeps.needs import Needs

_MESHING_S, _RESULT_S = 3e-3, 2e-3  # of every case, whatever its size
_QUICK_S = 0.5
_DRAWING_S = 60.0
_GATHERING_S, _GATHERING_BYTES = 0.005, 2000  # a case, beside its values
_GATHERING_BYTES_PER_S = 2e7
_SECONDS_PER_THREAD = 5.0
_MOST_THREADS = 8


def _threads(seconds: float) -> int:
    return min(1 + int(seconds / _SECONDS_PER_THREAD), _MOST_THREADS)


def _total(sizes: list[Size]) -> Size:
    return Size(sum(size.bytes for size in sizes), sum(size.seconds for size in sizes))


def _solving(problem: Problem, method: Method, counts: list[float]) -> Needs:
    def size(threads: int) -> Size:
        sizes = [sizing.currents_size(problem, method, count, threads) for count in counts]
        return _total([*sizes, Size(0, _MESHING_S * bool(counts))])

    threads = _threads(size(1).seconds)
    return Needs(*size(threads), threads)


def _receiving(
    problem: Problem, method: Method, counts: list[float], receivers: Receivers, held: Needs
) -> Needs:
    sizes = [sizing.receivers_size(problem, method, count, receivers) for count in counts or [0]]
    refined = 2 * (problem.segments_per_wavelength is None)  # the mesh may yet be doubled
    size = _total([*sizes, Size(held.bytes * (1 + refined), held.seconds * refined + _RESULT_S)])
    return Needs(*size, _threads(size.seconds) if method.has_currents else 1)


def _likeness(case: Case) -> tuple[Any, ...]:
    """Equal for cases whose costs are within a factor of about two."""
    scenario, problem, terrain = case.scenario, case.problem, case.terrain
    sizes = [
        problem.frequency_hz,
        problem.source_height_m,
        problem.tolerance_db,
        problem.segments_per_wavelength or 1e-9,
        terrain.length_m,
        len(terrain.distance_m),
        np.abs(np.diff(terrain.height_m)).sum() / terrain.length_m + 1e-3,
        len(case.receivers),
    ]
    if problem.is_pulse:
        pulse = problem.pulse
        sizes += [pulse.sampling_rate_hz, pulse.duration_s, pulse.top_frequency_hz]
        sizes += [abs(case.height_m[-1]) + 1, case.distance_m[0]]
    kind = scenario.method, problem.solver, problem.corrected, problem.backscatter
    return (
        *kind,
        problem.ground.ideal,
        problem.diffractions,
        *(round(2 * math.log2(s)) for s in sizes),
    )


class Costs:
    """Estimating takes a good share of a quick case's time, so like quick cases share one."""

    def __init__(self) -> None:
        self._quick: dict[tuple[Any, ...], tuple[Needs, Needs]] = {}

    def of(self, case: Case) -> tuple[Needs, Needs]:
        """To solve its currents, and to evaluate its receivers."""
        likeness = _likeness(case)
        if likeness in self._quick:
            return self._quick[likeness]
        problem, method = case.problem, METHODS[case.scenario.method]
        stages = refinement.stages(problem).values() if method.has_currents else ()
        counts = [plan_mesh(stage.problem).segments(stage.level) for stage in stages]
        solving = _solving(problem, method, counts)
        receiving = _receiving(problem, method, counts, case.receivers, solving)
        if solving.seconds + receiving.seconds < _QUICK_S:
            self._quick[likeness] = solving, receiving
        return solving, receiving


def study_needs(receiving: Floats) -> Needs:
    """To gather a study or to draw it, from the needs of each case's receivers."""
    sizes, count = receiving[:, 0], len(receiving)
    seconds = (
        _DRAWING_S + _GATHERING_S * count + min(sizes.mean(), 1e6) * count / _GATHERING_BYTES_PER_S
    )
    return Needs(float(sizes.max()) + _GATHERING_BYTES * count, float(seconds))
