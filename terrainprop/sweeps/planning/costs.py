"""Turn what a method says that a case will cost into what a job must ask for."""

import math

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.table import method_named
from terrainprop.problem.building import Case
from terrainprop.scenario.model import OPTIONS
from terrainprop.sweeps.needs import Needs

_RESULT_S = 2e-3  # of every case, whatever its size
_QUICK_S = 0.5
_DRAWING_S = 60.0
_GATHERING_S, _GATHERING_BYTES = 0.005, 2000  # a case, beside its values
_GATHERING_BYTES_PER_S = 2e7
_SECONDS_PER_THREAD = 5.0
_MOST_THREADS = 8


def _needs(case: Case) -> tuple[Needs, Needs]:
    method = method_named(case.scenario.method)
    cost = method.cost(case.problem, case.receivers, 1)
    solving, receiving = (
        min(1 + int(size.seconds / _SECONDS_PER_THREAD), _MOST_THREADS) if cost.is_parallel else 1
        for size in (cost.shared, cost.field)
    )
    if solving > 1:  # each thread may need memory of its own
        cost = method.cost(case.problem, case.receivers, solving)
    held = cost.shared.bytes + cost.field.bytes + cost.reserve_bytes
    return Needs(*cost.shared, solving), Needs(held, cost.field.seconds + _RESULT_S, receiving)


def _likeness(case: Case) -> tuple[object, ...]:
    """Equal for cases whose sizes are all within a factor of 1.4."""
    scenario, problem, terrain = case.scenario, case.problem, case.terrain
    relief = np.abs(np.diff(terrain.height_m)).sum() / terrain.length_m + 1e-3
    sizes = [problem.frequency_hz, problem.source_height_m, terrain.length_m, relief]
    sizes += [len(terrain.distance_m), len(case.receivers)]
    if problem.is_pulse:
        pulse = problem.pulse
        sizes += [pulse.sampling_rate_hz, pulse.duration_s, pulse.top_frequency_hz]
        sizes += [abs(case.height_m[-1]) + 1, case.distance_m[0]]
    kinds: list[object] = [scenario.method]
    for key in OPTIONS:
        value = getattr(scenario, key)
        sizes += [value] if isinstance(value, float) and value > 0 else []
        kinds.append(value if isinstance(value, str | int) else type(value))
    return *kinds, *(round(2 * math.log2(size)) for size in sizes)


class Costs:
    """Estimating takes a good share of a quick case's time, so like quick cases share one."""

    def __init__(self) -> None:
        self._quick: dict[tuple[object, ...], tuple[Needs, Needs]] = {}

    def of(self, case: Case) -> tuple[Needs, Needs]:
        """To solve what its receivers share, and to evaluate them."""
        likeness = _likeness(case)
        needs = self._quick.get(likeness) or _needs(case)
        if sum(each.seconds for each in needs) < _QUICK_S:
            self._quick[likeness] = needs
        return needs


def study_needs(receiving: Floats) -> Needs:
    """To gather a study or to draw it, from the needs of each case's receivers."""
    sizes, count = receiving[:, 0], len(receiving)
    each_s = _GATHERING_S + min(sizes.mean(), 1e6) / _GATHERING_BYTES_PER_S
    return Needs(float(sizes.max()) + _GATHERING_BYTES * count, float(_DRAWING_S + each_s * count))
