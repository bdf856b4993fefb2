"""Rays with several diffractions, at convex and concave edges, and reflections between them."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from terrainprop.methods.rays.coefficients import Ray, diffracted
from terrainprop.methods.rays.scene import Scene, optical

_REFLECTIONS = 2  # the most on one leg


class Leg(NamedTuple):
    """A way from one point to another by reflections alone."""

    length_m: float
    departure: complex
    arrival: complex
    reflections: tuple[tuple[float, float], ...]
    along_ground: bool


class Tracer:
    """Finds the legs between the transmitter and the corners once, for all receivers."""

    def __init__(self, scene: Scene, diffractions: int) -> None:
        self._scene, self._diffractions = scene, diffractions
        inner = range(1, len(scene.corners) - 1)
        self._legs = {
            (start, end): self._between(start, scene.corners[end], end)
            for start, end in itertools.combinations([0, *inner], 2)
        }

    def _clear(self, a: complex, b: complex) -> bool:
        corners = self._scene.corners
        between = corners[(corners.real > a.real) & (corners.real < b.real)]
        return b.real > a.real and bool((((between - a) * np.conj(b - a)).imag < 0).all())

    def _between(self, start: int, end: complex, end_corner: int | None) -> list[Leg]:
        """Legs from corner `start` (0 is the transmitter). A wedge's coefficient already holds the
        reflections from its own two faces."""
        scene = self._scene
        origin = scene.corners[start] if start else scene.source
        last = end_corner - 1 if end_corner else int(np.searchsorted(scene.corners.real, end.real))
        facets = range(start + 1 if start else 0, last)
        legs = []
        for bounces in range(_REFLECTIONS + 1):
            for sequence in itertools.combinations(facets, bounces):
                points = self._unfold(origin, sequence, end)
                if points and all(self._clear(a, b) for a, b in itertools.pairwise(points)):
                    steps = np.diff(points)
                    along_ground = start > 0 and end_corner == start + 1
                    met = tuple(map(scene.reflection, points[1:], steps, sequence))
                    legs.append(Leg(np.abs(steps).sum(), steps[0], steps[-1], met, along_ground))
        return legs

    def _unfold(self, origin: complex, facets: tuple[int, ...], end: complex) -> list[complex]:
        """The points of the path that reflects from these facets; none if there is no such path."""
        scene, images = self._scene, [origin]
        for facet in facets:
            images.append(complex(scene.mirrored(images[-1], facet)))
        points = [end]
        for facet, image in zip(facets[::-1], images[:0:-1], strict=True):
            corner, tangent = scene.corners[facet], scene.tangents[facet]
            below, above = (image - corner) / tangent, (points[-1] - corner) / tangent
            if below.imag >= 0 or above.imag <= 0:
                return []
            along = (above.real * below.imag - below.real * above.imag) / (below.imag - above.imag)
            if not 0 < along < abs(scene.corners[facet + 1] - corner):
                return []
            points.append(corner + along * tangent)
        return [origin, *points[::-1]]

    def trace(self, receiver: complex) -> list[Ray]:
        count = int(np.searchsorted(self._scene.corners.real, receiver.real))
        final = [self._between(start, receiver, None) for start in range(count)]
        return [ray for path in self._paths([0], [], final) for ray in self._rays(*path)]

    def _paths(
        self, stops: list[int], legs: list[Leg], final: list[list[Leg]]
    ) -> Iterator[tuple[list[int], list[Leg]]]:
        for leg in final[stops[-1]]:
            yield stops[1:], [*legs, leg]
        if len(stops) <= self._diffractions:
            for corner in range(stops[-1] + 1, len(final)):
                for leg in self._legs[stops[-1], corner]:
                    yield from self._paths([*stops, corner], [*legs, leg], final)

    def _rays(self, corners: list[int], legs: list[Leg]) -> list[Ray]:
        scene, edges = self._scene, []
        if corners:
            edges = [
                scene.edge(c, scene.corners[c] - a.arrival, scene.corners[c] + b.departure)
                for c, (a, b) in zip(corners, itertools.pairwise(legs), strict=True)
            ]
            lengths = np.array([leg.length_m for leg in legs])
            ray = diffracted(edges, lengths, [len(leg.reflections) for leg in legs[1:-1]], scene.k)
        else:
            ray = optical(legs[0].length_m)
        # Along a face, the direct wave and its reflection are one, and both edges count it.
        reflections = tuple(each for leg in legs for each in leg.reflections)
        factor = (-1) ** len(reflections) / 2 ** sum(leg.along_ground for leg in legs)
        ray = scene.weighted(ray, legs[0].departure, legs[-1].arrival, factor)
        return scene.on_its_ground(ray._replace(reflections=reflections), edges)
