"""What the solvers are given: a scenario with its files read and its geometry checked."""

from dataclasses import dataclass

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.sources.antennas import Pattern
from terrainprop.sources.pulses import Pulse
from terrainprop.terrain.ground import Ground
from terrainprop.terrain.profile import Profile


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that the currents depend on. The transmitter is at (0, `source_z_m`)."""

    profile: Profile  # with the earth's curvature
    source_z_m: float
    source: float | Pulse  # the frequency of a continuous wave, or a pulse
    pattern: Pattern
    ground: Ground
    vertical: bool
    equation: str  # "mfie", "efie" or "rays"
    marching: bool
    corrected: bool
    segments_per_wavelength: float | None  # None: the mesh chooses itself
    solver: str
    tolerance_db: float
    backscatter: bool
    max_iterations: int
    diffractions: int  # the most that one ray may undergo
    wide_angle: bool = False  # a variant of the forward MFIE that shows its error at steep angles

    @property
    def pulse(self) -> Pulse:
        assert isinstance(self.source, Pulse)
        return self.source

    @property
    def is_pulse(self) -> bool:
        return isinstance(self.source, Pulse)

    @property
    def frequency_hz(self) -> float:
        """The frequency of the wave, or the one at which the pulse's spectrum peaks."""
        return self.source.peak_frequency_hz if isinstance(self.source, Pulse) else self.source

    @property
    def wavelength_m(self) -> float:
        return LIGHT_SPEED / self.frequency_hz

    @property
    def shortest_wavelength_m(self) -> float:
        return LIGHT_SPEED / self.pulse.top_frequency_hz if self.is_pulse else self.wavelength_m

    @property
    def source_height_m(self) -> float:
        return self.source_z_m - float(self.profile.height_m[0])

    @property
    def run_in_m(self) -> float:
        """How far the ground is continued behind the transmitter, so that its start does not
        radiate like an edge. The forward MFIE on ideal ground cancels that wave by itself."""
        exposed = self.equation == "efie" or not self.ground.ideal or self.backscatter
        if not (self.corrected and exposed):
            return 0.0
        wavelength, height = self.wavelength_m, self.source_height_m
        foot = height * abs(np.sin(self.profile.slopes_rad[0]))
        return float(4 * np.sqrt(wavelength * height) + 4 * wavelength + foot)

    def range_to(self, x_m: Floats, z_m: Floats) -> Floats:
        return np.hypot(x_m, z_m - self.source_z_m)

    def incident(self, x_m: Floats, z_m: Floats) -> Floats:
        """The amplitude of u_in, without its delay."""
        return self.pattern(np.arctan2(z_m - self.source_z_m, x_m)) / self.range_to(x_m, z_m)

    def component(self, x_m: Floats, z_m: Floats) -> Floats:
        """The share of the direct wave that is reported: R̂_x for E_z, 1 for E_y."""
        return x_m / self.range_to(x_m, z_m) if self.vertical else np.ones(np.shape(x_m))


@dataclass(frozen=True, eq=False)
class Receivers:
    """Points above the ground, in the coordinates of the problem."""

    x_m: Floats
    z_m: Floats

    def __len__(self) -> int:
        return len(self.x_m)
