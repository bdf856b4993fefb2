"""Tell the heights from the other rasters that come with them."""

import itertools
import re

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.rasters.tiles import Tile, sample

# The companions of ASTER, ALOS, Copernicus and NASADEM tiles, and what gdaldem derives.
_COMPANION = re.compile(
    r"(?i)(?<![a-z])(num|qa|quality|count|msk|mask|stk|hem|edm|flm|wbm|swb|err|error|att|hs|shade"
    r"|shaded|hillshade|slope|aspect|tri|tpi|roughness)(?![a-z])"
)
_MOST_COMPARED = 20
_APART_M = 30.0  # two models of one ground are nearer than this, and a share of their pixel
_PIXEL_SHARE = 0.3


def heights_only(tiles: list[Tile], lon: Floats, lat: Floats, notes: list[str]) -> list[Tile]:
    """Leave out what is named as a companion, if other rasters hold the heights, and 8-bit rasters
    of ground that a deeper one covers."""
    named = [tile for tile in tiles if _COMPANION.search(tile.path.stem)]
    kept = [tile for tile in tiles if tile not in named] or tiles
    if any(tile.is_8_bit for tile in kept):
        deep = np.zeros(len(lon), bool)
        for tile in kept:
            deep |= not tile.is_8_bit and tile.holds(lon, lat)
        kept = [t for t in kept if not (t.is_8_bit and deep[t.holds(lon, lat)].sum() > 2)]
    if left := [tile for tile in tiles if tile not in kept]:
        notes.append(
            f"Ignored {len(left)} raster(s) that are not heights, such as {left[0].path.name}."
        )
    return kept


def resolutions(tiles: list[Tile], lon: Floats, lat: Floats) -> dict[Tile, float]:
    """The pixel of each tile that holds any of these points."""
    resolution_m = {}
    for tile in tiles:
        row, column = tile.to_pixel(lon, lat)
        if (inside := tile.covers(row, column)).any():
            resolution_m[tile] = tile.resolution_m(row[inside][0], column[inside][0])
    _require_agreement(resolution_m, lon, lat)
    return resolution_m


def _require_agreement(resolution_m: dict[Tile, float], lon: Floats, lat: Floats) -> None:
    """Rasters of the same ground must show much the same heights along the route."""
    covers = {tile: tile.holds(lon, lat) for tile in resolution_m}
    pairs = (
        p for p in itertools.combinations(covers, 2) if (covers[p[0]] & covers[p[1]]).sum() > 20
    )
    for first, second in itertools.islice(pairs, _MOST_COMPARED):
        both = covers[first] & covers[second]
        a, b = (np.maximum(sample([t], lon[both], lat[both])[0], 0) for t in (first, second))
        gaps = np.abs(a - b)[~np.isnan(a - b)]
        pixel_m = max(resolution_m[first], resolution_m[second])
        if gaps.size and np.median(gaps) > _APART_M + _PIXEL_SHARE * pixel_m:
            raise InputError(
                f"{first.path} and {second.path.name} overlap, and disagree by "
                f"{np.median(gaps):.0f} m, so one of them is not heights in the unit that it "
                "states. Set `terrain.dem` to the right file, or move the other out of the folder."
            )


def doubts(tiles: list[Tile]) -> list[str]:
    suspects = [tile.path.name for tile in tiles if tile.is_8_bit]
    if not suspects:
        return []
    return [
        f"{suspects[0]} holds only 0 to 255, as a picture, a hillshade or a quality layer does. "
        "Check that `terrain.dem` names the heights."
    ]
