"""The terrain as rays see it. Points are complex numbers x + jz."""

import numpy as np

from terrainprop.arrays import Complexes
from terrainprop.methods.rays.coefficients import Edge, Ray, by_faces
from terrainprop.problem.model import Problem

# Every point is moved by about this fraction of the path. Then none lies exactly on a shadow
# boundary, where round-off could make a ray's visibility and its edge's coefficient disagree.
_NUDGE = 1e-10


class Scene:
    def __init__(self, problem: Problem) -> None:
        profile = problem.profile.corners_only()
        self._problem = problem
        self._nudge = _NUDGE * profile.length_m
        jitter = 0.2 * self._nudge * np.sin(np.arange(len(profile.distance_m)) ** 2)
        self.corners: Complexes = profile.distance_m + 1j * (profile.height_m + jitter)
        self.tangents: Complexes = np.diff(self.corners) / np.abs(np.diff(self.corners))
        self.source = 1j * problem.source_z_m
        self.k = 2 * np.pi / problem.wavelength_m

    def receiver(self, x_m: float, z_m: float) -> complex:
        return complex(x_m, z_m + self._nudge)

    def exterior_rad(self, corner: int) -> float:
        return np.pi + float(np.angle(self.tangents[corner - 1] / self.tangents[corner]))

    def edge(self, corner: int, before: complex, after: complex) -> Edge:
        """The wedge at a corner, for a ray that comes from `before` and goes on to `after`."""
        point, left = self.corners[corner], self.tangents[corner - 1]
        incoming = np.angle(left / (point - before))
        outgoing = np.pi + np.angle(left / (after - point))
        return Edge(self.exterior_rad(corner), float(incoming), float(outgoing), point.real)

    def mirrored(self, point: complex, facet: int | slice) -> Complexes:
        start, tangent = self.corners[:-1][facet], self.tangents[facet]
        return start + tangent**2 * np.conj(point - start)

    def weighted(self, ray: Ray, departure: complex, arrival: complex, factor: float) -> Ray:
        """The ray with the antennas' gains along `departure` and `arrival`, and the reported
        component of it."""
        factor *= float(self._problem.pattern(np.array(np.angle(departure))))
        factor *= float(self._problem.receiver_gain(np.array(np.angle(arrival))))
        if self._problem.reads_ez:
            factor *= arrival.real / abs(arrival)
        return ray._replace(weights=ray.weights * factor)

    def reflection(self, point: complex, arrival: complex, facet: int) -> tuple[float, float]:
        return point.real, float(abs((arrival / self.tangents[facet]).imag) / abs(arrival))

    def on_its_ground(self, ray: Ray, edges: list[Edge]) -> list[Ray]:
        return [ray] if self._problem.ground.ideal or not edges else by_faces(ray, edges)


def optical(length_m: float) -> Ray:
    return Ray(length_m, 0, np.array([1 / length_m]), np.zeros(1))
