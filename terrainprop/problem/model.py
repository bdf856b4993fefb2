"""What a method is given: a scenario with its files read and its geometry checked."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Floats, Integers
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import Atmosphere
from terrainprop.scenario.terrain import RoundEarth
from terrainprop.sources.antennas import Pattern, isotropic
from terrainprop.sources.pulses import Pulse
from terrainprop.terrain.clutter import Stand
from terrainprop.terrain.ground import Ground
from terrainprop.terrain.profile import EARTH_RADIUS_M, Profile
from terrainprop.terrain.surroundings import Surroundings

RECEIVER_BYTES = 400


class Antenna(NamedTuple):
    """Both functions take bearings in degrees, clockwise from north."""

    gain_db: Callable[[Floats], Floats]  # relative to the peak
    tilt_rad: Callable[[Floats], Floats]  # upward, beyond that of the vertical pattern
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Landscape:
    """A route's middle, or an area's centre, is at the middle of `ground`."""

    ground: Surroundings
    source_m: Floats  # east and north
    direction: Floats  # of a route, as a unit vector
    transmitter: Antenna
    receiver: Antenna | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """The path and the signal. The transmitter is at (0, `source_z_m`)."""

    profile: Profile  # with the earth's curvature
    terrain: Profile  # as given, without it
    source_z_m: float
    source: float | Pulse  # the frequency of a continuous wave, or a pulse
    pattern: Pattern
    receiver_pattern: Pattern | None  # of the elevation that a wave comes from
    gain_dbi: float  # of both antennas together, at their peaks
    ground: Ground
    vertical: bool
    scenario: Scenario  # for the keys that a method says it reads
    airs: tuple[Atmosphere, ...]  # along the path, with their files read
    stands: tuple[Stand, ...]  # in order, with their constants at `frequency_hz`
    # The ground round the path, if a mechanism needs it.
    landscape: Landscape | None = field(default=None, kw_only=True)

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

    def range_to(self, x_m: Floats, z_m: Floats) -> Floats:
        return np.hypot(x_m, z_m - self.source_z_m)

    def gain(self, pattern: Pattern, elevation_rad: Floats, range_m: Floats) -> Floats:
        """Of an antenna, toward points that are so far away."""
        return pattern(elevation_rad)

    def incident(self, x_m: Floats, z_m: Floats, turned_rad: float = 0.0) -> Floats:
        """The amplitude of u_in, without its delay. `turned_rad` is added to the elevation."""
        elevation, range_m = np.arctan2(z_m - self.source_z_m, x_m), self.range_to(x_m, z_m)
        return self.gain(self.pattern, elevation + turned_rad, range_m) / range_m

    @property
    def reads_ez(self) -> bool:
        """Whether a receiver reads E_z. If not, it reads u, or each wave of u by its pattern."""
        return self.vertical and self.receiver_pattern is None

    def component(self, x_m: Floats, z_m: Floats) -> Floats:
        """The share of the direct wave that is reported: R̂_x for E_z, else 1."""
        return x_m / self.range_to(x_m, z_m) if self.reads_ez else np.ones(np.shape(x_m))

    def free_field(self, receivers: "Receivers") -> Floats:
        """The amplitude that each would read in free space, at the peaks of both patterns."""
        x, z = receivers.x_m, receivers.z_m
        return self.component(x, z) / self.range_to(x, z)

    def free_space_db(self, receivers: "Receivers") -> Floats:
        direct_m = self.range_to(receivers.x_m, receivers.z_m)
        return 20 * np.log10(4 * np.pi * direct_m / self.wavelength_m)

    @property
    def curvature_per_m(self) -> float:
        """That which `profile` has beyond `terrain`. An `atmosphere` has its own, in the air."""
        earth = self.scenario.earth
        return 1 / (earth.k_factor * EARTH_RADIUS_M) if isinstance(earth, RoundEarth) else 0.0

    def receiver_gain(self, heading_rad: Floats, x_m: Floats | float = 0.0) -> Floats:
        """For a wave that travels at this elevation, to an antenna at this distance, whose own
        horizontal dips with the earth."""
        return (self.receiver_pattern or isotropic)(-heading_rad - x_m * self.curvature_per_m)


@dataclass(frozen=True, eq=False)
class Receivers:
    """Points above the ground, in the coordinates of the problem.

    `background` is the amplitude, over its free-space value, of the power that reaches each by
    ways that the method does not model. An error counts only beside it. `likely_error` is the
    relative error that a check found on a neighbouring radial; a method may take it for its own.
    """

    x_m: Floats
    z_m: Floats
    background: Floats | float = 0.0
    likely_error: float | None = None

    def __len__(self) -> int:
        return len(self.x_m)

    def taken(self, where: Integers) -> "Receivers":
        background = np.broadcast_to(self.background, len(self))[where]
        return Receivers(self.x_m[where], self.z_m[where], background, self.likely_error)

    def result_bytes(self, samples: float = 0) -> float:
        """The memory to build their result: of a continuous wave, or of a pulse so long."""
        return samples * (64 * len(self) + 1500) if samples else RECEIVER_BYTES * len(self)
