"""The thesis's rays: direct, reflected once, and diffracted once at a convex edge."""

import numpy as np

from terrainprop.methods.rays.coefficients import Ray, diffracted
from terrainprop.methods.rays.scene import Scene, optical


def trace(scene: Scene, receiver: complex) -> list[Ray]:
    source = scene.source
    count = int(np.searchsorted(scene.corners.real, receiver.real))  # corners before the receiver
    corners = scene.corners[:count]
    # The horizon of the transmitter up to each corner, and of the receiver back to each.
    seen, back = np.angle(corners - source), -np.angle(receiver - corners)
    skyline = np.maximum.accumulate(seen)
    backdrop = np.append(np.maximum.accumulate(back[::-1])[::-1], -np.inf)

    rays = []
    direct = receiver - source
    if np.angle(direct) > skyline[-1]:
        rays.append(scene.weighted(optical(abs(direct)), direct, direct, 1))

    images = scene.mirrored(source, slice(count))
    tangents = scene.tangents[:count]
    start, end = (source - corners) / tangents, (receiver - corners) / tangents
    with np.errstate(divide="ignore", invalid="ignore"):
        along = (start.real * end.imag + end.real * start.imag) / (start.imag + end.imag)
    on_facet = (along >= 0) & (along < np.abs(np.diff(scene.corners[: count + 1])))
    for facet in np.flatnonzero((start.imag > 0) & (end.imag > 0) & on_facet):
        point = corners[facet] + along[facet] * tangents[facet]
        departure, arrival = point - source, receiver - images[facet]
        clear = np.angle(departure) >= skyline[facet] and -np.angle(arrival) >= backdrop[facet + 1]
        if clear and arrival.real > 0:
            ray = optical(abs(arrival))._replace(
                reflections=(scene.reflection(point, arrival, int(facet)),)
            )
            rays.append(scene.weighted(ray, departure, arrival, -1))

    for corner in np.flatnonzero((seen >= skyline) & (back >= backdrop[:-1])).tolist():
        if corner > 0 and scene.exterior_rad(corner) > np.pi:
            departure, arrival = corners[corner] - source, receiver - corners[corner]
            edge = scene.edge(corner, source, receiver)
            ray = diffracted([edge], np.abs([departure, arrival]), [], scene.k)
            rays += scene.on_its_ground(scene.weighted(ray, departure, arrival, 1), [edge])
    return rays
