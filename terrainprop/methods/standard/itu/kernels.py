"""The loops over a profile's receivers. Arrays are those of `Paths`, or [quantity, receiver]."""

import math

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.methods.standard.itu import diffraction, ducting, horizons
from terrainprop.methods.standard.itu.ducting import Horizons, RadioClimate
from terrainprop.methods.standard.itu.horizons import Line
from terrainprop.runtime.jit import kernel

_ROWS = "f8[:, ::1]"


@kernel(f"{_ROWS}(f8[::1], i8[::1], f8[::1], i8[::1], f8)")
def climates(
    x: Floats, zones: Integers, length: Floats, last: Integers, latitude_deg: float
) -> Floats:
    """ω, β₀, τ, d_ct and d_cr."""
    stretches, found = ducting.stretches_of(x, zones), np.empty((5, len(length)))
    for r in range(len(length)):
        own = last[r] + (length[r] > stretches[last[r] + 1].reach)  # the nearest point
        climate = ducting.radio_climate(stretches[own], length[r], zones[own], latitude_deg)
        found[0, r], found[1, r], found[2, r], (found[3, r], found[4, r]) = climate
    return found


@kernel(f"{_ROWS}({_ROWS}, f8, {_ROWS}, i8[::1])")
def smooth_surfaces(points: Floats, source: float, ends: Floats, last: Integers) -> Floats:
    """The heights at both ends of that for diffraction, equation 89, then that for ducts, 90."""
    x, z, found = points[0], points[1], np.empty((4, len(last)))
    flat, moments = horizons.hull_of(x, z, source, math.inf), horizons.moments_of(x, z)
    for r in range(len(last)):
        length, feet = ends[0, r], (z[0], ends[1, r])
        fitted = horizons.fitted_ends(x, z, moments, length, feet[1], last[r])
        line = Line(length, (source, ends[2, r]), math.inf)
        lowered = horizons.lowered_ends(flat, line, fitted, last[r])
        for end in range(2):
            found[end, r] = min(lowered[end], feet[end])
            found[2 + end, r] = min(fitted[end], feet[end])
    return found


@kernel(f"f8[::1]({_ROWS}, f8, {_ROWS}, {_ROWS}, i8[:, ::1], {_ROWS}, f8[::1], f8, b1, f8)")
def diffractions(
    points: Floats,
    source: float,
    ends: Floats,
    nearest: Floats,
    last: Integers,
    surfaces: Floats,
    sea_share: Floats,
    ghz: float,
    vertical: bool,
    radius: float,
) -> Floats:
    """L_d, on an earth of this radius."""
    x, tops, found = points[0], points[2], np.empty(len(sea_share))
    wave, hull = diffraction.wave_of(ghz, vertical), horizons.hull_of(x, tops, source, radius)
    for r in range(len(found)):
        line = Line(ends[0, r], (source, ends[2, r]), radius)
        slopes = horizons.edges(hull, tops, line, last[1, r]).slopes
        slopes = diffraction.worse(slopes, horizons.slopes_to(line, nearest[0, r], nearest[1, r]))
        for i in range(last[1, r] + 1, last[0, r] + 1):  # the bare ground beyond that clutter
            slopes = diffraction.worse(slopes, horizons.slopes_to(line, x[i], points[1, i]))
        smooth = Line(line.length, (source - surfaces[0, r], ends[2, r] - surfaces[1, r]), radius)
        smooth_slopes = horizons.smooth_slopes(x, smooth, last[0, r])
        found[r] = diffraction.diffraction_db(wave, smooth, slopes, smooth_slopes, sea_share[r])
    return found


@kernel(f"{_ROWS}({_ROWS}, f8, {_ROWS}, i8[::1], {_ROWS}, {_ROWS}, f8, f8, f8)")
def ducts(
    points: Floats,
    source: float,
    ends: Floats,
    last: Integers,
    surfaces: Floats,
    climates: Floats,
    ghz: float,
    radius: float,
    percent: float,
) -> Floats:
    """L_ba; and of the bare ground's horizons, θ of equation 82, d_lt + d_lr, and S_tim − S_tr."""
    x, z, found = points[0], points[1], np.empty((4, len(last)))
    hull = horizons.hull_of(x, z, source, radius)
    for r in range(len(last)):
        length, surface = ends[0, r], (surfaces[2, r], surfaces[3, r])
        line, highest = Line(length, (source, ends[2, r]), radius), hull.horizon[last[r]]
        edges = horizons.edges(hull, z, line, last[r])
        seen = Horizons(
            horizons.horizon_angles(line, edges),
            (x[edges.points[0]], length - x[edges.points[1]]),
            (source - surface[0], ends[2, r] - surface[1]),
            horizons.highest_above(x, z, length, surface, edges),
        )
        to_the_coast = climates[3, r], climates[4, r]
        climate = RadioClimate(climates[0, r], climates[1, r], climates[2, r], to_the_coast)
        found[0, r] = ducting.ducting_db(ghz, line, seen, climate, percent)
        found[1, r] = 1000 * length / radius + seen.angles[0] + seen.angles[1]
        found[2, r] = seen.distances[0] + seen.distances[1]
        found[3, r] = horizons.slopes_to(line, x[highest], z[highest])[0]
    return found
