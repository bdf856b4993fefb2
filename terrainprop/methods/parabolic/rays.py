"""What rays say of a march: the angles that its band must hold, how much a band leaves out, and
how far each plane wave has spread across the path. They add nothing to the field."""

import math
from typing import NamedTuple

import numba
import numpy as np

from terrainprop.arrays import Booleans, Complexes, Floats, Integers
from terrainprop.methods.parabolic import tracing
from terrainprop.methods.parabolic.grid import WIDEST_SINES, Grid, Needs
from terrainprop.methods.parabolic.tracing import GROUND, TABLE, Ground, Ray, Table
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.jit import inline, kernel

_WIDEST = WIDEST_SINES[-1]
_STRONG = 0.1  # a weaker ray is left to the margin and to refinement. Tuned for time, on farmland.
_CLOSE_FIT = 3e-5  # of the shortest ray: it moves a null 50 dB deep by 0.1 dB
# The ridge of equation (6), for its linear and its quadratic term. It keeps them small where two
# rays of different lengths arrive at nearly one angle.
_RIDGE = (1e-7, 1e-6)


class Rays(NamedTuple):
    """For each receiver. An amplitude is over that of the shortest ray."""

    path_m: Floats  # of the shortest ray
    launch: Floats  # the sine at which it leaves the source
    arrival: Floats  # and at which it arrives
    edge_m: Floats  # the distance of the last corner that it passes over; 0 if it is straight
    needed: Floats  # the sine of the steepest strong ray to arrive that a band can hold
    steepest: Floats  # that of any ray that a band can hold
    beyond: Floats  # the amplitude of the rays that none can
    misfit: Floats  # the amplitude by which `spreading` misses the rays' own
    spreading: Floats  # [receiver, power]: equation (6), as a quadratic in a wave's sine

    @property
    def is_in_sight(self) -> Booleans:
        return self.edge_m == 0


_REALS = numba.f8[::1]
_SCENE = (GROUND, numba.f8, numba.b1, TABLE, numba.intp[::1], numba.c16[::1])
_RAYS = numba.types.NamedTuple((*[_REALS] * 8, numba.f8[:, ::1]), Rays)


@inline
def _steepness(ray: Ray) -> float:
    return max(ray.last, ray.earlier)


@inline
def _fit_spreading(rays: Table, count: int, before_m: float) -> tuple[float, float, float]:
    """The b and c of equation (6), by least squares, and the amplitude of what they miss. A term
    that is not needed is left at 0, which saves time."""
    m2 = m3 = m4 = y1 = y2 = yy = 0.0
    for n in range(1, count):
        ray = rays[n]
        if _steepness(ray) <= _WIDEST:
            y = math.sqrt((before_m + rays[0].length_m) / (before_m + ray.length_m)) - 1
            weight, d = ray.strength**2, ray.arrival - rays[0].arrival
            m2, m3, m4 = m2 + weight * d * d, m3 + weight * d * d * d, m4 + weight * (d * d) ** 2
            y1, y2, yy = y1 + weight * d * y, y2 + weight * d * d * y, yy + weight * y * y
    if yy < _CLOSE_FIT**2:
        return 0.0, 0.0, math.sqrt(yy)
    r2, r4 = m2 + _RIDGE[0], m4 + _RIDGE[1]
    b, c = y1 / r2, 0.0
    if yy - 2 * b * y1 + b * b * m2 > _CLOSE_FIT**2:
        b, c = (y1 * r4 - y2 * m3) / (r2 * r4 - m3 * m3), (y2 * r2 - y1 * m3) / (r2 * r4 - m3 * m3)
    missed = yy - 2 * (b * y1 + c * y2) + b * b * m2 + 2 * b * c * m3 + c * c * m4
    return b, c, math.sqrt(max(missed, 0.0))


@inline
def _note_needs(ground: Ground, rays: Table, count: int) -> tuple[float, float, float]:
    """Raise the corners' `needed`. Return a receiver's `needed`, `steepest` and `beyond`."""
    needed = steepest = power = 0.0
    for n in range(count):
        ray = rays[n]
        if _steepness(ray) > _WIDEST:
            power += ray.strength**2
            continue
        steepest = max(steepest, _steepness(ray))
        if ray.strength > _STRONG and ray.corner:
            needed = max(needed, ray.last)
            ground[ray.corner].needed = max(ground[ray.corner].needed, ray.earlier)
        elif ray.strength > _STRONG:
            needed = max(needed, _steepness(ray))
    return needed, steepest, math.sqrt(power)


@inline
def _note_crossings(ground: Ground, origin: int, own: int, rays: Table, count: int) -> None:
    """Raise the corners' `crossing`, for a receiver over the facet `own`."""
    for n in range(count):
        ray = rays[n]
        if ray.start >= 0 and ray.strength > _STRONG and _steepness(ray) <= _WIDEST:
            sine, stop = (ray.earlier, ray.corner) if ray.corner else (ray.last, own + 1)
            for facet in range(ray.start, stop):
                ground[facet].crossing = max(ground[facet].crossing, sine)
            for facet in range(origin, 0 if ray.corner else ray.start + 1):
                ground[facet].crossing = max(ground[facet].crossing, ray.earlier)


@kernel(numba.void(*_SCENE, _RAYS))
def _summarise(
    ground: Ground,
    k: float,
    in_full: bool,
    rays: Table,
    facets: Integers,
    receivers: Complexes,
    out: Rays,
) -> None:
    for r in range(len(receivers)):
        count, at = tracing.rays_to(ground, k, facets[r], receivers[r], in_full, rays)
        origin, sine = ground[at], rays[0].arrival
        out.path_m[r], out.edge_m[r] = origin.path_m + rays[0].length_m, origin.node.real
        out.launch[r], out.arrival[r] = origin.launch if at else sine, sine
        out.needed[r], out.steepest[r], out.beyond[r] = _note_needs(ground, rays, count)
        if not in_full:
            _note_crossings(ground, at, facets[r], rays, count)
        b, c, out.misfit[r] = _fit_spreading(rays, count, origin.path_m)
        out.spreading[r, 0] = 1 - sine * (b - c * sine)
        out.spreading[r, 1], out.spreading[r, 2] = b - 2 * c * sine, c


@kernel(_REALS(*_SCENE, _REALS))
def _omitted(
    ground: Ground,
    k: float,
    in_full: bool,
    rays: Table,
    facets: Integers,
    receivers: Complexes,
    band: Floats,
) -> Floats:
    power = np.zeros(len(receivers))
    for r in range(len(receivers)):
        for n in range(tracing.rays_to(ground, k, facets[r], receivers[r], in_full, rays)[0]):
            ray = rays[n]
            earlier_band = ground[ray.corner].band if ray.corner else band[r]
            if not (in_full or ray.corner):
                earlier_band = ground[ray.start + 1].band
            if ray.last > band[r] or ray.earlier > earlier_band:
                power[r] += ray.strength**2
    return np.sqrt(power)


class Tracer:
    """The rays over one profile. `in_full` adds the edge waves, and the rays that come back."""

    def __init__(self, problem: Problem, receivers: Receivers, in_full: bool) -> None:
        profile, count = problem.profile.corners_only(), len(receivers)
        self._corner_m = profile.distance_m
        self._ground = ground = np.zeros(len(self._corner_m), tracing.CORNER)
        ground["point"] = ground["node"] = self._corner_m + 1j * profile.height_m
        ground["node"][0], ground["along"][:-1] = (
            1j * problem.source_z_m,
            np.exp(1j * profile.slopes_rad),
        )
        tracing.pull_taut(ground)
        table = np.empty(tracing.RAYS_PER_CORNER * len(ground), tracing.RAY)
        self._scene = ground, 2 * np.pi / problem.wavelength_m, in_full, table
        self._points = receivers.x_m + 1j * receivers.z_m
        self._facets = np.searchsorted(self._corner_m[1:-1], receivers.x_m)
        self.rays = Rays._make([*np.zeros((8, count)), np.zeros((count, 3))])
        _summarise(*self._scene, self._facets, self._points, self.rays)

    def needs(self, where: Integers, is_local: bool = False) -> Needs:
        """What a band must hold for these receivers. Local needs are those of all receivers."""
        if is_local:
            at_ends = np.maximum(self._ground["needed"][:-1], self._ground["needed"][1:])
            sines = np.maximum(self._ground["crossing"][:-1], at_ends)
            return Needs(self._corner_m[1:], np.arcsin(sines), is_local)
        x_m = self._points.real[where]
        before = self._corner_m < x_m.max()
        sines = np.concatenate([self.rays.needed[where], self._ground["needed"][before]])
        return Needs(np.concatenate([x_m, self._corner_m[before]]), np.arcsin(sines))

    def omitted(self, where: Integers, grid: Grid) -> Floats:
        """The amplitude of the rays to these receivers that a grid's band leaves out."""
        band, share = grid.band_at(self._points.real[where]), self.rays.beyond[where]
        self._ground["band"] = grid.band_at(self._corner_m)
        some = where[is_narrow := self.rays.steepest[where] > band]
        share[is_narrow] = _omitted(
            *self._scene, self._facets[some], self._points[some], band[is_narrow]
        )
        return share
