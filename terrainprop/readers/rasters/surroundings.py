"""A regular grid of heights, resampled from an elevation model."""

import math
from dataclasses import replace

import numpy as np
from rasterio.fill import fillnodata
from scipy import ndimage

from terrainprop.arrays import Booleans, Floats
from terrainprop.readers.rasters import sea
from terrainprop.readers.rasters.elevation import BRIDGED_M, ElevationModel, Mosaic
from terrainprop.readers.rasters.fill import Walls
from terrainprop.readers.rasters.heights import HeightTile, Inspector
from terrainprop.readers.rasters.tiles import Tile, along_geodesics, near
from terrainprop.terrain.surroundings import Surroundings

_NODES = 33  # a side. Between them positions are linear: within 1 m on a grid 200 km wide.
_MOST_BENT = 0.05  # a second difference of the nodes over a first one, for that to hold
_PIXELS_PER_CELL = 4  # finer rasters are thinned to this


class _Lattice:
    """Projecting every cell would take ten times as long as reading it, so a few are projected."""

    def __init__(self, centre: tuple[float, float], axis_m: Floats) -> None:
        self._centre, self.axis_m = centre, axis_m
        nodes_m = np.linspace(axis_m[0], axis_m[-1], _NODES)
        self._weights = np.array([np.interp(axis_m, nodes_m, unit) for unit in np.eye(_NODES)])
        self.nodes = self._exactly(nodes_m)

    def _exactly(self, axis_m: Floats) -> tuple[Floats, Floats]:
        east, north = axis_m, axis_m[:, None]
        bearing_deg = np.degrees(np.arctan2(east, north))
        return along_geodesics(self._centre, bearing_deg, np.hypot(east, north))

    def of_cells(self, tile: Tile | None) -> tuple[Floats, Floats]:
        """Each cell's row and column in a tile, or without one its longitude and latitude."""
        nodes = np.array(tile.to_pixel(*self.nodes) if tile else self.nodes)
        with np.errstate(invalid="ignore"):
            steps, bends = (
                np.max([np.abs(np.diff(nodes, n, axis)).max() for axis in (1, 2)]) for n in (1, 2)
            )
        if bends < _MOST_BENT * steps:
            first, second = self._weights.T @ nodes @ self._weights
            return first, second
        places = self._exactly(self.axis_m)  # at a pole, or across the seam of a projection
        return tile.to_pixel(*places) if tile else places


def _resample(
    tile: HeightTile, row: Floats, column: Floats, stride: int, inspect: Inspector | None
) -> Floats:
    """Bilinear heights, from one window of the tile."""
    spans = tile.span(row, column, stride)
    window = tile.window(*spans, stride, inspect)
    within = [
        (at - span.start + 0.5) * (size / (span.stop - span.start)) - 0.5
        for at, span, size in zip((row, column), spans, window.shape, strict=True)
    ]
    return np.asarray(ndimage.map_coordinates(window, within, order=1, mode="nearest"))


def _heights(
    tiles: list[HeightTile], lattice: _Lattice, inspect: Inspector | None
) -> tuple[Floats, Booleans]:
    """From the first tile that has them, and which cells a tile covers."""
    shape, cell_m = (len(lattice.axis_m),) * 2, lattice.axis_m[1] - lattice.axis_m[0]
    height_m, covered = np.full(shape, np.nan), np.zeros(shape, bool)
    for tile in tiles:
        row, column = lattice.of_cells(tile)
        if (wanted := tile.covers(row, column) & np.isnan(height_m)).any():
            row, column = row[wanted], column[wanted]
            stride = int(cell_m / _PIXELS_PER_CELL / tile.resolution_m(row[0], column[0]))
            height_m[wanted] = _resample(tile, row, column, max(stride, 1), inspect)
            covered |= wanted
    return height_m, covered


def cut_surroundings(
    model: ElevationModel, centre: tuple[float, float], half_width_m: float, cell_m: float
) -> Surroundings:
    """An odd number of cells each way, which reach at least `half_width_m` from the centre."""
    reach, rules = max(math.ceil(half_width_m / cell_m - 1e-9), 1), model.rules
    lattice, walls = _Lattice(centre, cell_m * np.arange(-reach, reach + 1.0)), Walls()
    lon, lat = (each.ravel() for each in lattice.nodes)
    nearby = near(Mosaic(model, lon, lat).tiles, lon, lat)
    tiles = [replace(tile, lowest_m=sea.DEEPEST_M) for tile, _, _ in nearby]
    height_m, covered = _heights(tiles, lattice, walls)
    marked, notes, warnings = walls.judge(tiles, rules.below_sea_level)
    if marked != tiles:
        height_m, covered = _heights(marked, lattice, None)
    if (height_m < 0).any():
        sea.drop_false_depths(height_m, rules.below_sea_level)
        places = (each.ravel() for each in lattice.of_cells(None))
        floor = sea.sea_floor(
            height_m.ravel(), next(places), next(places), rules.below_sea_level, notes
        )
        height_m[floor.reshape(height_m.shape)] = 0
    if (void := np.isnan(height_m) & covered).any():
        longest_m = BRIDGED_M if rules.fill_voids_m is None else rules.fill_voids_m
        if rules.voids == "sea":
            height_m[void] = 0
        elif longest_m >= 2 * cell_m:
            filled = fillnodata(height_m.copy(), ~np.isnan(height_m), longest_m / 2 / cell_m)
            height_m[void] = filled[void]
    if rules.missing_tiles == "sea":
        height_m[~covered] = 0
    if share := np.isnan(height_m).mean():
        notes.append(
            f"The elevation model has no heights for {100 * share:.2g} % of the ground within "
            f"{half_width_m / 1000:.3g} km, which was left out of the surroundings."
        )
    return Surroundings(height_m.astype(np.float32), cell_m, tuple(notes), tuple(warnings))
