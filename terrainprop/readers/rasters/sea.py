"""The sea in an elevation model: its floor, and the tiles that are left out for being all sea."""

from dataclasses import replace

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.readers.rasters.heights import HeightTile, sample
from terrainprop.readers.rasters.tiles import under
from terrainprop.terrain.plausibility import HEIGHT_RANGE_M
from terrainprop.terrain.profile import LAND, SEA, Zones, stretches_of

_SEA_LEVEL_M = 0.5  # what a model may show for the surface
_NOISE_M = 1.0
_LOWEST_POLDER_M = -12.0
_SHORE_M = 10.0
DEEPEST_M = -11_000.0
_BORDER_PIXELS = 4000
_EXACTLY_M = 1e-3
_SHORTEST_SEA_M = 1000.0

# Where land, or a lake's surface, lies lower than any polder: south, north, west, east.
_DEPRESSIONS = {
    "Jordan valley": (30.5, 33.1, 35.1, 35.8),
    "Caspian": (36.4, 50.5, 44.0, 55.0),
    "Akdzhakaya": (40.3, 42.3, 56.5, 59.0),
    "Turpan": (42.3, 43.1, 88.4, 90.2),
    "Qattara and Siwa": (28.5, 30.7, 24.3, 29.3),
    "Faiyum and Natrun": (28.9, 30.6, 30.0, 31.1),
    "Ghuzayyil": (29.3, 30.1, 19.2, 20.4),
    "Chotts": (33.7, 34.7, 5.8, 8.2),
    "Tah": (27.4, 27.8, -13.0, -12.6),
    "Danakil": (12.9, 14.7, 39.9, 41.0),
    "Assal": (11.57, 11.8, 42.3, 42.48),
    "Death Valley": (35.8, 36.9, -117.3, -116.6),
    "Salton": (32.3, 33.8, -116.3, -115.2),
    "Enriquillo": (18.3, 18.7, -71.9, -71.3),
    "Sechura": (-6.3, -5.8, -80.8, -80.3),
    "San Julián": (-49.8, -49.3, -68.8, -67.95),
    "Gualicho": (-40.6, -40.1, -65.6, -64.8),
    "Valdés": (-42.72, -42.58, -64.1, -63.75),
    "Kati Thanda": (-29.6, -27.7, 136.6, 138.0),
}


def runs(mask: Booleans) -> Integers:
    """Where each run of True starts, and where it has ended."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _ends_in_sea(tile: HeightTile, lon: Floats, lat: Floats) -> bool:
    """Whether all of the tile's border is sea, on the side where a point lies beyond it."""
    beyond = [float(each[0]) for each in tile.to_pixel(lon, lat)]
    for axis, (place, size) in enumerate(zip(beyond, tile.shape, strict=True)):
        if not -0.5 <= place <= size - 0.5:
            length = tile.shape[1 - axis]
            along = np.arange(0, length, length // _BORDER_PIXELS + 1)
            border = np.full(len(along), 0 if place < 0 else size - 1)
            heights = tile.pixels(along, border) if axis else tile.pixels(border, along)
            if (heights > _SEA_LEVEL_M).any() or np.isnan(heights).all():
                return False
    return True


def is_open_sea(tiles: list[HeightTile], lon: Floats, lat: Floats, first: int, last: int) -> bool:
    """Whether the points from `first` to before `last`, which no tile covers, must be sea."""
    if first == 0 or last == len(lon):
        return False
    for inside, outside in ((first - 1, first), (last, last - 1)):
        shore = [tile for tile, *_ in under(tiles, lon[[inside]], lat[[inside]])]
        if _in_depression(lon[[inside]], lat[[inside]])[0]:
            return False
        if not all(_ends_in_sea(tile, lon[[outside]], lat[[outside]]) for tile in shore):
            return False
    return True


def _in_depression(lon: Floats, lat: Floats) -> Booleans:
    south, north, west, east = np.array(list(_DEPRESSIONS.values())).T[:, :, None]
    return np.asarray(((lat > south) & (lat < north) & (lon > west) & (lon < east)).any(axis=0))


def sound_depths(
    tiles: list[HeightTile], lon: Floats, lat: Floats, height_m: Floats, is_water: bool
) -> None:
    """Below any land, a value passes for a void. Beside the sea it is a depth: put it back."""
    for first, last in runs(np.isnan(height_m)):
        beside = [height_m[at] for at in (first - 1, last) if 0 <= at < len(lon)]
        if is_water or min(beside, default=0) < _SHORE_M:
            deep = (tile for tile, *_ in under(tiles, lon[first:last], lat[first:last]))
            deep_tiles = [replace(tile, lowest_m=DEEPEST_M) for tile in deep]
            height_m[first:last] = sample(deep_tiles, lon[first:last], lat[first:last])[0]


def drop_false_depths(height_m: Floats, below_sea_level: str | None) -> None:
    """The same for a grid that was read with its depths: those far from any shore become voids."""
    from scipy import ndimage

    deep = height_m < HEIGHT_RANGE_M[0]
    if below_sea_level == "water" or not deep.any():
        return
    if below_sea_level is None and not deep.all():
        shallow = (height_m < _SHORE_M) & ~deep
        deep &= ~ndimage.binary_propagation(shallow, mask=deep | shallow)
    height_m[deep & (below_sea_level == "land" or not deep.all())] = np.nan


def sea_floor(
    height_m: Floats,
    lon: Floats,
    lat: Floats,
    below_sea_level: str | None,
    notes: list[str],
    has_shore: bool = False,
) -> Booleans:
    """Which points lie on it. `has_shore` says that there is land near by, if not among them."""
    low = height_m < 0
    for first, last in runs(np.isnan(height_m)):  # a depth may happen to equal a void's marker
        low[first:last] = first > 0 and last < len(low) and low[first - 1] and low[last]
    # A route that meets no shore may lie in a pit or a basin, unless it is deeper than any.
    has_shore = has_shore or not low.all()
    if below_sea_level is None and (has_shore or (height_m < HEIGHT_RANGE_M[0]).any()):
        low[low] = ~_in_depression(lon[low], lat[low])
        low &= (height_m[low] < _LOWEST_POLDER_M).any()
    else:
        low &= below_sea_level == "water"
    if low.any():
        notes.append(
            f"The model goes down to {np.nanmin(height_m[low]):.0f} m. Took that as the sea "
            "floor, and raised it to sea level, where the wave meets the water. If it is dry "
            "land, set `terrain.below_sea_level` to land."
        )
    return low


def low_land(height_m: Floats) -> list[str]:
    """A warning on ground that stays below sea level."""
    if not (height_m < -_NOISE_M).any():
        return []
    return [
        f"The ground goes {-np.nanmin(height_m):.0f} m below sea level, and was taken as dry "
        "land. Set `terrain.below_sea_level` to land, or to water if it is the sea floor."
    ]


def zones(
    distance_m: Floats,
    height_m: Floats,
    is_sea: Booleans,
    below_sea_level: str | None,
    notes: list[str],
) -> Zones:
    """The sea that was found, and long stretches at exactly 0 m, which is how most models show it.
    A model that is 0 throughout may as well be a drawing of a plain."""
    if not (level := np.abs(height_m) < _EXACTLY_M).any():
        return ()
    codes = np.full(len(height_m), LAND)
    is_shown = below_sea_level == "water" or (below_sea_level is None and not level.all())
    for first, last in runs(level):
        is_long = distance_m[last - 1] - distance_m[first] >= _SHORTEST_SEA_M
        if is_sea[first:last].any() or (is_shown and is_long):
            codes[first:last] = SEA
    if not codes.any():
        return ()
    if not is_sea.any():
        notes.append("Took the long stretches at exactly 0 m as sea, for the radio-climatic zones.")
    return stretches_of(distance_m, codes)
