"""Time windows, from the geometry. Every clock is retarded: it reads t − R/c."""

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.problem.model import Problem, Receivers
from terrainprop.sources.pulses import Pulse
from terrainprop.terrain.paths import shortest_path_m, taut_string

_SIGNIFICANT = 10 ** (-50 / 20)  # of the free-space field
ECHOING_RAD = np.radians(20)  # gentler ground sends back nothing significant
_SAMPLES = 1000
_LONG_CYCLES = 2000  # of its highest frequency; a pulse itself lasts some tens


def _echo_range_m(problem: Problem) -> float:
    """How far along the ground the last slope lies that sends waves back."""
    steep = np.flatnonzero(np.abs(problem.profile.slopes_rad) > ECHOING_RAD)
    echoes = problem.scenario.backscatter and len(steep)
    return float(problem.profile.arc_m[steep[-1] + 1]) if echoes else 0


def current_window_s(problem: Problem) -> float:
    """How long a current lasts (3.18): no forward path is longer than the one along the ground."""
    profile = problem.profile
    detour = problem.source_height_m + profile.arc_m
    detour -= problem.range_to(profile.distance_m, profile.height_m)
    longest = float(detour.max()) + 2 * _echo_range_m(problem)
    return problem.pulse.duration_s + longest / LIGHT_SPEED


def current_period_s(problem: Problem) -> float:
    """The window, with room for the currents' slow tails to die away."""
    return current_window_s(problem) + 4 / problem.frequency_hz


def longest_window_s(problem: Problem, receivers: Receivers, behind_m: float = 0.0) -> float:
    """A time after which no part of the ground, out to `behind_m` behind the transmitter, sends any
    receiver anything."""
    profile, x, z = problem.profile, receivers.x_m, receivers.z_m
    path = problem.source_height_m + 2 * behind_m + z - profile.height_at(x)
    path += np.interp(x, profile.distance_m, profile.arc_m)
    return current_period_s(problem) + float((path - problem.range_to(x, z)).max()) / LIGHT_SPEED


def receiver_window_s(problem: Problem, receivers: Receivers) -> float:
    """The currents' window, plus the delay of the last significant reflection or diffraction."""
    profile = problem.profile
    grid = np.concatenate(
        [
            np.linspace(0, profile.length_m, _SAMPLES),
            np.geomspace(1e-5, 1, _SAMPLES // 5) * profile.length_m,
        ]
    )
    x = np.union1d(profile.distance_m, grid)
    z = profile.height_at(x)
    arrival, heading = taut_string(x, z, problem.source_z_m)
    slope = profile.slopes_rad[np.searchsorted(profile.distance_m, x[:-1], side="right") - 1]
    bend = np.abs(np.diff(slope, prepend=slope[0]))
    k = 2 * np.pi / problem.wavelength_m

    def last_path_m(rx: float, rz: float) -> float:
        count = max(int(np.searchsorted(x, rx)), 1)
        dx, dz = rx - x[:count], rz - z[:count]
        r2 = np.hypot(dx, dz)
        below = np.interp(rx, x, arrival) + rz - np.interp(rx, x, z)
        path = arrival[:count] + r2
        around = np.concatenate([[np.inf], path, [below]])
        specular = (path <= around[:-2]) & (path <= around[2:])
        # A bend changes the current by twice its angle, and the step radiates like an edge.
        departure = np.arctan2(dz, dx) - slope[:count]
        mismatch = np.abs(np.cos(heading[:count] - slope[:count]) - np.cos(departure))
        fresnel = np.sqrt(2 * np.pi * k * arrival[:count] * r2 / path)
        diffracting = bend[:count] > _SIGNIFICANT * fresnel * mismatch
        return float(path[specular | diffracting].max(initial=0))

    rx, rz = _outermost(receivers)
    paths = np.array([last_path_m(*point) for point in zip(rx, rz, strict=True)])
    paths = np.maximum(paths, shortest_path_m(profile, problem.source_z_m, rx, rz))
    delay_m = max(float((paths - problem.range_to(rx, rz)).max()), 0.0)
    return current_window_s(problem) + delay_m / LIGHT_SPEED


def _outermost(receivers: Receivers) -> tuple[Floats, Floats]:
    """The lowest and the highest receiver at each distance: theirs are the longest delays."""
    order = np.lexsort((receivers.z_m, receivers.x_m))
    x, z = receivers.x_m[order], receivers.z_m[order]
    changes = np.diff(x) > 0
    keep = np.concatenate([[True], changes]) | np.concatenate([changes, [True]])
    return x[keep], z[keep]


def cure_for_size(problem: Problem, usual: str) -> str:
    """What to change in a problem that is too big. A pulse may be sent amid a long silence."""
    pulse = problem.source
    if isinstance(pulse, Pulse) and pulse.duration_s * pulse.top_frequency_hz > _LONG_CYCLES:
        return (
            f"The pulse is sent for {pulse.duration_s:.3g} s: shorten pulse.duration_s and "
            "pulse.delay_s, or remove them."
        )
    return usual
