"""From the scenario's `clutter`, and the classes of a land-cover map, to stands and to water."""

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.errors import InputError
from terrainprop.problem.model import Problem
from terrainprop.readers.files import MAX_ROWS
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import Cover, LandCover
from terrainprop.scenario.methods import key_rules
from terrainprop.scenario.terrain import Terrain
from terrainprop.terrain.clutter import (
    KINDS,
    SLAB_PERMITTIVITY,
    Stand,
    cover_at,
    cover_code,
    under_surface,
)
from terrainprop.terrain.ground import Ground
from terrainprop.terrain.legends import LEGENDS, NO_DATA, OFF_THE_MAP, OPEN
from terrainprop.terrain.profile import Profile
from terrainprop.terrain.water import WATERS, with_water

if TYPE_CHECKING:
    from terrainprop.readers.rasters.land_cover import LandCoverMap

_SAMPLES_PER_PIXEL = 8
_PROBES = 501
_MOST_LISTED = 20

Stretches = Iterable[tuple[float, float, Cover]]


class Classes(NamedTuple):
    """Those of a land-cover map along a line. Each holds as far as halfway to the next."""

    distance_m: Floats
    codes: Integers
    warnings: tuple[str, ...] = ()

    def edges_only(self) -> "Classes":
        """The same stretches, without the points inside them."""
        differs = np.diff(self.codes) != 0
        keep = np.append(True, differs) | np.append(differs, True)
        return Classes(self.distance_m[keep], self.codes[keep], self.warnings)


def classes_on_route(land_cover: Path, terrain: Terrain) -> Classes:
    """Several to a pixel."""
    if not (terrain.start and terrain.end):
        raise InputError(
            "clutter.land_cover: a map needs to know where the route lies. Give `terrain.dem` with "
            "`start` and `end`, or list the stretches of clutter by their distances."
        )
    from terrainprop.readers.rasters.land_cover import LandCoverMap  # GDAL is slow to load

    return classes_between(LandCoverMap(land_cover), terrain.start, terrain.end)


def classes_between(
    source: "LandCoverMap", start: tuple[float, float], end: tuple[float, float]
) -> Classes:
    from terrainprop.readers.rasters.tiles import WGS84

    ends = *start[::-1], *end[::-1]

    def route(points: int) -> tuple[Floats, Floats]:
        lon, lat = np.array(WGS84.npts(*ends, points, initial_idx=0, terminus_idx=0)).T
        return lon, lat

    length_m = WGS84.inv(*ends)[2]
    steps = math.ceil(length_m / source.pixel_m(*route(_PROBES)) * _SAMPLES_PER_PIXEL)
    points, found = min(max(steps + 1, 2), MAX_ROWS), list[str]()
    codes = source.classes(*route(points), found)
    return Classes(np.linspace(0, length_m, points), codes, tuple(found[:1]))


def cover_round(scenario: Scenario, east_m: Floats, north_m: Floats) -> Integers:
    """The index in `COVERS` of what stands at these places round an area's centre."""
    from terrainprop.readers.rasters.land_cover import LandCoverMap  # GDAL is slow to load
    from terrainprop.readers.rasters.tiles import WGS84, along_geodesics

    assert scenario.area
    spec, site = scenario.clutter, scenario.transmitter.site
    bearing_deg = np.degrees(np.arctan2(east_m, north_m))
    places = along_geodesics(scenario.area.middle or site, bearing_deg, np.hypot(east_m, north_m))
    distance_m = WGS84.inv(0 * east_m + site[1], 0 * east_m + site[0], *places)[2]
    if not isinstance(spec, LandCover):
        belts = ((belt.from_m, belt.to_m, belt) for belt in spec or ())
        return cover_at(_stands(belts, scenario.frequency_hz or 0.0), distance_m)
    covers = _covers(spec)
    found, at = np.unique(LandCoverMap(spec.land_cover).classes(*places, []), return_inverse=True)
    codes = np.array([cover_code(covers[each].kind) if each in covers else 0 for each in found])
    return np.where(distance_m < spec.clearing_m, 0, codes[at])


def lay_cover(
    scenario: Scenario,
    classes: Classes | None,
    terrain: Profile,
    ground: Ground,
    frequency_hz: float,
) -> tuple[Profile, Ground, tuple[Stand, ...]]:
    """The bare terrain, the ground with its water, and the stands. `classes` are those of the
    scenario's land-cover map, if it has one."""
    spec, clearing_m = scenario.clutter, 0.0
    if isinstance(spec, LandCover):
        assert classes
        stretches, clearing_m = list(_stretches(classes, spec)), spec.clearing_m
        terrain = replace(terrain, warnings=terrain.warnings + classes.warnings)
    else:
        stretches = [(belt.from_m, belt.to_m, belt) for belt in spec or ()]
    stands = _stands(((max(a, clearing_m), b, cover) for a, b, cover in stretches), frequency_hz)
    if waters := [(a, b, cover.kind or "") for a, b, cover in stretches if cover.kind in WATERS]:
        is_listed = isinstance(scenario.ground, tuple)  # stretches of the user's own prevail
        terrain, watered = with_water(terrain, Ground() if is_listed else ground, waters)
        ground = ground if is_listed else watered
    if scenario.terrain.surface and stands:
        terrain = under_surface(terrain, stands)
    return terrain, ground, stands


@functools.lru_cache(maxsize=1000)
def _slab(cover: Cover, frequency_hz: float) -> tuple[float, float, float, str] | None:
    """What a `Stand` holds after its distances."""
    if cover.kind == OPEN or cover.kind in WATERS:
        return None
    kind = KINDS[cover.kind or "forest"]  # without a kind, nothing is left to default
    height_m, conductivity = cover.height_m or kind.height_m, cover.conductivity_s_per_m
    if conductivity is None:
        conductivity = kind.conductivity_s_per_m(frequency_hz, height_m)
    return height_m, cover.permittivity or SLAB_PERMITTIVITY, conductivity, cover.kind or ""


def _stands(stretches: Stretches, frequency_hz: float) -> tuple[Stand, ...]:
    """With equal neighbours merged."""
    stands: list[Stand] = []
    for from_m, to_m, cover in stretches:
        if from_m >= to_m or (slab := _slab(cover, frequency_hz)) is None:
            continue
        if stands and stands[-1].to_m == from_m and stands[-1][2:] == slab:
            from_m = stands.pop().from_m
        stands.append(Stand(from_m, to_m, *slab))
    return tuple(stands)


@functools.lru_cache(maxsize=100)
def _covers(spec: LandCover) -> dict[int, Cover]:
    if isinstance(spec.legend, dict):
        return spec.legend
    kinds = LEGENDS[spec.legend].kinds
    named = {code: Cover.model_validate({"kind": kind}) for code, kind in kinds.items()}
    return named | (spec.classes or {})


def gaps_in(classes: Integers, spec: LandCover) -> Booleans:
    """Where the map says nothing, in classes of any shape. That is an error unless the scenario
    allows it, and a class that the legend lacks always is."""
    blank = [NO_DATA, OFF_THE_MAP]
    blank += LEGENDS[spec.legend].no_data if isinstance(spec.legend, str) else ()
    found = set(np.unique(classes).tolist()) - _covers(spec).keys()
    if unknown := sorted(found - {*blank}):
        listed = ", ".join(map(str, unknown[:_MOST_LISTED])) + " …" * (len(unknown) > _MOST_LISTED)
        cure = "`clutter.legend`" if isinstance(spec.legend, dict) else "`clutter.classes`"
        raise InputError(
            f"clutter.legend: it lacks {'class' if len(unknown) == 1 else 'the classes'} {listed} "
            f"of {spec.land_cover.name}. Check that it is this map's legend, or add them to "
            f"{cure}, as in `{unknown[0]}: open` or `{unknown[0]}: {{kind: forest}}`."
        )
    gaps = np.isin(classes, list(found))
    if gaps.all() and found == {OFF_THE_MAP} and spec.gaps == "refuse":
        raise InputError(
            f"clutter.land_cover: {spec.land_cover} covers none of this ground. Check that it is "
            "the right map, and that positions are [latitude, longitude]."
        )
    if gaps.any() and spec.gaps == "refuse":
        fault = "does not reach" if OFF_THE_MAP in found else "has no data for"
        raise InputError(
            f"clutter.land_cover: {spec.land_cover} {fault} {_share(gaps.mean())} of this ground. "
            "Use a map or a folder that covers it, or set `clutter.gaps` to open to take that "
            "ground as bare, as is right for the sea."
        )
    return gaps


def _stretches(classes: Classes, spec: LandCover) -> Iterator[tuple[float, float, Cover]]:
    distance_m, covers = classes.distance_m, _covers(spec)
    firsts = np.flatnonzero(np.diff(classes.codes, prepend=classes.codes[0] - 1))
    between = (distance_m[firsts[1:] - 1] + distance_m[firsts[1:]]) / 2
    edges, codes = [0.0, *between.tolist(), float(distance_m[-1])], classes.codes[firsts].tolist()
    if not covers.keys() >= {*codes}:
        gaps_in(classes.codes, spec)
    return (
        (a, b, covers[c]) for a, b, c in zip(edges, edges[1:], codes, strict=False) if c in covers
    )


def _share(fraction: float) -> str:
    return f"{100 * fraction:.{3 if fraction > 0.99 else 2}g} %"


def summary(problem: Problem, classes: Classes, spec: LandCover) -> str:
    lengths: dict[str, float] = {}
    parts = [
        (s.from_m, s.to_m, f"{s.kind or 'clutter'} {s.height_m:g} m high") for s in problem.stands
    ]
    parts += [(a, b, "water") for a, b, cover in _stretches(classes, spec) if cover.kind in WATERS]
    for from_m, to_m, name in parts:
        lengths[name] = lengths.get(name, 0) + (to_m - from_m) / problem.terrain.length_m
    shown = ", ".join(f"{name} on {_share(share)}" for name, share in lengths.items())
    text = f"Along the route, {spec.land_cover.name} shows {shown or 'no clutter'}."
    if "water" in lengths and problem.ground.ideal:
        text += " The ground stays ideal on the water too, unless `ground` is set."
    gaps = gaps_in(classes.codes, spec)
    return text + f" It says nothing of {_share(gaps.mean())}, taken as open." * bool(gaps.any())


def warnings(problem: Problem) -> list[str]:
    """On constants outside their source's range, on a mast that a map has buried, and on trees
    that may count twice."""
    found, stands, scenario = [], problem.stands, problem.scenario
    is_slab = not key_rules(scenario.method).includes_scatter  # P.1812 reads only the heights
    for name in dict.fromkeys(stand.kind for stand in stands if stand.kind and is_slab):
        low, high = KINDS[name].range_hz
        if not low <= problem.frequency_hz <= high:
            found.append(
                f"The loss of `{name}` comes from {KINDS[name].source}, for {low / 1e6:.0f} to "
                f"{high / 1e6:.0f} MHz, and was extrapolated to {problem.frequency_hz / 1e6:.6g} "
                "MHz. If you know better, give the clutter's `permittivity` and "
                "`conductivity_s_per_m`."
            )
    is_buried = stands and stands[0].from_m == 0 and stands[0].height_m > problem.source_height_m
    if is_buried and isinstance(scenario.clutter, LandCover):
        found.append(
            f"The map puts the transmitter inside {stands[0].kind or 'clutter'} "
            f"{stands[0].height_m:g} m high, which can cost tens of dB. If it stands in a "
            "clearing, give the radius in `clutter.clearing_m`; if above, raise it."
        )
    if stands and problem.terrain.surface_model and scenario.terrain.surface is None:
        found.append(
            f"By its name, {problem.terrain.surface_model} is a surface model, which includes "
            "trees and roofs, so the clutter on top of it counts twice. Set `terrain.surface` to "
            "true to put the clutter under its heights, or to false if they are bare ground."
        )
    return found
