"""The method of moments for the MFIE (Teles 2.57 to 2.59) and the EFIE (2.48 to 2.50).

The unknown is M = m e^{jkR1}: the current with the incident wave's phase taken out.
"""

from typing import NamedTuple

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.runtime import simd
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.jit import kernel


class TriangularSystem(NamedTuple):
    """A lower-triangular system: each target is coupled to the sources before it."""

    sources: Floats
    targets: Floats
    diagonal: Complexes
    band: Complexes
    k: float
    flags: int

    @property
    def wave(self) -> at.Wave:
        return self.sources, self.targets, self.k, self.flags


def wavenumber(frequency_hz: float) -> float:
    return 2 * np.pi * frequency_hz / LIGHT_SPEED


def mirrored(sources: Floats, targets: Floats, count: int) -> tuple[Floats, Floats]:
    """Both tables turned end for end, so that the forward kernels carry waves backward."""
    turned, ends = aligned_zeros(sources.shape), targets[:, ::-1].copy()
    turned[:, :count] = sources[:, count - 1 :: -1]
    turned[[at.X, at.LZ, at.COS1]] *= -1
    ends[[at.X, at.BX]] *= -1
    return turned, ends


def kernel_flags(problem: IntegralProblem) -> int:
    return (
        at.REFINED * problem.corrected
        | at.LOSSY * (not problem.ground.ideal and problem.equation == "mfie")
        | at.HALF_ORDER * problem.half_order
        | at.HANKEL * problem.backscatter
        | (at.HANKEL | at.SOFTENED) * problem.wide_angle
    )


def source_table(problem: IntegralProblem, mesh: Mesh, frequency_hz: float) -> Floats:
    """The segments as the kernels read them, with no current yet."""
    count = len(mesh)
    table = aligned_zeros((at.SOURCE_ROWS, row_length(count + simd.WIDE)))
    rows = table[:, :count]
    rows[at.X], rows[at.Z] = mesh.x_m, mesh.z_m
    rows[at.R1] = r1 = problem.range_to(mesh.x_m, mesh.z_m)
    rows[at.LX], rows[at.LZ] = lx, lz = mesh.tangent
    rows[at.HALF] = mesh.length_m / 2
    rows[at.COS1] = (mesh.x_m * lx + (mesh.z_m - problem.source_z_m) * lz) / r1
    set_frequency(table, problem, mesh, frequency_hz)
    return table


def set_frequency(table: Floats, problem: IntegralProblem, mesh: Mesh, frequency_hz: float) -> None:
    """Fill in the rows of a source table that depend on the frequency."""
    rows = table[:, : len(mesh)]
    rows[at.SCALE] = mesh.length_m * np.sqrt(wavenumber(frequency_hz) / (8 * np.pi) * rows[at.R1])
    if not problem.ground.ideal:
        admittance = problem.ground.admittance(mesh.x_m, frequency_hz, problem.vertical)
        rows[at.Y_RE], rows[at.Y_IM] = admittance.real, admittance.imag


def admittance_of(sources: Floats) -> Complexes:
    return sources[at.Y_RE] + 1j * sources[at.Y_IM]


@kernel("c16[::1](f8[::1])")
def fresnel_mean(phase: Floats) -> Complexes:
    """∫₀¹ exp(−j phase t²) dt, which is Fres(x)/x of 2.54 at phase = πx²/2."""
    result = np.empty(len(phase), np.complex128)
    for i, p in enumerate(phase):
        term = total = 1 + 0j
        if p < 18:  # the Taylor series
            n = 0
            while term.real**2 + term.imag**2 > 1e-26:
                n += 1
                term *= complex(0, -p / n)
                total += term * (1 / (2 * n + 1))
        else:  # the asymptotic series, cut where its terms are least at the switch
            for n in range(1, 18):
                term *= complex(0, (n - 0.5) / p)
                total += term
            total = np.sqrt(np.pi / (4j * p)) + total * np.exp(-1j * p) * 0.5j / p
        result[i] = total
    return result


def _finite_part(k_length: Floats) -> Complexes:
    """The self term that makes the Hankel term sum to nothing for a wave along the ground.

    What then remains of that term is the factor 1/cos(θ/2), to second order, by which the forward
    MFIE misses the field of a plane lit at the grazing angle θ. Ours: eight terms of the sum, and
    an integral for the rest.
    """
    n, a = np.arange(1, 9)[:, None], 1 / k_length
    near = ((1 + 1 / (32 * n**2)) / (np.sqrt(n) * (n + a))).sum(axis=0)
    far = 2 / np.sqrt(a) * np.arctan(np.sqrt(a / 8.5))
    return np.exp(-0.25j * np.pi) / 8 * np.sqrt(a / (8 * np.pi)) * (near + far)


def _self_terms(problem: IntegralProblem, mesh: Mesh, rows: Floats, k: float) -> Complexes:
    if problem.equation == "efie" and problem.ground.ideal:
        return np.full(len(mesh), -0.5 + 0j)  # 2.50
    reach = k * rows[at.HALF]
    halves = fresnel_mean(reach * np.maximum(1 - rows[at.COS1], 0))  # 2.59
    if not problem.corrected:  # the half of the segment that lies beyond its centre
        halves += fresnel_mean(reach * (1 + rows[at.COS1]))
    diagonal = np.sqrt(reach / (2 * np.pi)) * np.exp(0.25j * np.pi) * halves
    if problem.wide_angle:
        diagonal += _finite_part(2 * reach)
    if not problem.ground.ideal:
        diagonal += admittance_of(rows) * problem.half_angle_cosine(mesh) / 2
    return diagonal


def forward_system(
    problem: IntegralProblem, mesh: Mesh, frequency_hz: float
) -> tuple[TriangularSystem, Complexes]:
    """The system without backscatter, and its right-hand side."""
    k, count, flags = wavenumber(frequency_hz), len(mesh), kernel_flags(problem)
    sources = source_table(problem, mesh, frequency_hz)
    rows, targets = sources[:, :count], np.zeros((at.TARGET_ROWS, count))
    targets[: at.BX] = rows[: at.BX]
    excitation = (problem.incident(mesh.x_m, mesh.z_m) * mesh.taper).astype(complex)
    if problem.equation == "efie":
        targets[at.BX], targets[at.BZ] = -rows[at.LZ], rows[at.LX]
        derivative = excitation * problem.lit_sine(mesh)
        if problem.corrected:
            derivative -= 1j / k * problem.near_field_derivative(mesh)
        if problem.ground.ideal:
            excitation = derivative
        else:  # the impedance boundary ties the electric field to the magnetic one
            excitation += admittance_of(rows) * derivative
            targets[[at.OWN_RE, at.OWN_IM]] = rows[[at.Y_RE, at.Y_IM]]
            flags |= at.ROBIN
    diagonal, no_band = _self_terms(problem, mesh, rows, k), np.zeros((count, 0), complex)
    return TriangularSystem(sources, targets, diagonal, no_band, k, flags), excitation
