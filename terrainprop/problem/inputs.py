"""Read the files and build the objects that a scenario names."""

import copy
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.problem.clutter import classes_on_route
from terrainprop.problem.waveforms import build_pulse
from terrainprop.readers.units import LENGTH
from terrainprop.scenario.air import Atmosphere
from terrainprop.scenario.antennas import GaussianBeam, MeasurementFile, PatternFile, PatternSpec
from terrainprop.scenario.terrain import (
    NEEDS_ENDS,
    OPTIONS,
    Constants,
    GroundSpec,
    Stretch,
    Terrain,
)
from terrainprop.sources import antennas
from terrainprop.terrain.ground import NAMED, Ground, Material
from terrainprop.terrain.plausibility import (
    MAX_LENGTH_M,
    first_unearthly,
    is_too_steep,
    looks_drawn,
)
from terrainprop.terrain.profile import Profile


def _from_points(spec: Terrain) -> Profile:
    x, z = np.array(spec.points).T
    shifted = f"Shifted the distances, which start at {x[0]:g} {spec.distance_unit or 'm'}."
    notes = (shifted,) if x[0] else ()
    x, z = (
        (values * float(LENGTH.factors[unit])).round(9) if unit and unit != "m" else values.copy()
        for values, unit in ((x - x[0], spec.distance_unit), (z, spec.height_unit))
    )
    profile = Profile(x, z, notes)
    if (at := first_unearthly(z)) is not None:
        raise InputError(
            f"terrain.points: no ground lies at {z[at]:g} m, as point {at + 1} does. If this marks "
            "a void, put in the true height or remove the point."
        )
    if not (np.diff(x).all() and profile.length_m <= MAX_LENGTH_M):
        raise InputError(
            f"terrain.points: they span {profile.length_m:g} m. The limit is {MAX_LENGTH_M:,} m, "
            "and no two may fall together. Check them, and `terrain.distance_unit`."
        )
    if not spec.distance_unit and is_too_steep(profile) and not looks_drawn(profile):
        raise InputError(
            f"terrain.points: in metres, the ground would span {np.ptp(z):g} m of height in a "
            f"length of {profile.length_m:g} m. Set `terrain.distance_unit` to km if the distances "
            "are kilometres, or to m if that is right."
        )
    return profile


def read_terrain(spec: Terrain) -> Profile:
    def options(source: str) -> dict[str, Any]:
        return spec.model_dump(include=set(OPTIONS[source]) - {"missing_tiles"}, exclude_none=True)

    if spec.points:
        return _from_points(spec)
    if spec.file:
        from terrainprop.readers.profiles import read_profile

        return read_profile(spec.file, **options("file"))
    if spec.dem and not spec.start:
        raise InputError(f"terrain: {NEEDS_ENDS}.")
    from terrainprop.readers.dem import cut_profile, sample_profile

    return cut_profile(spec.dem, **options("dem")) if spec.start else sample_profile()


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

        cut = read_pattern(spec.file, **spec.model_dump(exclude={"file", "tilt_deg"}))
        pattern = antennas.tabulated(cut.elevation_deg, cut.gain_db, spec.tilt_deg)
        return pattern, cut.peak_gain_dbi or 0.0, cut.notes
    if isinstance(spec, GaussianBeam):
        return antennas.gaussian_beam(spec.beamwidth_deg, spec.tilt_deg), 0.0, ()
    # A horizontal dipole lies across the path, and is the same at every elevation.
    dipole = spec == "short_dipole" and vertical
    return antennas.short_dipole if dipole else antennas.isotropic, 0.0, ()


def _measurements(
    spec: MeasurementFile, frequency_hz: float, eirp_dbm: float | None, receiver_gain_dbi: float
) -> Any:
    from terrainprop.readers.levels import Link
    from terrainprop.readers.series import read_measurements

    path = spec.file or dict(spec.files or ()).get(frequency_hz)
    if path is None:
        raise InputError(f"measurements.files: none is listed for {frequency_hz:g} Hz. Add one.")
    link = None if eirp_dbm is None else Link(frequency_hz, eirp_dbm, receiver_gain_dbi)
    options = spec.model_dump(include={"quantity", "distance_unit", "columns"})
    return read_measurements(path, link=link, **options)


def _air(spec: Atmosphere) -> tuple[Atmosphere, tuple[str, ...]]:
    """The same, with a table in place of a file, and notes on reading that."""
    if spec.file is None:
        return spec, ()
    from terrainprop.readers.soundings import read_sounding

    read = read_sounding(spec.file, spec.row)
    table = {"altitude_m": tuple(read.altitude_m.tolist()), "m_units": tuple(read.m_units.tolist())}
    return spec.model_copy(update=table | {"file": None, "row": None}), read.notes


class Inputs:
    """Reads each file once, however many scenarios name it."""

    def __init__(self) -> None:
        self.terrain: Callable[[Terrain], Profile] = functools.cache(read_terrain)
        self.pulse = functools.cache(build_pulse)
        self.air = functools.cache(_air)
        self.land_cover: Callable[[Path, Terrain], tuple[Floats, Integers]] = functools.cache(
            classes_on_route
        )
        self.pattern = functools.cache(_pattern)
        self.measurements = functools.cache(_measurements)

    def with_terrain(self, profile: Profile) -> "Inputs":
        """The same, but with a profile that has been read already."""
        other = copy.copy(self)
        other.terrain = lambda _: profile
        return other
