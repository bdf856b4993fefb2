"""Which meshes are solved, and what their differences say of the error.

A result is compared with a check: a solve on another mesh and, in the frequency domain, of a
forward MFIE with the wide-angle term that the results lack. The difference holds both the mesh's
error and the floor of the forward approximation, which no mesh removes. The check also blurs the
antennas' patterns, which shows the error of taking a narrow beam as a point. Ours:
docs/methods/numerics.md, "The error estimate".
"""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.meshing import plan_mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem, Values
from terrainprop.problem.model import Receivers

NULLS = 0.01  # the share of receivers that may sit in a null that no mesh resolves
# Of the free-space field, what no mesh changes. Both are empirical: the first is checked on wedges
# against the exact solution, and the second, for 1 dB of tolerance, against the dense solver.
PULSE_NOISE, _FAST_NOISE = 1.5e-4, 2e-6


class Stage(NamedTuple):
    """A problem, on 2**level times the segments of its mesh plan."""

    problem: IntegralProblem
    level: int


@functools.lru_cache(maxsize=2)  # the same object each time, so that its mesh plan is kept too
def _check(problem: IntegralProblem) -> Stage:
    density, own = problem.segments_per_wavelength, replace(problem, blurs_patterns=True)
    graded = replace(own, segments_per_wavelength=None, solver="auto")
    wide = replace(graded, equation="mfie", corrected=True, wide_angle=True)
    if density is None:
        return Stage(wide if problem.has_wide_angle and not problem.backscatter else own, 0)
    if problem.backscatter:  # the check must resolve backward waves too
        return Stage(own, -1 if density >= 4 else 1)
    return Stage(replace(own, corrected=True), -1) if problem.is_pulse else Stage(wide, 1)


def stages(problem: IntegralProblem, refinements: int = 0) -> dict[str, Stage]:
    """The "result", and its "check". Only an auto mesh has refinements."""
    check, level = _check(problem)
    own = refinements + (problem.segments_per_wavelength is None)
    return {"result": Stage(problem, own), "check": Stage(check, level + refinements)}


def segments(problem: IntegralProblem, refinements: int = 0) -> list[float]:
    """Of each stage, without building its mesh."""
    return [plan_mesh(own).segments(level) for own, level in stages(problem, refinements).values()]


def _size(field: Values) -> Floats:
    return np.abs(field) if field.ndim == 1 else np.linalg.norm(field, axis=1)


def difference(field: Values, other: Values, floor: Floats | float = 0.0) -> Floats:
    """|field − other|, and an absolute `floor`, relative to |field|; L2 norms for pulses."""
    return (_size(field - other) + floor) / np.maximum(_size(field), 1e-300)


def floor(
    problem: IntegralProblem, receivers: Receivers, currents: Currents, noise: float
) -> Floats:
    """The absolute error that both meshes share: what the fast solver or an iteration leaves,
    or a pulse's `noise`."""
    if problem.is_pulse:
        pulse, direct_m = problem.pulse, problem.range_to(receivers.x_m, receivers.z_m)
        sent = np.linalg.norm(pulse.waveform(pulse.times(pulse.duration_s)))
        return noise * sent / direct_m
    level = _FAST_NOISE * min(problem.tolerance_db, 1) + currents.report.get("residual", 0)
    return level / problem.range_to(receivers.x_m, receivers.z_m)


def further(problem: IntegralProblem) -> range:
    """The refinements that an auto mesh may go through. Each doubles the segments."""
    most = 1 if problem.is_pulse else 4
    return range(1, 1 + most * (problem.segments_per_wavelength is None))
