"""The profile and the ground that a scenario names."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from terrainprop.errors import InputError
from terrainprop.readers.rasters.jacksboro import sample_profile
from terrainprop.readers.tables.units import LENGTH
from terrainprop.scenario.terrain import (
    NEEDS_ENDS,
    OPTIONS,
    Constants,
    GroundSpec,
    Stretch,
    Terrain,
)
from terrainprop.terrain.ground import NAMED, Ground, Material
from terrainprop.terrain.plausibility import (
    MAX_LENGTH_M,
    first_unearthly,
    is_too_steep,
    looks_drawn,
    pits,
)
from terrainprop.terrain.profile import Profile
from terrainprop.terrain.surroundings import Surroundings

if TYPE_CHECKING:
    from terrainprop.readers.rasters.elevation import ElevationModel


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
    return profile if looks_drawn(profile) else replace(profile, warnings=(*pits(profile),))


def open_model(spec: Terrain) -> "ElevationModel":
    """Of a terrain that has a `dem` or a `sample`."""
    from terrainprop.readers.rasters.elevation import ElevationModel, Rules  # GDAL is slow to load

    return ElevationModel(spec.dem, Rules(*(getattr(spec, key) for key in Rules._fields)))


def read_terrain(spec: Terrain) -> Profile:
    if spec.points:
        return _from_points(spec)
    if spec.file:
        from terrainprop.readers.terrain.profiles import read_profile

        options = spec.model_dump(include=set(OPTIONS["file"]), exclude_none=True)
        return read_profile(spec.file, **options)
    if spec.start and spec.end:
        from terrainprop.readers.rasters.routes import cut_route

        return cut_route(open_model(spec), spec.start, spec.end, spec.step_m)
    if spec.dem:
        raise InputError(f"terrain: {NEEDS_ENDS}.")
    return sample_profile()


def read_surroundings(
    spec: Terrain, centre: tuple[float, float], half_width_m: float, cell_m: float
) -> Surroundings:
    """The ground round a (latitude, longitude)."""
    from terrainprop.readers.rasters.surroundings import cut_surroundings

    return cut_surroundings(open_model(spec), centre, half_width_m, cell_m)


def build_ground(spec: GroundSpec) -> Ground:
    stretches = spec if isinstance(spec, tuple) else (Stretch(from_m=0, ground=spec),)
    materials = (
        Material(**s.ground.model_dump()) if isinstance(s.ground, Constants) else NAMED[s.ground]
        for s in stretches
    )
    return Ground(tuple(stretch.from_m for stretch in stretches), tuple(materials))
