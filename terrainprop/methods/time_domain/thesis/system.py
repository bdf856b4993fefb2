"""The excitation, the self term and the coupling of a pair."""

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.methods.time_domain.histories import off_plane, step_m
from terrainprop.problem.model import Receivers
from terrainprop.runtime import simd
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.jit import inline

# Rows of a table of points, with lengths in units of c·Δt. A target reads u if (BX, BZ) is zero,
# and otherwise the field's component along that vector.
X, Z, R1, LENGTH, BX, BZ = range(6)


def _table(problem: IntegralProblem, x_m: Floats, z_m: Floats) -> Floats:
    table = aligned_zeros((6, row_length(len(x_m) + simd.LANES)))
    table[:LENGTH, : len(x_m)] = x_m, z_m, problem.range_to(x_m, z_m)
    table[:LENGTH] /= step_m(problem)
    return table


def segment_table(problem: IntegralProblem, mesh: Mesh) -> Floats:
    table = _table(problem, mesh.x_m, mesh.z_m)
    table[LENGTH, : len(mesh)] = mesh.length_m / step_m(problem)
    if problem.equation == "efie":
        lx, lz = mesh.tangent
        table[BX:, : len(mesh)] = -lz, lx
    return table


def receiver_table(problem: IntegralProblem, receivers: Receivers) -> Floats:
    table = _table(problem, receivers.x_m, receivers.z_m)
    table[BX] = problem.reads_ez
    return table


def excitation(problem: IntegralProblem, mesh: Mesh) -> Floats:
    """What multiplies the pulse on each segment's right-hand side (3.28, 3.34)."""
    amplitude = problem.incident(mesh.x_m, mesh.z_m) * mesh.taper
    if problem.equation == "efie":
        amplitude *= problem.lit_sine(mesh)
    return amplitude


def self_term(problem: IntegralProblem, mesh: Mesh, samples: int) -> tuple[Floats, Floats]:
    """A factor for each segment, and the weights that all of them give their own D."""
    if problem.equation == "efie":
        return np.full(len(mesh), -0.5), np.ones(samples)  # 3.38: the sum of D is the current
    factor = 2 / np.pi * np.sqrt(mesh.length_m / step_m(problem))  # 3.30
    return factor, np.diff(np.sqrt(np.arange(samples + 1.0)))


@inline
def pairs(sources: Floats, j: int, targets: Floats, i: int, out: Floats, column: int) -> None:
    """Write d, 1 − φ, first and second (3.29, 3.35) for sources j to j + 7 into out's four rows."""
    width = out.shape[1]
    dx = targets[X, i] - simd.row(sources, X, j)
    dz = targets[Z, i] - simd.row(sources, Z, j)
    r1, r2 = simd.row(sources, R1, j), simd.sqrt(dx * dx + dz * dz)
    delay = r1 + r2 - targets[R1, i]
    delay = simd.where_less(delay, 0.0, 0.0, delay)
    whole = simd.floor(delay)
    first = simd.row(sources, LENGTH, j) * simd.sqrt(r1 / ((r1 + r2) * r2 * (2 * np.pi**2)))
    second = simd.spread(0.0)
    if targets[BX, i] != 0 or targets[BZ, i] != 0:
        inverse = 1.0 / r2
        first *= off_plane((dx * targets[BX, i] + dz * targets[BZ, i]) * inverse)
        second = first * inverse
    simd.store(out, column, whole)
    simd.store(out, width + column, 1.0 - (delay - whole))
    simd.store(out, 2 * width + column, first)
    simd.store(out, 3 * width + column, second)
