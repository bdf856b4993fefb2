"""Uniform diffraction coefficients of ideal wedges, for a ray that meets one edge or several.

The coefficient of Kouyoumjian and Pathak (1974) has four terms, each for one shadow boundary. With
ε the angle to that boundary (positive on the lit side), a term is −σ sgn(ε) W(ε) times the field of
a knife edge, relative to a wave that has travelled the whole path, where W = cot(ε/2n) sin(ε/2)/n.

For N edges the knife-edge fields join into one Gaussian integral over an orthant, which stays
right when each edge lies in the transition region of the one before. Its radial part is

    K_N(z) = ∫₀^∞ t^(N−1) exp(−t² − 2zt) dt,    z = √(jk·detour)

so every ray is a short sum of weight × K_N, at any frequency and in time. That join is ours:
docs/methods/rays.md.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Complexes, Floats

# For each term: σ, and the signs of φ and φ′ in ε = π ± φ ± φ′.
_SIGMA, _OUT, _IN = np.array([[1, 1, -1, -1], [-1, 1, -1, 1], [1, -1, -1, 1]])
_BESIDE_M = 1e-6  # from an edge, to look up the ground of each face


class Ray(NamedTuple):
    """A path. Its field is e^{−jk·length} Σ weights · K_order(√(jk·detours)), with K_0 = 1."""

    length_m: float
    order: int
    weights: Floats
    detours_m: Floats
    # Each reflection that it has, as (distance, sine of the grazing angle). The weights are those
    # of ideal ground.
    reflections: tuple[tuple[float, float], ...] = ()


class Edge(NamedTuple):
    """Angles from the wedge's left face, through the air, to its right face and the two legs."""

    exterior_rad: float
    incoming_rad: float
    outgoing_rad: float
    x_m: float


@functools.cache
def _simplex(order: int) -> tuple[Floats, Floats]:
    """Gauss points and weights on the set of `order` non-negative numbers that sum to 1."""
    if order == 1:
        return np.ones((1, 1)), np.ones(1)
    nodes, weights = np.polynomial.legendre.leggauss(32 // order)
    first, (rest, rest_weights) = (nodes + 1) / 2, _simplex(order - 1)
    points = [[a, *((1 - a) * b)] for a in first for b in rest]
    products = np.outer(weights / 2 * (1 - first) ** (order - 2), rest_weights)
    return np.array(points), products.ravel()


def diffracted(edges: list[Edge], legs_m: Floats, bounces: list[int], k: float) -> Ray:
    """The ray of unit source strength by way of `edges`. bounces[i] counts the reflections between
    edges i and i + 1; `k` only scales the quadrature."""
    order = len(edges)
    exterior, incoming, outgoing = np.array(edges).T[:3, :, None]
    epsilon = (np.pi + _OUT * outgoing + _IN * incoming + exterior) % (2 * exterior) - exterior
    side, n = np.where(epsilon < 0, -1, 1), exterior / np.pi
    taper = np.cos(epsilon / (2 * n)) * np.sinc(epsilon / (2 * np.pi))
    strength = -_SIGMA * side * taper / np.sinc(epsilon / (2 * np.pi * n))
    before, after = legs_m[:-1], legs_m[1:]
    roots = np.sqrt(2 * before * after / (before + after))[:, None] * np.abs(np.sin(epsilon / 2))

    terms = np.array(list(itertools.product(range(4), repeat=order)))
    pick = np.arange(order), terms
    strength, roots, side = strength[pick], roots[pick], side[pick]
    shared = np.sqrt(before[:-1] * after[1:] / ((before + after)[:-1] * (before + after)[1:]))
    # Whether moving off one edge, to its term's side, helps or hinders at the next.
    facing = -(side * _OUT[terms])[:, :-1] * (side * _IN[terms])[:, 1:]
    facing *= (-1) ** np.array(bounces, int)

    points, weights = _simplex(order)
    scale = 1 / (1 + np.sqrt(k) * roots)
    x = points * scale[:, None, :]
    form = (x**2).sum(2) - 2 * (x[..., :-1] * x[..., 1:] * (shared * facing)[:, None, :]).sum(2)
    determinant = np.linalg.det(np.eye(order) - np.diag(shared, 1) - np.diag(shared, -1))
    factor = np.sqrt(determinant / np.pi**order) / legs_m.sum() * (strength * scale).prod(1)
    return Ray(
        float(legs_m.sum()),
        order,
        (factor[:, None] * weights / form ** (order / 2)).ravel(),
        ((x * roots[:, None, :]).sum(2) ** 2 / form).ravel(),
    )


def by_faces(ray: Ray, edges: list[Edge]) -> list[Ray]:
    """A diffracted ray in parts, each with its own reflections from the wedges' faces: none for the
    term of the incident wave's boundary, one for each reflection's, and both for the fourth."""
    count, choices = 4 ** len(edges), []
    parts = zip(np.split(ray.weights, count), np.split(ray.detours_m, count), strict=True)
    for exterior, incoming, outgoing, x_m in edges:
        left = x_m - _BESIDE_M, abs(np.sin(incoming))
        right = x_m + _BESIDE_M, abs(np.sin(exterior - outgoing))
        choices.append([(), (left, right), (left,), (right,)])
    return [
        Ray(ray.length_m, ray.order, weights, detours, sum(own, ray.reflections))
        for (weights, detours), own in zip(parts, itertools.product(*choices), strict=True)
    ]


def transfer(ray: Ray, k: float) -> complex:
    """The ray's field without its delay."""
    from scipy.special import erfcx

    z: Complexes = np.sqrt(1j * k * ray.detours_m)
    first = np.sqrt(np.pi) / 2 * erfcx(z)
    second = 0.5 - z * first
    radial = np.ones(len(z)), first, second, first / 2 - z * second  # K_0 to K_3
    return complex(ray.weights @ radial[ray.order])


def ramp_response(ray: Ray, reach_m: Floats) -> Floats:
    """The time-domain coefficient integrated twice, at times after the arrival (as lengths c·t).

    For one edge the coefficient itself is √T / (π √t (t + T)), with T the detour's delay.
    """
    t, detour = reach_m[:, None], ray.detours_m
    if ray.order == 0:
        return reach_m * ray.weights.sum()
    if ray.order == 2:
        return (t / (np.sqrt(t + detour) + np.sqrt(detour))) ** 2 / 2 @ ray.weights
    angle, mean = np.arctan2(np.sqrt(t), np.sqrt(detour)), np.sqrt(t * detour)
    if ray.order == 1:
        return ((t + detour) * angle - mean) / np.sqrt(np.pi) @ ray.weights
    return ((t + 3 * detour) * angle - 3 * mean) / (2 * np.sqrt(np.pi)) @ ray.weights
