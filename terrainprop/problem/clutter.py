"""From the scenario's `clutter`, and the classes of a land-cover map, to stands."""

import functools
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_ROWS
from terrainprop.scenario.air import Cover, LandCover
from terrainprop.scenario.terrain import Terrain
from terrainprop.terrain.clutter import KINDS, SLAB_PERMITTIVITY, Stand, height_at
from terrainprop.terrain.legends import LEGENDS, OPEN

_SAMPLES_PER_PIXEL = 8
_PROBES = 501
_MOST_LISTED = 20


def classes_on_route(land_cover: Path, terrain: Terrain) -> tuple[Floats, Integers]:
    """Distances along the route, several to a pixel, and the class at each."""
    if not (terrain.start and terrain.end):
        raise InputError(
            "clutter.land_cover: a map needs to know where the route lies. Give `terrain.dem` with "
            "`start` and `end`, or list the stretches of clutter by their distances."
        )
    from terrainprop.readers.rasters.land_cover import LandCoverMap  # GDAL is slow to load
    from terrainprop.readers.rasters.tiles import WGS84

    ends = *terrain.start[::-1], *terrain.end[::-1]

    def route(points: int) -> tuple[Floats, Floats]:
        lon, lat = np.array(WGS84.npts(*ends, points, initial_idx=0, terminus_idx=0)).T
        return lon, lat

    source, length_m = LandCoverMap(land_cover), WGS84.inv(*ends)[2]
    steps = math.ceil(length_m / source.pixel_m(*route(_PROBES)) * _SAMPLES_PER_PIXEL)
    points = min(max(steps + 1, 2), MAX_ROWS)
    return np.linspace(0, length_m, points), source.classes(*route(points))


@functools.lru_cache(maxsize=1000)
def _slab(cover: Cover, frequency_hz: float) -> tuple[float, float, float, str] | None:
    """What a `Stand` holds after its distances."""
    if cover.kind == OPEN:
        return None
    kind = KINDS[cover.kind or "forest"]  # without a kind, nothing is left to default
    height_m, conductivity = cover.height_m or kind.height_m, cover.conductivity_s_per_m
    if conductivity is None:
        conductivity = kind.conductivity_s_per_m(frequency_hz, height_m)
    return height_m, cover.permittivity or SLAB_PERMITTIVITY, conductivity, cover.kind or ""


def resolve(
    stretches: Iterable[tuple[float, float, Cover]], frequency_hz: float
) -> tuple[Stand, ...]:
    """Stands for (from, to, cover) in order, with equal neighbours merged."""
    stands: list[Stand] = []
    for from_m, to_m, cover in stretches:
        if (slab := _slab(cover, frequency_hz)) is None:
            continue
        if stands and stands[-1].to_m == from_m and stands[-1][2:] == slab:
            from_m = stands.pop().from_m
        stands.append(Stand(from_m, to_m, *slab))
    return tuple(stands)


@functools.lru_cache(maxsize=100)
def _covers(spec: LandCover) -> dict[int, Cover]:
    if isinstance(spec.legend, dict):
        return spec.legend
    named = {code: Cover(kind=kind) for code, kind in LEGENDS[spec.legend].kinds.items()}
    return named | (spec.classes or {})


def gaps_in(classes: Integers, spec: LandCover) -> Booleans:
    """Where the map says nothing, in classes of any shape. That is an error unless the scenario
    allows it, and a class that the legend lacks always is."""
    from terrainprop.readers.rasters.land_cover import NO_DATA, OFF_THE_MAP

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


def stands_from_classes(
    distance_m: Floats, classes: Integers, spec: LandCover, frequency_hz: float
) -> tuple[Stand, ...]:
    """The stands along one line. Each class holds as far as halfway to the next distance."""
    firsts = np.flatnonzero(np.diff(classes, prepend=classes[0] - 1))
    between = (distance_m[firsts[1:] - 1] + distance_m[firsts[1:]]) / 2
    edges = np.maximum([0, *between, distance_m[-1]], spec.clearing_m).tolist()
    codes, covers = classes[firsts].tolist(), _covers(spec)
    if not covers.keys() >= {*codes}:
        gaps_in(classes, spec)
    runs = zip(edges, edges[1:], codes, strict=False)
    return resolve(((a, b, covers[c]) for a, b, c in runs if a < b and c in covers), frequency_hz)


def _share(fraction: float) -> str:
    return f"{100 * fraction:.{3 if fraction > 0.99 else 2}g} %"


def summary(stands: tuple[Stand, ...], length_m: float, spec: LandCover, gaps: Booleans) -> str:
    lengths: dict[str, float] = {}
    for stand in stands:
        name = f"{stand.kind or 'clutter'} {stand.height_m:g} m high"
        lengths[name] = lengths.get(name, 0) + stand.to_m - stand.from_m
    parts = [f"{name} on {_share(total / length_m)}" for name, total in lengths.items()]
    text = f"Along the route, {spec.land_cover.name} shows {', '.join(parts) or 'no clutter'}."
    return text + f" It says nothing of {_share(gaps.mean())}, taken as open." * bool(gaps.any())


def doubts(
    stands: tuple[Stand, ...], frequency_hz: float, source_height_m: float, is_from_map: bool
) -> list[str]:
    """Warnings on constants outside their source's range, and on a mast that a map has buried."""
    found = []
    for name in dict.fromkeys(stand.kind for stand in stands if stand.kind):
        low, high = KINDS[name].range_hz
        if not low <= frequency_hz <= high:
            found.append(
                f"The loss of `{name}` comes from {KINDS[name].source}, for {low / 1e6:.0f} to "
                f"{high / 1e6:.0f} MHz, and was extrapolated to {frequency_hz / 1e6:.6g} MHz. If "
                "you know better, give the clutter's `permittivity` and `conductivity_s_per_m`."
            )
    if is_from_map and stands and stands[0].from_m == 0 and stands[0].height_m > source_height_m:
        found.append(
            f"The map puts the transmitter inside {stands[0].kind or 'clutter'} "
            f"{stands[0].height_m:g} m high, which can cost tens of dB. If it stands in a "
            "clearing, give the radius in `clutter.clearing_m`; if above, raise it."
        )
    return found


def buried(stands: tuple[Stand, ...], distance_m: Floats, height_m: Floats) -> list[str]:
    """A note on the receivers, at these heights above the ground, that are inside the clutter."""
    if not (count := int((height_m < height_at(stands, distance_m)).sum())):
        return []
    return [
        f"{count:,} of {np.size(height_m):,} receivers are inside the clutter. A slab scatters "
        "nothing down to them, so deep in a forest their loss is an upper estimate."
    ]
