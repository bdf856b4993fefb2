"""A problem as the integral equations see it, and their unknown."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.methods.contract import Shared
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import longest_window_s
from terrainprop.runtime.workers import Workers
from terrainprop.sources.antennas import Pattern

Values = NDArray[Any]  # complex for a continuous wave, and real for a waveform

_PARTS = ("node_x_m", "node_z_m", "values")
_TURN_RAD = 1e-3  # the step of a pattern's finite difference
_WIDEST_BLUR_RAD = 0.5


@dataclass(frozen=True, eq=False)
class IntegralProblem(Problem):
    """The scenario's settings are copied here, since a check solves a variant of them."""

    equation: str  # "mfie" or "efie"
    corrected: bool
    segments_per_wavelength: float | None  # None: the mesh chooses itself
    solver: str
    tolerance_db: float
    backscatter: bool
    max_iterations: int
    lumps_segments: bool  # whether receivers take each segment as a point
    has_wide_angle: bool  # whether the family can solve the variant below
    is_of_a_pulse: bool  # or of one of its harmonics; a waveform shows smaller errors than a level
    wide_angle: bool = False  # another forward MFIE, with more of the Hankel function: a check
    blurs_patterns: bool = False  # a check too

    def gain(self, pattern: Pattern, elevation_rad: Floats, range_m: Floats) -> Floats:
        """A point with a pattern P lacks a true beam's near field, jP″/2kR, and no shadow cancels
        what is missing. The blur adds as much, so a check shows what that error comes to."""
        if not self.blurs_patterns:
            return pattern(elevation_rad)
        blur = np.minimum(np.sqrt(self.wavelength_m / (2 * np.pi * range_m)), _WIDEST_BLUR_RAD)
        return (pattern(elevation_rad + blur) + pattern(elevation_rad - blur)) / 2

    @property
    def run_in_m(self) -> float:
        """How far the ground is continued behind the transmitter, so that its start does not
        radiate like an edge. The forward MFIE on ideal ground cancels that wave along the ground,
        and a share of it that grows with the angle is left above. The length is empirical, from the
        5 km wedge at 100 MHz and 1 GHz."""
        exposed = self.equation == "efie" or not self.ground.ideal or self.backscatter
        if not (self.corrected and (exposed or self.is_of_a_pulse)):
            return 0.0
        wavelength, height = self.wavelength_m, self.source_height_m
        foot = height * abs(np.sin(self.profile.slopes_rad[0]))
        return float(4 * np.sqrt(wavelength * height) + 4 * wavelength + foot)

    @property
    def half_order(self) -> bool:
        """Whether the current radiates as e^{−jkR} cos(θ/2)/√R, at the angle θ to the ground.
        That is an exact wave which sends nothing backward, so it suits a forward sum at any angle.
        """
        has_own_sum = self.is_of_a_pulse if self.equation == "mfie" else not self.ground.ideal
        return self.corrected and has_own_sum and not (self.backscatter or self.wide_angle)

    def half_angle_cosine(self, mesh: Mesh) -> Floats:
        """The cos(θ/2) of the direct ray on each segment that faces it, which the term 1/2δ then
        needs too."""
        direct = (mesh.x_m + 1j * (mesh.z_m - self.source_z_m)) / (np.array([1, 1j]) @ mesh.tangent)
        return np.cos(np.minimum(np.angle(direct), 0) / 2 * self.half_order)

    def lit_sine(self, mesh: Mesh) -> Floats:
        """n̂·R̂1 on each segment: negative where it faces the transmitter."""
        (lx, lz), x, z = mesh.tangent, mesh.x_m, mesh.z_m
        return ((z - self.source_z_m) * lx - x * lz) / self.range_to(x, z)

    def near_field_derivative(self, mesh: Mesh) -> Floats:
        """The part of −∂u_in/∂n on each segment that does not grow with the frequency.

        A point source has 1/R1 here. Summed across the path, as the kernel takes it to be, it is a
        line source, whose Hankel function H1 has 3/8 of that. A pattern adds its own slope.
        """
        (lx, lz), x, z = mesh.tangent, mesh.x_m, mesh.z_m
        r1 = self.range_to(x, z)
        spreading = 0.375 * self.lit_sine(mesh) * self.incident(x, z)
        change = self.incident(x, z, _TURN_RAD) - self.incident(x, z, -_TURN_RAD)
        turning = (x * lx + (z - self.source_z_m) * lz) / r1 * change / (2 * _TURN_RAD)
        return (spreading - turning) * mesh.taper / r1

    def direct_wave(self, x_m: Floats, z_m: Floats) -> Floats:
        """The reported component of u_in, without its delay."""
        return self.incident(x_m, z_m) * self.component(x_m, z_m)

    def receiver_period_s(self, receivers: Receivers) -> float:
        return longest_window_s(self, receivers, self.run_in_m)


@dataclass(frozen=True, eq=False)
class Currents:
    """The magnetic current on each segment, in its retarded time t − R1/c.

    `values` is complex [segment] for a continuous wave, complex [frequency, segment] for a pulse
    by inverse transform, and real [segment, time] for marching on in time. `report` holds an
    iteration's residual and count.
    """

    mesh: Mesh
    values: Values
    report: dict[str, float] = dataclasses.field(default_factory=dict)


Receive = Callable[[IntegralProblem, Currents, Receivers, float, Workers], Values]


class Solver(NamedTuple):
    """From a mesh to its currents, and from those to the receivers' field over a time window."""

    solve: Callable[[IntegralProblem, Mesh, Workers], Currents]
    receive: Receive


def packed(stages: dict[str, Currents]) -> Shared:
    arrays: dict[str, Values] = {}
    for name, currents in stages.items():
        parts = currents.mesh.node_x_m, currents.mesh.node_z_m, currents.values
        arrays |= {f"{name}_{part}": values for part, values in zip(_PARTS, parts, strict=True)}
    return Shared(arrays, {name: currents.report for name, currents in stages.items()})


def unpacked(shared: Shared) -> dict[str, Currents]:
    """The currents on each mesh that was solved, by the name of its stage."""
    stages = {}
    for name, report in shared.details.items():
        x_m, z_m, values = (shared.arrays[f"{name}_{part}"] for part in _PARTS)
        stages[name] = Currents(Mesh(x_m, z_m), values, report)
    return stages
