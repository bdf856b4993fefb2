"""Water on a land-cover map: it sets the ground, and the radio-climatic zone."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from terrainprop.terrain.ground import NAMED, Ground, Material
from terrainprop.terrain.profile import SEA, Profile

WATERS = ("water", "sea", "fresh_water")  # the first may be either of the others

_TIDE_M = 2.0  # water this near to sea level is the sea
_INLAND_SEA_M = 100e3  # ITU-R P.452 counts a lake of this size as sea

Value = TypeVar("Value")


def with_water(
    terrain: Profile, ground: Ground, waters: Iterable[tuple[float, float, str]]
) -> tuple[Profile, Ground]:
    """Lay stretches of (from, to, kind) over them. Ideal ground stays, and so does ground that is
    water already where the map does not say which."""
    zones = dict(terrain.zones or [(0.0, int(terrain.zone_at(0.0)))])
    materials = dict(zip(ground.starts_m, ground.materials, strict=True))
    base = ground.materials[0]
    for from_m, to_m, kind in waters:
        if kind == "water" and base not in (NAMED["sea"], NAMED["fresh_water"]):
            level_m = np.median(terrain.height_at(np.linspace(from_m, to_m, 9)))
            kind = "sea" if abs(level_m) <= _TIDE_M else "fresh_water"
        material: Material | None = NAMED.get(kind, base)
        materials |= {from_m: material, to_m: base}
        if material is NAMED["sea"] or to_m - from_m >= _INLAND_SEA_M:
            zones = {start: code for start, code in zones.items() if not from_m < start < to_m}
            zones |= {from_m: SEA, to_m: int(terrain.zone_at(to_m))}
    if SEA in zones.values():
        terrain = replace(terrain, zones=tuple(_changes(zones, terrain.length_m).items()))
    materials = _changes(materials, terrain.length_m)
    return terrain, ground if ground.ideal else Ground((*materials,), (*materials.values(),))


def _changes(values: dict[float, Value], length_m: float) -> dict[float, Value]:
    """Those starts within the path at which the value changes, in order."""
    starts = sorted(start for start in values if start < length_m * (1 - 1e-9))
    changes = (b for a, b in itertools.pairwise(starts) if values[a] != values[b])
    return {start: values[start] for start in (starts[0], *changes)}
