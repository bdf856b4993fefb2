"""How much memory and time a problem needs, worked out before anything is allocated.

The times are for one core of an ordinary processor. They size cluster jobs, and need only be
right within a factor of a few.
"""

import contextlib
from pathlib import Path
from typing import NamedTuple

import psutil

from terrainprop.errors import InputError
from terrainprop.methods import Method
from terrainprop.problem import Problem, Receivers
from terrainprop.windows import current_period_s, receiver_period_s

_TREE_FROM_SEGMENTS = 2000  # where the fast solver overtakes the dense one
_PAIR_S = 6e-9
_TREE_SEGMENT_S = 8e-6
_MULTIPLY_ADD_S = 1 / 18e9
_SWEEPS = 15  # of a backscatter iteration, with its set-up


class Size(NamedTuple):
    bytes: float
    seconds: float


def uses_tree(problem: Problem, segments: float) -> bool:
    return problem.solver == "fast" or (problem.solver == "auto" and segments > _TREE_FROM_SEGMENTS)


def _harmonics(problem: Problem, period_s: float) -> float:
    return problem.pulse.top_frequency_hz * period_s + 1 if problem.is_pulse else 1.0


def currents_size(problem: Problem, method: Method, segments: float, threads: int = 1) -> Size:
    """To solve one mesh."""
    pairs = segments**2 / 2
    if method.marching:
        samples = problem.pulse.sampling_rate_hz * current_period_s(problem)
        # A pair's delay takes up much of the window, and leaves that much less to sum.
        per_pair = 6 * samples if method.module.endswith("fft") else samples**2 / 6
        return Size(24 * (segments + 400) * (samples + 150), pairs * per_pair * _MULTIPLY_ADD_S)
    tree = uses_tree(problem, segments)
    working = segments * (850 if tree else 350) * (5 if problem.backscatter else 1)
    seconds = segments * _TREE_SEGMENT_S if tree else pairs * _PAIR_S
    seconds *= _SWEEPS if problem.backscatter else 1
    if not problem.is_pulse:
        return Size(working, seconds)
    count = _harmonics(problem, current_period_s(problem))
    return Size(working * threads + count * (16 * segments + 600), count * seconds)


def receivers_size(problem: Problem, method: Method, segments: float, receivers: Receivers) -> Size:
    """To evaluate the receivers from one mesh, beyond holding its currents."""
    count = len(receivers)
    if not method.has_currents:
        seconds = count * 2e-4 * 100 ** (problem.diffractions > 1) * (30 if problem.is_pulse else 1)
    else:
        seconds = count * (segments if problem.solver == "dense" else min(segments, 2e4)) * _PAIR_S
    if not problem.is_pulse:
        return Size(400 * count + 200 * segments, seconds)
    period_s = receiver_period_s(problem, receivers)
    samples = problem.pulse.sampling_rate_hz * period_s
    if method.marching:
        length = problem.pulse.sampling_rate_hz * current_period_s(problem)
        per_pair = 6 * length if method.module.endswith("fft") else samples * length / 5
        seconds = count * segments * per_pair * _MULTIPLY_ADD_S
    elif method.has_currents:
        seconds = (seconds + 2e-7 * segments + 3e-4) * _harmonics(problem, period_s)
    return Size(samples * (64 * count + 1500) + 1500 * segments, seconds)


def available_bytes() -> float:
    """Free memory, within the limit of a container or a cluster job if there is one."""
    limits = [float(psutil.virtual_memory().available)]
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            root, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
            if controllers in ("", "memory"):
                for folder in (Path(group), *Path(group).parents):
                    with contextlib.suppress(OSError, ValueError):
                        limits.append(
                            float(Path(f"/sys/fs/cgroup/{root}{folder}/{name}").read_text())
                        )
    return min(limits)


def require_memory(needed: float, what: str, cure: str) -> None:
    if needed > 1e8 and needed > (available := available_bytes()):
        raise InputError(
            f"this problem is too big for memory: {what} need about {needed / 1e9:,.1f} GB, and "
            f"{available / 1e9:,.1f} GB is available. {cure}"
        )
