"""Flags and warnings: which values to distrust, and why."""

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.case import Case
from terrainprop.refinement import misses
from terrainprop.solution import Outcome

GOOD, MISSES_TOLERANCE, FLOOR, NO_RAY = range(4)

_FLOOR_ERROR = 0.3  # a value this uncertain may be all error
_MARCHING_NOISE = 4.0  # fits the error behind exact wedges, at 0.5 segment/λ and 20 to 80 GHz
_STEEPEST_DEG = 20.0
_LOWEST_WAVELENGTHS = 0.5


def flags(case: Case, outcome: Outcome) -> NDArray[np.int8] | None:
    """A flag for each receiver; None for a pulse on a fixed mesh, which has no error estimate."""
    if case.problem.equation == "rays":
        reached = outcome.field.reshape(len(case.receivers), -1).any(axis=1)
        return np.where(reached, GOOD, NO_RAY).astype(np.int8)
    if outcome.relative_error is None:
        return None
    missing = misses(case.problem, outcome.relative_error)
    floor = missing & (outcome.relative_error > _FLOOR_ERROR)
    return np.select([floor, missing], [FLOOR, MISSES_TOLERANCE], GOOD).astype(np.int8)


def flag_warnings(case: Case, flag: NDArray[np.int8] | None) -> list[str]:
    if flag is None or not flag.any():
        return []
    counts = np.bincount(flag, minlength=4)
    if counts[NO_RAY]:
        return [
            f"No ray reaches {counts[NO_RAY]} of {len(flag)} receivers, so their field is zero "
            "(see `flag`). The integral equations cover such shadows."
        ]
    floor = f"{counts[FLOOR]} are numerical floor and " if counts[FLOOR] else ""
    return [
        f"Of {len(flag)} receivers, {floor}{counts[MISSES_TOLERANCE]} may miss the tolerance of "
        f"{case.problem.tolerance_db:g} dB (see `flag` and `error_db`)."
    ]


def marching_warnings(case: Case, factor_db: Floats) -> list[str]:
    """Marching errs by a share of the free-space field, however little of that arrives."""
    problem = case.problem
    if not problem.marching or problem.segments_per_wavelength is None:
        return []
    steps = problem.pulse.sampling_rate_hz / problem.frequency_hz
    noise = _MARCHING_NOISE * steps**-1.5
    drowned = int((factor_db < 20 * np.log10(noise / _FLOOR_ERROR)).sum())
    message = (
        f"Of {factor_db.size} receivers, {drowned} may be numerical floor: at this sampling rate "
        f"marching errs by about {100 * noise:.2g} % of the free-space field. "
        f"{problem.equation}_ift reaches deeper shadows."
    )
    return [message] if drowned else []


def range_warnings(case: Case) -> list[str]:
    """Where the geometry leaves the range in which the integral equations hold."""
    problem, x, z = case.problem, case.receivers.x_m, case.receivers.z_m
    if problem.equation == "rays":
        return []
    found = []
    profile, clearance = problem.profile, z - problem.profile.height_at(x)
    if not problem.backscatter:
        cure = "`backscatter: true` with mfie or mfie_ift covers that."
        slopes = np.degrees(np.abs(profile.slopes_rad))
        if slopes.max() > _STEEPEST_DEG:
            found.append(
                f"The ground slopes by {slopes.max():.0f}° at "
                f"{profile.distance_m[np.argmax(slopes)]:g} m. Above {_STEEPEST_DEG:g}° it sends "
                f"waves back, which this method leaves out; {cure}"
            )
        grazing = np.degrees(np.arctan2(problem.source_height_m + clearance, x))
        if problem.equation == "mfie" and grazing.max() > _STEEPEST_DEG:
            found.append(
                f"The ground reflection reaches {(grazing > _STEEPEST_DEG).sum()} of {len(x)} "
                f"receivers at a grazing angle above {_STEEPEST_DEG:g}° (up to "
                f"{grazing.max():.0f}°), where the forward MFIE is more than 1.5 % out; {cure}"
            )
    lowest = min(problem.source_height_m, clearance.min()) / problem.wavelength_m
    if lowest < _LOWEST_WAVELENGTHS:
        found.append(
            f"An antenna is only {lowest:.2g} wavelengths above the ground. Below "
            f"{_LOWEST_WAVELENGTHS:g} the error can pass 0.5 dB, which `error_db` does not show."
        )
    return found
