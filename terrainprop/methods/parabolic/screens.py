"""Between two steps: the phase screens of equation (4), for air and clutter, and the absorber."""

import cmath
import math

from terrainprop.arrays import Floats
from terrainprop.methods.parabolic.complex_simd import exp_j, get, powers, put, scaled, times
from terrainprop.methods.parabolic.layout import Step, Workspace
from terrainprop.problem.air import NEUTRAL_M_PER_M, SEA_ROUGHNESS_M
from terrainprop.runtime.jit import helper, inline
from terrainprop.runtime.simd import WIDE, load_wide, store, wide_lane_numbers

_ABSORBER_FOLDS = 20.0  # its loss grows by e this many times, from the highest path to the ceiling
_ABSORBED_NEPERS = 18.0  # of the steepest wave on its way up: 156 dB, and as much again down


@helper
def absorb(before: Step, step: Step, column: Floats) -> None:
    """A loss that grows exponentially with height reflects exponentially little."""
    fold_m = step.gap_m / _ABSORBER_FOLDS
    first = max(step.samples - int(step.gap_m / step.dz), 0)
    nepers = _ABSORBED_NEPERS * before.climb_m / fold_m
    nepers *= math.exp((first * step.dz - step.column_m) / fold_m)
    (loss, _), (onward, _) = powers(complex(nepers / 16), complex(step.dz / fold_m))
    for n in range(first, step.samples, WIDE):
        kept = 1.0 / ((loss * 0.5 + 1.0) * loss + 1.0)  # near enough to e^{−loss}, and as smooth
        for _ in range(4):
            kept = kept * kept
        put(column, n, scaled(get(column, n), kept))
        loss = loss * onward


@inline
def _log_area(height_m: float) -> float:
    z = max(height_m, 0.0) + SEA_ROUGHNESS_M
    return z * (math.log(z / SEA_ROUGHNESS_M) - 1)


@helper
def _of_evaporation(duct_m: float, step: Step, m_units: Floats) -> None:
    """The log-linear profile of `problem.air.evaporation`, averaged over each sample's cell."""
    below = _log_area(0.0)
    for n in range(step.samples):
        above = _log_area((n + 0.5) * step.dz)
        mean = (above - below) / (step.dz if n else step.dz / 2)
        m_units[n], below = NEUTRAL_M_PER_M * (n * step.dz - duct_m * mean), above


@helper
def _of_a_table(table: Floats, level: int, step: Step, m_units: Floats) -> None:
    """`table` has the rows altitude and M, and this air's levels begin at `level`."""
    done = 0
    while done < step.samples:
        low, high = table[0, level] - step.ground_m, table[0, level + 1] - step.ground_m
        gradient = (table[1, level + 1] - table[1, level]) / (high - low)
        at_ground, end = (
            table[1, level] - gradient * low,
            min(int(high / step.dz + 1), step.samples),
        )
        for n in range(done, end, WIDE):
            store(m_units, n, (wide_lane_numbers() + n) * (gradient * step.dz) + at_ground)
        done, level = max(done, end), level + 1


@helper
def _pass_air(own: Step, run_m: float, step: Step, space: Workspace) -> None:
    """`own` is the step whose air it is."""
    held, m_units, column = space.held, space.m_units, space.column
    if own.first_level >= 0:
        _of_a_table(space.air, own.first_level, step, m_units)
        held[2] = 0
    elif own.duct_m < 0:
        return
    elif held[0] != own.duct_m or held[1] != step.dz or held[2] < step.samples:
        _of_evaporation(own.duct_m, step, m_units)
        held[0], held[1], held[2] = own.duct_m, step.dz, step.samples
    phase = -1e-6 * step.k * run_m
    for n in range(0, step.samples, WIDE):
        put(column, n, times(get(column, n), exp_j(load_wide(m_units, n) * phase)))
    space.moments[:] *= cmath.exp(1j * phase * m_units[0])


@inline
def _share_in_clutter(own: Step, dz: float, n: int) -> float:
    """Of a sample's cell. A graded top is the sharp one, smoothed by a kernel that has no second
    moment, so that waves at low angles cannot tell them apart."""
    u = min(max(2 * (own.clutter_m - n * dz) / max(own.fringe_m, dz), -1.0), 1.0)
    if own.fringe_m <= dz or abs(u) == 1:
        return (1 + u) / 2
    return 0.5 + u * (45 - u * u * (50 - 21 * u * u)) / 32


@helper
def _pass_clutter(own: Step, step: Step, space: Workspace) -> None:
    column, phase = space.column, -0.5j * step.k * own.run_m * own.excess
    top, whole = (own.clutter_m + max(own.fringe_m, step.dz) / 2) / step.dz, cmath.exp(phase)
    for n in range(min(int(top) + 1, step.samples)):
        share = _share_in_clutter(own, step.dz, n)
        screen = whole if share == 1 else cmath.exp(phase * share)
        value = complex(column[0, n], column[1, n]) * screen
        column[0, n], column[1, n] = value.real, value.imag
    space.moments[:] *= cmath.exp(phase * _share_in_clutter(own, step.dz, 0))


@helper
def refract(before: Step, step: Step, space: Workspace) -> None:
    """The second half of the last step's screen, and the first half of this one's."""
    if before.first_level == step.first_level and before.duct_m == step.duct_m:
        _pass_air(step, (before.run_m + step.run_m) / 2, step, space)
    else:
        _pass_air(before, before.run_m / 2, step, space)
        _pass_air(step, step.run_m / 2, step, space)
    if before.clutter_m:
        _pass_clutter(before, step, space)
    if step.clutter_m:
        _pass_clutter(step, step, space)
