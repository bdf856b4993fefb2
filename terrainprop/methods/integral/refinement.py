"""Which meshes are solved, and what their differences say of the error.

A result is compared with a check: a solve on another mesh and, in the frequency domain, of a
forward MFIE with the wide-angle term that the results lack. The difference holds both the mesh's
error and the floor of the forward approximation, which no mesh removes. The check also blurs the
antennas' patterns, which shows the error of taking a narrow beam as a point.
"""

import functools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.problem.model import Receivers

NULLS = 0.01  # the share of receivers that may sit in a null that no mesh resolves
PULSE_NOISE = 1.5e-4  # of the free-space field: what no mesh changes in a pulse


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


def _size(field: NDArray[Any]) -> Floats:
    return np.abs(field) if field.ndim == 1 else np.linalg.norm(field, axis=1)


def difference(field: NDArray[Any], other: NDArray[Any], floor: Floats | float = 0.0) -> Floats:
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
    level = 2e-6 * min(problem.tolerance_db, 1) + currents.report.get("residual", 0)
    return level / problem.range_to(receivers.x_m, receivers.z_m)


def further(problem: IntegralProblem) -> range:
    """The refinements that an auto mesh may go through. Each doubles the segments."""
    return range(1, 2 if problem.is_pulse else 5)
