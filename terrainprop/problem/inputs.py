"""Read the files and build the objects that a scenario names."""

import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from terrainprop.errors import InputError
from terrainprop.problem.waveforms import build_pulse
from terrainprop.scenario.antennas import GaussianBeam, MeasurementFile, PatternFile, PatternSpec
from terrainprop.scenario.terrain import OPTIONS, Constants, GroundSpec, Stretch, Terrain
from terrainprop.sources import antennas
from terrainprop.terrain.ground import NAMED, Ground, Material
from terrainprop.terrain.profile import Profile


def read_terrain(spec: Terrain) -> Profile:
    def options(source: str) -> dict[str, Any]:
        return spec.model_dump(include=set(OPTIONS[source]), exclude_none=True)

    if spec.points:
        x, z = np.array(spec.points).T
        notes = (f"Shifted the distances, which start at {x[0]:g} m.",) if x[0] else ()
        return Profile(x - x[0], z.copy(), notes)
    if spec.file:
        from terrainprop.readers.profiles import read_profile

        return read_profile(spec.file, **options("file"))
    from terrainprop.readers.dem import cut_profile, sample_profile

    return cut_profile(spec.dem, **options("dem")) if spec.dem else sample_profile()


def build_ground(spec: GroundSpec) -> Ground:
    stretches = spec if isinstance(spec, tuple) else (Stretch(from_m=0, ground=spec),)
    materials = (
        Material(**s.ground.model_dump()) if isinstance(s.ground, Constants) else NAMED[s.ground]
        for s in stretches
    )
    return Ground(tuple(stretch.from_m for stretch in stretches), tuple(materials))


def _pattern(spec: PatternSpec, vertical: bool) -> tuple[antennas.Pattern, float, tuple[str, ...]]:
    """The pattern, its gain in dBi as far as that is known, and notes on reading it."""
    if isinstance(spec, PatternFile):
        from terrainprop.readers.patterns import read_pattern

        cut = read_pattern(spec.file)
        pattern = antennas.tabulated(cut.elevation_deg, cut.gain_db, spec.tilt_deg)
        return pattern, cut.peak_gain_dbi or 0.0, cut.notes
    if isinstance(spec, GaussianBeam):
        return antennas.gaussian_beam(spec.beamwidth_deg, spec.tilt_deg), 0.0, ()
    # A horizontal dipole lies across the path, and is the same at every elevation.
    dipole = spec == "short_dipole" and vertical
    return antennas.short_dipole if dipole else antennas.isotropic, 0.0, ()


def _measurements(spec: MeasurementFile, frequency_hz: float) -> Any:
    from terrainprop.readers.series import read_measurements

    path = spec.file or dict(spec.files or ()).get(frequency_hz)
    if path is None:
        raise InputError(f"measurements.files: none is listed for {frequency_hz:g} Hz. Add one.")
    return read_measurements(
        path, quantity=spec.quantity, distance_unit=spec.distance_unit, columns=spec.columns
    )


class Inputs:
    """Reads each file once, however many scenarios name it."""

    def __init__(self) -> None:
        self.terrain: Callable[[Terrain], Profile] = functools.cache(read_terrain)
        self.pulse = functools.cache(build_pulse)
        self.pattern = functools.cache(_pattern)
        self.measurements = functools.cache(_measurements)

    def with_terrain(self, profile: Profile) -> "Inputs":
        """The same, but with a profile that has been read already."""
        other = copy.copy(self)
        other.terrain = lambda _: profile
        return other
