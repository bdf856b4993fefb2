"""Scatter to every pixel of an area, from secondary sources that stand for the lit ground.

The distances from a slope to a receiver are cut into shells. For each shell, cells are drawn so
that a receiver has about as many in it, and each carries the power of those that it stands for.
"""

import numpy as np
from scipy import ndimage

from terrainprop.arrays import Floats, Integers
from terrainprop.mechanisms.slopes import kernels
from terrainprop.mechanisms.slopes.lighting import CORE_M, Slopes
from terrainprop.runtime.workers import Workers

_FIRST_SHELL, _SHELL_RATIO = 5.0, 3.0  # in cells
_SOURCES_IN_A_SHELL = 64
_PARTS = 4  # which are summed in order, so that the number of threads changes no digit


def _z_order(size: int) -> Integers:
    """The cells along a Morton curve, on which an even draw is even over the ground too."""
    index = np.arange(size)
    spaced = sum(((index >> bit) & 1) << (2 * bit) for bit in range(size.bit_length()))
    return np.argsort(np.ravel(spaced + 2 * np.reshape(spaced, (-1, 1))))


def secondary_sources(lit: Floats, radius: float, count: int = _SOURCES_IN_A_SHELL) -> Floats:
    """As `kernels.spread` takes them, for receivers within `radius` cells of the middle.

    A cell is drawn by the square root of its power: a dim slope may be all that a receiver sees.
    """
    size, order = len(lit), _z_order(len(lit))
    off_m = np.hypot(*(np.indices(lit.shape) - size // 2))
    found, inner, outer = [], 0.0, _FIRST_SHELL
    while inner < np.inf:
        if outer * _SHELL_RATIO > 1.5 * size:
            outer = np.inf
        merit = np.sqrt(lit) * (off_m < radius + outer)
        around = merit.sum() / 2
        if outer < np.inf:
            side = int(np.sqrt(np.pi) * outer) | 1  # of a square as large as the shell's disc
            around = ndimage.uniform_filter(merit, side, mode="constant") * side**2
        chance = np.minimum(count * merit / np.maximum(around, 1e-300), 1).ravel()[order]
        drawn = np.flatnonzero(np.diff(np.floor(chance.cumsum() + 0.5), prepend=0))
        rows, columns = np.divmod(order[drawn], size)
        weights = lit[rows, columns] / chance[drawn]
        found.append(np.column_stack(np.broadcast_arrays(columns, rows, weights, inner, outer)))
        inner, outer = outer, outer * _SHELL_RATIO
    return np.concatenate(found)


def sums_over(
    slopes: Slopes,
    lit: Floats,
    range_m: Floats,
    places_m: tuple[Floats, Floats],
    pixel_m: float,
    height_m: float,
    workers: Workers,
) -> Floats:
    """As [pixel, 3], for pixels at these distances east and north of the grid's middle."""
    width = max(round(pixel_m / slopes.cell_m), 1) | 1
    radius = float(np.hypot(*places_m).max()) / slopes.cell_m + width + 2
    sources, cells = secondary_sources(lit * slopes.cell_m**2, radius), slopes.cells(lit, range_m)
    parts = np.zeros((_PARTS, *lit.shape, 3))

    def spread(at: int) -> None:
        own, area = np.ascontiguousarray(sources[at::_PARTS]), (radius, height_m, CORE_M)
        kernels.spread(slopes.height_m, cells, slopes.cell_m, own, slopes.air, area, parts[at])

    workers.each("slopes", spread, _PARTS)
    sums = parts.sum(axis=0)
    for axis in (0, 1):  # a running sum would lose the shadows
        sums = ndimage.correlate1d(sums, np.full(width, 1 / width), axis)
    return np.column_stack([at_pixels(slopes, sums[..., n], places_m) for n in range(3)])


def at_pixels(slopes: Slopes, values: Floats, places_m: tuple[Floats, Floats]) -> Floats:
    at = [(each - slopes.axis_m[0]) / slopes.cell_m for each in places_m[::-1]]
    return np.asarray(ndimage.map_coordinates(values, at, order=1, mode="nearest"))
