"""The rays that reach a receiver, by geometrical optics and Keller's (1962) edge waves.

A point or a direction is the complex number x + jz. A ray's steepness is the largest |sin θ| that
a band needs for it, and its strength is its amplitude over that of the shortest ray.
"""

import math
from collections.abc import Sequence

import numba
import numpy as np

from terrainprop.methods.parabolic.grid import WIDEST_SINES
from terrainprop.methods.parabolic.layout import record_of
from terrainprop.runtime.jit import helper, inline, kernel

RAYS_PER_CORNER = 5

_BACKWARD = 2.0  # the steepness of a ray that goes back toward the source
_NEGLIGIBLE = 1e-5


class Corner:
    point: complex
    along: complex  # the direction of the facet after it
    node: complex  # the point, but the source for the first
    previous: int  # the node before it, on the shortest path from the source
    crest: int  # the last at which that path came to the ground through the air
    path_m: float  # the length of that path
    launch: float  # and the sine at which it leaves the source
    needed: float  # the steepest strong ray that ends here, or is diffracted here
    crossing: float  # the steepest leg of a strong ray over the facet after it
    band: float  # the sine at which a grid's band ends here


class Ray:
    last: float  # the steepness of its last leg
    arrival: float  # the sine of that
    earlier: float  # its steepness before that
    corner: int  # where the band must hold `earlier`; 0 for at the receiver
    start: int  # the facet where the leg to that place starts; −1 if it is needed only there
    strength: float
    length_m: float  # from the source, or from the last corner that hides that


Ground = Sequence[Corner]
Table = Sequence[Ray]
CORNER, RAY = record_of(Corner), record_of(Ray)
GROUND, TABLE = numba.from_dtype(CORNER)[::1], numba.from_dtype(RAY)[::1]


@inline
def _cross(a: complex, b: complex) -> float:
    """Positive if b points to the left of a."""
    return a.real * b.imag - a.imag * b.real


@inline
def _length(a: complex) -> float:
    return math.sqrt(a.real * a.real + a.imag * a.imag) + 1e-300


@inline
def _steepness(leg: complex) -> float:
    return abs(leg.imag) / _length(leg) if leg.real > 0 else _BACKWARD


@inline
def _reflected(direction: complex, along: complex) -> complex:
    return along * along * direction.conjugate()


@inline
def _cot_half(a: complex, b: complex) -> float:
    """|cot| of half the angle between two directions."""
    sizes, dot = _length(a) * _length(b), (a * b.conjugate()).real
    return math.sqrt(max(sizes + dot, 0.0) / max(sizes - dot, 1e-300))


@inline
def _zone(k: float, before_m: float, after_m: float) -> float:
    """The √(2πks) of equation (7), which is also k times a Fresnel zone's radius."""
    return math.sqrt(2 * math.pi * k * before_m * after_m / (before_m + after_m))


@kernel(numba.void(GROUND))
def pull_taut(ground: Ground) -> None:
    """Fill in the shortest paths from the source to the corners."""
    for c in range(1, len(ground)):
        own, at = ground[c], c - 1
        while at:
            last = ground[at]
            if _cross(last.node - ground[last.previous].node, own.node - last.node) < 0:
                break
            at = last.previous
        last = ground[at]
        leg = own.node - last.node
        own.previous, own.path_m = at, last.path_m + _length(leg)
        own.crest = last.crest if at and at == c - 1 else c
        own.launch = last.launch if at else leg.imag / _length(leg)


@inline
def _fill(ray: Ray, earlier: float, corner: int, last: complex, strength: float, m: float) -> None:
    ray.arrival = last.imag / _length(last)
    ray.last = abs(ray.arrival) if last.real > 0 else _BACKWARD
    ray.earlier, ray.corner, ray.strength, ray.length_m = earlier, corner, strength, m
    ray.start = -1


@inline
def _branch(ray: Ray, of: Ray, earlier: float, corner: int, strength: float) -> None:
    """A part of another ray, which needs a steeper band at a corner."""
    ray.last, ray.arrival, ray.length_m = of.last, of.arrival, of.length_m
    ray.earlier, ray.corner, ray.strength, ray.start = earlier, corner, strength, -1


@inline
def _image(facet: Corner, point: complex) -> complex:
    return facet.point + _reflected(point - facet.point, facet.along)


@inline
def _specular_point(ground: Ground, facet: int, image: complex, target: complex) -> complex:
    """Where the ray from an image to a target leaves a facet; NaN if it does not. The first facet
    and the last run on beyond the profile."""
    start, along = ground[facet].point, ground[facet].along
    below, above = -_cross(along, image - start), _cross(along, target - start)
    point = image + (target - image) * (below / (below + above))
    is_after = facet == 0 or point.real >= start.real
    is_before = facet + 2 == len(ground) or point.real < ground[facet + 1].point.real
    return point if below > 0 and above > 0 and is_after and is_before else complex(np.nan, np.nan)


@inline
def _aperture(ground: Ground, k: float, facet: int, into: complex, out: complex) -> float:
    """The amplitude that a facet reflects: twice its width over the Fresnel radius, up to 1."""
    width_m = _cross(ground[facet + 1].point - ground[facet].point, out) / _length(out)
    return min(2 * k * width_m / _zone(k, _length(into), _length(out)), 1.0)


@inline
def _reflection(
    ground: Ground, k: float, facet: int, source: complex, receiver: complex, ray: Ray
) -> bool:
    """Fill in the ray that one facet reflects, if there is one."""
    image = _image(ground[facet], source)
    point = _specular_point(ground, facet, image, receiver)
    if math.isnan(point.real):
        return False
    strength = _aperture(ground, k, facet, point - image, receiver - point)
    _fill(ray, _steepness(point - source), 0, receiver - point, strength, _length(receiver - image))
    return True


@inline
def _double_reflection(
    ground: Ground, k: float, facet: int, source: complex, receiver: complex, ray: Ray
) -> bool:
    """The same for the ray that the facet before it reflects first."""
    first_image = _image(ground[facet - 1], source)
    image = _image(ground[facet], first_image)
    point = _specular_point(ground, facet, image, receiver)
    if math.isnan(point.real):
        return False
    first = _specular_point(ground, facet - 1, first_image, point)
    if math.isnan(first.real):
        return False
    strength = _aperture(ground, k, facet, point - image, receiver - point)
    strength *= _aperture(ground, k, facet - 1, first - first_image, point - first)
    earlier = max(_steepness(first - source), _steepness(point - first))
    _fill(ray, earlier, 0, receiver - point, strength, _length(receiver - image))
    return True


@inline
def _keller(first: complex, second: complex, into: complex, out: complex, zone: float) -> float:
    """Equation (7), for the faces' and the legs' directions. Near its poles the wave is half of
    the ray that ends there, or less if the bend lies within a Fresnel zone."""
    bend = second * first.conjugate()
    reflected = bend.real - (into * out * (first * second).conjugate()).real
    incident = bend.real - (out * (into * bend).conjugate()).real
    keller = abs(incident - reflected) / (abs(incident * reflected) * zone + 1e-300)
    strength = abs(bend.imag) * min(keller, zone)
    if reflected < 0:  # between the two faces' reflections, where a rounded corner would reflect
        strength = max(strength, 1 / (abs(bend.imag) * zone + 1e-300))
    return min(strength, 0.5)


@inline
def _add_face_terms(
    rays: Table, count: int, of: int, corner: int, legs: tuple[complex, ...], scale: float
) -> int:
    """An edge's wave has a term for each face. That of the higher one needs the direction into
    which it reflects the incident leg, and that of the lower one the direction which it reflects
    into the outgoing leg. The image's own window holds the latter, unless it is near vertical."""
    first, second, into, out = legs
    lower, higher = (first, second) if _cross(first, second) > 0 else (second, first)
    sent, taken, most = _reflected(into, higher), _reflected(out, lower), rays[of].strength
    _branch(
        rays[count], rays[of], _steepness(sent), corner, min(_cot_half(sent, out) * scale, most)
    )
    if _steepness(taken) <= WIDEST_SINES[0]:
        return count + 1
    strength = min(_cot_half(taken, into) * scale, most)
    _branch(rays[count + 1], rays[of], _steepness(taken), corner, strength)
    return count + 2


@inline
def _add_edge_wave(
    ground: Ground, k: float, corner: int, ends: tuple[complex, complex], rays: Table, count: int
) -> int:
    into, out = ground[corner].point - ends[0], ends[1] - ground[corner].point
    before_m, after_m = _length(into), _length(out)
    into, out, zone = into * (1 / before_m), out * (1 / after_m), _zone(k, before_m, after_m)
    legs = ground[corner - 1].along, ground[corner].along, into, out
    strength = _keller(legs[0], legs[1], into, out, zone)
    if strength < _NEGLIGIBLE:
        return count
    _fill(rays[count], abs(into.imag), corner, out, strength, before_m + after_m)
    return _add_face_terms(rays, count + 1, count, corner, legs, 0.5 / zone)


@inline
def _add_crests(ground: Ground, k: float, origin: int, receiver: complex, rays: Table) -> int:
    """What the shortest ray needs at each ridge that it crosses: at the corner where it comes to
    the ground, and at the one where it leaves. There its main term is cot(turn/2)."""
    count, onward, at = 1, receiver, origin
    while at:
        own = ground[at]
        into, out = own.node - ground[own.previous].node, onward - own.node
        main = min(_cot_half(into, out), _zone(k, own.path_m, _length(receiver - own.node)))
        _branch(rays[count], rays[0], _steepness(into), at, 1.0)
        rays[count].start = own.previous
        legs = ground[at - 1].along, own.along, into, out
        count = _add_face_terms(rays, count + 1, 0, at, legs, 1 / main)
        if at == own.crest:
            at, onward = own.previous, own.node
        else:
            at, onward = own.crest, ground[own.crest + 1].node
    return count


@inline
def _add_reflections(
    ground: Ground, k: float, facet: int, ends: tuple[complex, complex], rays: Table, count: int
) -> int:
    first = count
    count += _reflection(ground, k, facet, ends[0], ends[1], rays[count])
    if facet and _cross(ground[facet - 1].along, ground[facet].along) > 0:
        count += _double_reflection(ground, k, facet, ends[0], ends[1], rays[count])
    for n in range(first, count):
        rays[n].start = facet
    return count


@inline
def _origin(ground: Ground, own: int, receiver: complex) -> int:
    """The last node of the shortest path to a receiver over this facet: the source, or a corner."""
    at = own
    while at:
        last = ground[at]
        if _cross(last.node - ground[last.previous].node, receiver - last.node) < 0:
            break
        at = last.previous
    return at


@helper
def rays_to(
    ground: Ground, k: float, own: int, receiver: complex, in_full: bool, rays: Table
) -> tuple[int, int]:
    """Fill `rays` for a receiver over the facet `own`, the shortest first. Return their count, and
    the node that they all come from: what reaches a receiver from elsewhere is weak. Unless
    `in_full`, leave out what hardly moves a mean power: edge waves, and rays that come back."""
    origin = _origin(ground, own, receiver)
    ends = ground[origin].node, receiver
    _fill(rays[0], 0.0, 0, receiver - ends[0], 1.0, _length(receiver - ends[0]))
    rays[0].start = origin
    count = _add_crests(ground, k, origin, receiver, rays)
    for side in range(-1, 2 if in_full else 0, 2):
        horizon, stop = -1j, len(ground) if side > 0 else origin - 1
        for corner in range(own + (side > 0), stop, side):
            toward, facet = ground[corner].point - receiver, corner - (side > 0)
            if side * _cross(horizon, toward) < 0:
                continue
            horizon = toward
            if ground[facet + 1].previous <= origin and (side < 0 or facet > own):
                count = _add_reflections(ground, k, facet, ends, rays, count)
            if in_full and origin < corner < len(ground) - 1 and ground[corner].previous <= origin:
                count = _add_edge_wave(ground, k, corner, ends, rays, count)
    return count, origin
