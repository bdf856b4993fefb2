"""The full system, solved by forward and backward sweeps.

Write it as L + D + U: the segments behind, the segment itself, and those ahead. GMRES solves it
with the symmetric Gauss-Seidel preconditioner in the form of Eisenstat (1981), which costs one
sweep each way an iteration. Neighbours are coupled by the Hankel function itself, integrated along
the segment. The band and the quadrature are checked on cliffs of 80° to 88°, at 30 and 300 MHz.
"""

from collections.abc import Callable

import numpy as np
from scipy import special
from scipy.sparse.linalg import LinearOperator, gmres

from terrainprop.arrays import Complexes, Floats
from terrainprop.errors import ConvergenceError
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.kernel import couplings, target_of
from terrainprop.methods.frequency.system import TriangularSystem, admittance_of, mirrored
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.runtime import simd
from terrainprop.runtime.jit import kernel

Sweeper = Callable[[TriangularSystem], Callable[[Complexes], Complexes]]

_BAND = 3  # neighbours on each side that are integrated exactly, at the least
_WIDEST_BAND = 16
MOST_SEGMENTS_PER_WAVELENGTH = 64  # the band must reach past 1/k, where the far kernel holds
_CHUNK = 8192


def _rule(reach: float, extra: int) -> tuple[Floats, Floats]:
    """Gauss points on (−1, 1) for a segment whose half length is `reach` radians."""
    return np.polynomial.legendre.leggauss(int(1.3 * reach) + extra)


def _line_source(rows: Floats, offset: Floats, r2: Floats, k: float) -> Complexes:
    """The factor of the Hankel function in g, for unit length at `offset` along the segments."""
    r1 = rows[at.R1, :, None]
    phase = k * offset * rows[at.COS1, :, None]
    return np.asarray(k / 4 * np.sqrt(r1 / (r1 + r2)) * np.exp(-1j * phase), complex)


def _self_terms(rows: Floats, k: float) -> Complexes:
    nodes, weights = _rule(3 * k * rows[at.HALF].max(), 10)
    t = (nodes + 1) / 2  # distance ∝ t³ smooths the logarithm at the centre
    r2 = rows[at.HALF, :, None] * t**3
    both = _line_source(rows, r2, r2, k) + _line_source(rows, -r2, r2, k)
    hankel = special.j0(k * r2) - 1j * special.y0(k * r2)
    return rows[at.HALF] * ((both * hankel) @ (1.5 * t**2 * weights))


def _exact(rows: Floats, targets: Floats, k: float) -> Complexes:
    """The coupling of each source to the target in the same column."""
    nodes, weights = _rule(k * rows[at.HALF].max(), 5)
    offset = rows[at.HALF, :, None] * nodes
    lx, lz = rows[at.LX, :, None], rows[at.LZ, :, None]
    dx = (targets[at.X] - rows[at.X])[:, None] - offset * lx
    dz = (targets[at.Z] - rows[at.Z])[:, None] - offset * lz
    r2 = np.hypot(dx, dz)
    efie, admittance = targets[at.BZ].any(), admittance_of(rows)
    value = 0j if efie else special.j0(k * r2) - 1j * special.y0(k * r2)
    if efie or admittance.any():
        gradient = -(special.y1(k * r2) + 1j * special.j1(k * r2)) / r2  # −jH1/R2
        along = dx * targets[at.BX, :, None] + dz * targets[at.BZ, :, None]
        value = value + gradient * (along - admittance[:, None] * (dz * lx - dx * lz))
    integral = (value * _line_source(rows, offset, r2, k)) @ weights * rows[at.HALF]
    return integral * np.exp(1j * k * (targets[at.R1] - rows[at.R1]))


@kernel("c16[:, ::1](f8[:, ::1], f8[:, ::1], i8, f8, i8)")
def _far_band(sources: Floats, targets: Floats, width: int, k: float, flags: int) -> Complexes:
    band = np.zeros((targets.shape[1], width), np.complex128)
    row = np.empty((2, width + simd.WIDE))
    for i in range(len(band)):
        first = max(i - width, 0)
        couplings(sources, (first, i), target_of(targets, i), k, flags, row)
        for j in range(first, i):
            band[i, i - 1 - j] = complex(row[0, j - first], row[1, j - first])
    return band


def _with_near_field(system: TriangularSystem) -> TriangularSystem:
    sources, targets, _, _, k, flags = system
    count = targets.shape[1]
    width = int(np.clip(1 / (k * sources[at.HALF, :count].min()), _BAND, _WIDEST_BAND))
    band = -_far_band(sources, targets, width, k, flags)
    for gap in range(1, width + 1):
        for start in range(gap, count, _CHUNK):
            stop = min(start + _CHUNK, count)
            rows = sources[:, start - gap : stop - gap]
            band[start:stop, gap - 1] += _exact(rows, targets[:, start:stop], k)
    return system._replace(band=band)


def _diagonal(problem: IntegralProblem, system: TriangularSystem) -> Complexes:
    rows = system.sources[:, : len(system.diagonal)]
    diagonal = system.diagonal
    if problem.equation == "mfie":
        chunks = np.array_split(rows, rows.shape[1] // _CHUNK + 1, axis=1)
        diagonal = np.concatenate([_self_terms(chunk, system.k) for chunk in chunks])
        diagonal += admittance_of(rows) / 2
    # Past the profile's ends the ground fades into empty space, so that no edge reflects.
    x, length = rows[at.X], problem.profile.length_m
    start, end = x[0] - rows[at.HALF, 0], x[-1] + rows[at.HALF, -1]
    beyond = np.maximum(np.maximum(2 * x / start - 1, (x - length) / (end - length)), 0)
    return diagonal / np.cos(np.pi / 2 * beyond) ** 2


def iterate(
    problem: IntegralProblem, system: TriangularSystem, excitation: Complexes, sweeper: Sweeper
) -> tuple[Complexes, dict[str, float]]:
    count = len(excitation)
    diagonal = _diagonal(problem, system)
    ahead = system._replace(diagonal=diagonal)
    sources, targets = mirrored(system.sources, system.targets, count)
    behind = system._replace(sources=sources, targets=targets, diagonal=diagonal[::-1].copy())
    forward, backward = sweeper(_with_near_field(ahead)), sweeper(_with_near_field(behind))
    scale = system.targets[at.R1]  # a far segment's residual counts as much as a near one's
    history: list[float] = []

    def currents(vector: Complexes) -> Complexes:
        return backward((diagonal * vector / scale)[::-1].copy())[::-1]

    def apply(vector: Complexes) -> Complexes:
        swept = currents(vector)
        return scale * (swept + forward(diagonal * (vector / scale - swept)))

    first = scale * forward(excitation)
    goal = 1e-3 * problem.tolerance_db
    operator = LinearOperator((count, count), apply, dtype=complex)
    vector, _ = gmres(
        operator,
        first,
        x0=first,
        rtol=goal / 2,
        restart=problem.max_iterations,
        maxiter=1,
        callback=history.append,
        callback_type="pr_norm",
    )
    residual = np.linalg.norm(apply(vector) - first) / np.linalg.norm(first)
    if not residual <= goal:
        raise ConvergenceError(
            f"backscatter did not converge: the residual is {residual:.2g} after {len(history)} "
            f"iterations, and {goal:.2g} is needed. Raise max_iterations or "
            "segments_per_wavelength."
        )
    return currents(vector), {"residual": float(residual), "iterations": len(history)}
