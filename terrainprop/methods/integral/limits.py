"""Where the geometry leaves the range in which the integral equations hold."""

import numpy as np

from terrainprop.arrays import Booleans
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.problem.model import Receivers

# Where the forward equations leave image theory by 1.5 %, and by 0.5 dB.
_STEEPEST_DEG, _LOWEST_WAVELENGTHS = 20.0, 0.5


def _reflected_backward(problem: IntegralProblem, receivers: Receivers) -> Booleans:
    """Who gets a reflection from ground beyond it, as near a high mast on a rising slope."""
    corners = problem.profile.distance_m + 1j * problem.profile.height_m
    source, points = 1j * problem.source_z_m, receivers.x_m + 1j * receivers.z_m
    leaving_rad = 2 * problem.profile.slopes_rad - np.angle(corners[:-1] - source)
    found = np.zeros(len(points), bool)
    for facet in np.flatnonzero(leaving_rad > np.pi / 2):
        start, span = corners[facet], corners[facet + 1] - corners[facet]
        a, b = (source - start) / span, (points - start) / span
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (a.real * b.imag + b.real * a.imag) / (a.imag + b.imag)
        is_on_it = (a.imag > 0) & (b.imag > 0) & (share >= 0) & (share <= 1)
        found |= is_on_it & (start.real + share * span.real > points.real)
    return found


def range_warnings(problem: IntegralProblem, receivers: Receivers) -> list[str]:
    found, x, z = [], receivers.x_m, receivers.z_m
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
        elif count := _reflected_backward(problem, receivers).sum():
            found.append(
                f"The ground reflects a wave backward to {count} of {len(x)} receivers, which this "
                f"method leaves out and `error_db` does not show; {cure}"
            )
        grazing = np.degrees(np.arctan2(problem.source_height_m + clearance, x))
        if problem.equation == "mfie" and not problem.half_order and grazing.max() > _STEEPEST_DEG:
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
