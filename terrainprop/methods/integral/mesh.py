"""The ground cut into straight segments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.terrain.profile import subdivide


@dataclass(frozen=True, eq=False)
class Mesh:
    """Segments between consecutive nodes. Nodes before distance 0 are the run-in."""

    node_x_m: Floats
    node_z_m: Floats

    def __len__(self) -> int:
        return len(self.node_x_m) - 1

    @cached_property
    def x_m(self) -> Floats:
        return (self.node_x_m[1:] + self.node_x_m[:-1]) / 2

    @cached_property
    def z_m(self) -> Floats:
        return (self.node_z_m[1:] + self.node_z_m[:-1]) / 2

    @cached_property
    def length_m(self) -> Floats:
        return np.hypot(np.diff(self.node_x_m), np.diff(self.node_z_m))

    @property
    def tangent(self) -> tuple[Floats, Floats]:
        """The unit vector l̂ along each segment. The upward normal is (−l̂_z, l̂_x)."""
        return np.diff(self.node_x_m) / self.length_m, np.diff(self.node_z_m) / self.length_m

    @cached_property
    def taper(self) -> Floats:
        """The weight of the incident field: it rises as sin² along the run-in."""
        weight = np.ones(len(self))
        behind = self.x_m < 0
        weight[behind] = np.cos(np.pi / 2 * self.x_m[behind] / self.node_x_m[0]) ** 2
        return weight

    def thinned(self, spacing_m: float) -> "Mesh":
        """The mesh with at most one node in each `spacing_m` of ground, and its last."""
        cells = np.concatenate([[0], np.cumsum(self.length_m)]) // spacing_m
        keep = np.diff(cells, prepend=-1) > 0
        keep[-1] = True
        return Mesh(self.node_x_m[keep], self.node_z_m[keep])


@dataclass(frozen=True, eq=False)
class MeshPlan:
    """How densely to cut a polyline. A plan is small however many segments it asks for.

    `wanted` counts the segments, as a fraction, up to each of the points `x_m`, which include
    the corners. Every corner becomes a node.
    """

    corner_x_m: Floats
    corner_z_m: Floats
    x_m: Floats
    wanted: Floats

    def _at_corners(self) -> Floats:
        return np.interp(self.corner_x_m, self.x_m, self.wanted)

    def _counts(self, level: int) -> Floats:
        return np.ceil(np.maximum(np.ceil(np.diff(self._at_corners()) - 1e-9), 1) * 2.0**level)

    def segments(self, level: int = 0) -> float:
        return float(self._counts(level).sum())

    def mesh(self, level: int = 0) -> Mesh:
        """The mesh with 2**level times the planned number of segments."""
        x = np.interp(subdivide(self._at_corners(), self._counts(level)), self.wanted, self.x_m)
        return Mesh(x, np.interp(x, self.corner_x_m, self.corner_z_m))
