"""Tell the heights from the other rasters that come with them."""

import itertools
import re
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.rasters.heights import HeightTile, sample
from terrainprop.readers.rasters.tiles import under


def _any_word(alternatives: str) -> re.Pattern[str]:
    """A word of a name such as `n12_dsm`, `DSM1m` or `lidarDSM`."""
    return re.compile(rf"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:{alternatives})(?![a-z])")


# The companions of ASTER, ALOS, Copernicus, NASADEM and lidar tiles, and what gdaldem derives.
_COMPANION = _any_word(
    "num|qa|quality|count|msk|mask|stk|hem|edm|flm|wbm|swb|err|error|att|hs|shade|shaded|hillshade"
    "|slope|aspect|tri|tpi|roughness|chm|ndsm|ndom|canopy|intensity"
)
# A digital surface model and a terrain model, in the words of several national surveys.
_SURFACE = _any_word("dsm|dom|mns|mds|nmpt|dmp|surface|first.?returns?|highest.?hits?")
_SURFACE_FOLDER = _any_word("dsm")  # the other words may name a project
_BARE = _any_word("dtm|dgm|mnt|mdt|nmt|dmr|bare.?earth|bare|fabdem|merit|3dep")
# Radar and stereo satellites see the canopy.
_SATELLITE = _any_word(
    r"srtm\w*|nasadem|copernicus|cop(?:.?dem)?|glo|aster|astgtm\w*|gdem|alos|aw3d|tandem|tdm|gmted"
    r"|[ns]\d\d_[ew]\d{3}_[13]arc"
)
_MOST_COMPARED = 20
_FEWEST_SHARED = 20  # points, for two rasters to count as of the same ground
_APART_M = 30.0  # two models of one ground are nearer than this, and a share of their pixel
_PIXEL_SHARE = 0.3
_NOTICED_M = 2.0


def suggests_surface(path: Path) -> bool:
    """Whether the name of a raster, or else of its folder, is that of a digital surface model."""
    for name, words in ((path.stem, _SURFACE), (path.parent.name, _SURFACE_FOLDER)):
        if _BARE.search(name):
            return False
        if words.search(name) or _SATELLITE.search(name):
            return True
    return path.suffix.lower() == ".hgt"


def _doubles(
    lesser: list[HeightTile], better: list[HeightTile], lon: Floats, lat: Floats
) -> list[HeightTile]:
    """Those of `lesser` that lie on ground which `better` covers."""
    covered = np.zeros(len(lon), bool)
    for _, at, _, _ in under(better if lesser else [], lon, lat):
        covered[at] = True
    return [tile for tile, at, _, _ in under(lesser, lon, lat) if covered[at].sum() > 2]


def heights_only(
    tiles: list[HeightTile], lon: Floats, lat: Floats, notes: list[str]
) -> list[HeightTile]:
    """Leave out what is named as a companion, if other rasters hold the heights, and 8-bit rasters
    of ground that a deeper one covers."""
    kept = [tile for tile in tiles if not _COMPANION.search(tile.path.stem)] or tiles
    shallow = _doubles(
        [t for t in kept if t.is_8_bit], [t for t in kept if not t.is_8_bit], lon, lat
    )
    kept = [tile for tile in kept if tile not in shallow]
    if left := sorted(tile.path.name for tile in {*tiles} - {*kept}):
        notes.append(f"Ignored {len(left)} raster(s) that are not heights, such as {left[0]}.")
    return kept


def of_one_kind(
    tiles: list[HeightTile], lon: Floats, lat: Floats, surface: bool | None, warnings: list[str]
) -> list[HeightTile]:
    """Of a surface model and a terrain model of the same ground, keep the one that is asked for."""
    tops = [tile for tile in tiles if _SURFACE.search(tile.path.stem)]
    bare = [t for t in tiles if _BARE.search(t.path.stem) and not _SURFACE.search(t.path.stem)]
    if not (left := _doubles(*((bare, tops) if surface else (tops, bare)), lon, lat)):
        return tiles
    if surface is None:
        warnings.append(
            f"{left[0].path.name} is a surface model of the same ground as a terrain model, and "
            "was left out. Set `terrain.surface` to true to use it, or to false."
        )
    return [tile for tile in tiles if tile not in left]


def compare(resolution_m: dict[HeightTile, float], lon: Floats, lat: Floats) -> list[str]:
    """Rasters of the same ground must show much the same heights. The first of them is used."""
    inside = {
        tile: {*at[tile.covers(row, column, inset=0.5)].tolist()}
        for tile, at, row, column in under([*resolution_m], lon, lat)
    }
    shared = ((a, b, sorted(inside[a] & inside[b])) for a, b in itertools.combinations(inside, 2))
    warnings = []
    for first, second, at in itertools.islice(
        (pair for pair in shared if len(pair[2]) > _FEWEST_SHARED), _MOST_COMPARED
    ):
        a, b = (np.maximum(sample([t], lon[at], lat[at])[0], 0) for t in (first, second))
        if not (gaps := np.abs(a - b)[~np.isnan(a - b)]).size:
            continue
        fine_m, coarse_m = resolution_m[first], resolution_m[second]
        if np.median(gaps) > _APART_M + _PIXEL_SHARE * coarse_m:
            raise InputError(
                f"{first.path} and {second.path.name} overlap, and disagree by "
                f"{np.median(gaps):.0f} m, so one of them is not heights in the unit that it "
                "states. Set `terrain.dem` to the right file, or move the other out of the folder."
            )
        if gaps.max() > _NOTICED_M + (coarse_m - fine_m):  # a coarser one is there for the gaps
            warnings.append(
                f"{first.path.name} and {second.path.name} overlap, and disagree by up to "
                f"{gaps.max():.0f} m. The first was used. Set `terrain.dem` to the right file, or "
                "move the other out of the folder."
            )
    return warnings[:1]
