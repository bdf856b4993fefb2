"""Which solver is taken, and what it costs. The figures are measured, on one core of Zen 3."""

import numpy as np

from terrainprop.methods.contract import Size
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.problem.model import Receivers

# On an 11 km route at 970 MHz.
_TREE_FROM_SEGMENTS, _TREE_FROM_RECEIVERS = 2000, 1000  # where a tree overtakes the full sums
_PAIR_S, _TREE_SEGMENT_S, _SEGMENTS_PER_RECEIVER = 6e-9, 8e-6, 2e4
# On the sample's hills from 10 to 300 GHz: skeletons grow with the phase that the relief adds.
_RADIAN_S, _COMPRESSIBLE_RAD = 2e-9, 2e4
_SWEEPS = 15  # of a backscatter iteration at a cliff, with its set-up


def currents_by_tree(problem: IntegralProblem, segments: float) -> bool:
    return problem.solver == "fast" or (problem.solver == "auto" and segments > _TREE_FROM_SEGMENTS)


def receivers_by_tree(problem: IntegralProblem, segments: float, receivers: int) -> bool:
    return problem.solver != "dense" and min(segments, receivers) >= _TREE_FROM_RECEIVERS


def _relief_rad(problem: IntegralProblem) -> float:
    """k times how much longer the ground is than the straight line between its ends."""
    profile = problem.profile
    chord_m = np.hypot(profile.length_m, profile.height_m[-1] - profile.height_m[0])
    return float(2 * np.pi * (profile.arc_m[-1] - chord_m) / problem.wavelength_m)


def of_currents(problem: IntegralProblem, segments: float) -> Size:
    """At one frequency."""
    if currents_by_tree(problem, segments):
        excess_rad = max(min(_relief_rad(problem), segments) - _COMPRESSIBLE_RAD, 0)
        each = Size(850, _TREE_SEGMENT_S + _RADIAN_S * excess_rad)
    else:
        each = Size(350, segments / 2 * _PAIR_S)
    copies, sweeps = (5, _SWEEPS) if problem.backscatter else (1, 1)
    return Size(segments * each.bytes * copies, segments * each.seconds * sweeps)


def of_receivers(problem: IntegralProblem, segments: float, receivers: Receivers) -> Size:
    """At one frequency."""
    summed = segments if problem.solver == "dense" else min(segments, _SEGMENTS_PER_RECEIVER)
    return Size(receivers.result_bytes() + 200 * segments, len(receivers) * summed * _PAIR_S)
